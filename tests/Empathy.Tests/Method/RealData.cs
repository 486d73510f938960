using Empathy.Formats;

namespace Empathy.Tests.Method;

/// <summary>Reads the outside data sets.</summary>
internal static class RealData
{
    public static TracerouteSet Read(string fileOrFolder) => new(Traceroutes(fileOrFolder));

    public static IEnumerable<Traceroute> Traceroutes(string fileOrFolder)
    {
        var path = TestData.Outside(fileOrFolder);
        var files = File.Exists(path) ? [path] : Directory.GetFiles(path).Where(file => !file.EndsWith(".tsv", StringComparison.Ordinal));
        return files.SelectMany(file =>
        {
            using var stream = File.OpenRead(file);
            return TracerouteReader.Read(stream, file).SelectMany(batch => batch.Traceroutes).ToArray();
        });
    }

    public static Analysis Analyze(string fileOrFolder, AnalysisOptions? options = null) => Analysis.Run(Read(fileOrFolder), options);
}
