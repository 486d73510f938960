using System.CommandLine;
using System.Runtime.CompilerServices;
using Empathy.Web;

namespace Empathy.Cli;

internal sealed class ReportOption : Option<string>
{
    public ReportOption()
        : base("--report")
    {
        HelpName = "FILE.html";
        Description = "Also write the incidents, with charts and evidence, to a self-contained HTML file.";
    }

    /// <summary>Not inlined, so that Empathy.Web is loaded only when --report is given.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Write(
        string path, TracerouteSet traceroutes, Analysis analysis, Incident[] kept, AsnTable? asn, NameBook names, bool isWhole)
    {
        var report = new HtmlReport(traceroutes, analysis, kept, asn, names)
        {
            Remark = new AnalysisSummary(traceroutes, analysis).Remark("incident", analysis.Incidents.Count, kept.Length),
            Warning = isWhole ? null : "Some of the input could not be read, so incidents may be missing.",
        };
        File.WriteAllText(path, report.Render().GetAwaiter().GetResult());
    }

    /// <summary>
    /// Returns the path to write, after checking it before the analysis starts. It writes nothing, so a failed run keeps an older report.
    /// </summary>
    public string? Read(ParseResult parsed)
    {
        if (parsed.GetValue(this) is not { } path)
        {
            return null;
        }

        return PathFault(path) is { } fault ? throw new UsageException($"--report: '{path}' {fault}.") : path;
    }

    private static string? PathFault(string path)
    {
        if (string.IsNullOrWhiteSpace(path) || path == "-" || Path.EndsInDirectorySeparator(path) || Directory.Exists(path))
        {
            return "is not a file name";
        }

        if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
        {
            return "is in a folder that does not exist";
        }

        var file = new FileInfo(path);
        var hasContent = file is { Exists: true, Length: > 0 };
        var isHtml = file.Extension.ToLowerInvariant() is ".html" or ".htm";
        return hasContent && !isHtml ? "exists and is not an .html file, so it is not overwritten" : null;
    }
}
