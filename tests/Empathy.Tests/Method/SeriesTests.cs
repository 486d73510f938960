using System.Text.Json;

namespace Empathy.Tests.Method;

/// <summary>
/// Small series of one source. NAME.expected.json has the options, and the only incidents that there should be, recoveries aside. Each has
/// its kind and an address among its suspects, or null for any.
/// </summary>
public class SeriesTests
{
    private const string Expected = ".expected.json";

    private static readonly string Folder = Path.Combine(TestData.Repository, "tests/Empathy.Tests/Method/Fixtures/Series");

    public static TheoryData<string> Names =>
        [.. new DirectoryInfo(Folder).GetFiles($"*{Expected}").Select(file => file.Name[..^Expected.Length])];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_series_gives_only_the_expected_incidents(string name)
    {
        var expected = JsonElement.Parse(File.ReadAllText(Path.Combine(Folder, name + Expected)));
        var wanted = expected.GetProperty("incidents").EnumerateArray().ToArray();
        var input = Assert.Single(Directory.GetFiles(Folder, $"{name}.*.gz"));

        var run = CommandLine.Run(["analyze", input, "--format", "jsonl", .. Texts(expected, "options")]);

        Assert.True(run.ExitCode == 0, run.Error);
        var found = Array.FindAll(run.Records, incident => KindOf(incident) != "recovery");
        Assert.Equal(wanted.Select(KindOf), found.Select(KindOf));
        foreach (var (want, incident) in wanted.Zip(found))
        {
            if (want.GetProperty("address").GetString() is { } address)
            {
                Assert.Contains(address, Texts(incident, "addresses"));
            }
        }
    }

    private static string? KindOf(JsonElement incident) => incident.GetProperty("kind").GetString();

    private static IEnumerable<string> Texts(JsonElement item, string list) =>
        item.GetProperty(list).EnumerateArray().Select(text => text.GetString()!);
}
