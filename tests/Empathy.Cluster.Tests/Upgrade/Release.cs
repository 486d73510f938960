namespace Empathy.Cluster.Tests.Upgrade;

/// <summary>The command of an earlier release, as tests/upgrade/build made it.</summary>
internal sealed class Release(string folder)
{
    /// <summary>The upgrade tests run by themselves, so that their many processes do not starve the silos of other tests.</summary>
    public const string Collection = "Upgrade";

    private static readonly Dictionary<string, (string Commit, int Format)> Listed = File
        .ReadLines(Path.Combine(TestData.Repository, "tests/upgrade/releases"))
        .Where(line => line.Length > 0 && !line.StartsWith('#'))
        .Select(line => line.Split(' '))
        .ToDictionary(fields => fields[0], fields => (fields[1], int.Parse(fields[2], null)));

    public static TheoryData<string> Versions => [.. Listed.Keys];

    public static TheoryData<string> VersionsOfEarlierFormats => [.. Listed.Keys.Where(key => Listed[key].Format < PackFormat.Latest)];

    public string Empathy => Path.Combine(folder, "Empathy.Cli/empathy");

    /// <summary>Skips the test if the release has not been built.</summary>
    public static Release Of(string version)
    {
        var folder = Path.Combine(TestData.Repository, "artifacts/releases", Listed[version].Commit);
        Assert.SkipUnless(Directory.Exists(folder), $"Release {version} is not built. Run tests/upgrade/build in a full clone.");
        return new Release(folder);
    }

    /// <summary>Runs a program that must succeed, and returns the lines of its output.</summary>
    public static async Task<string[]> Run(string program, params string[] arguments)
    {
        using var child = new Child(program, arguments);
        var code = await child.Exited();
        Assert.True(code == 0, $"{program} exited with code {code}: {child.Error}{child.Output}");
        return Reports.Lines(child.Output);
    }
}

[CollectionDefinition(Release.Collection, DisableParallelization = true)]
public sealed class UpgradeTestsRunAlone;
