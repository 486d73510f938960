using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Empathy.Formats;

namespace Empathy.Tests.Method;

/// <summary>
/// Each file in Pinned has the command that makes a network, and then what `analyze` finds there with no options. So any change of the
/// method shows as a diff. `tests/pin` rewrites all but the first line.
/// </summary>
public class PinnedIncidentTests
{
    private const int SuspectsShown = 3;

    private static readonly string Folder = Path.Combine(TestData.Repository, "tests/Empathy.Tests/Method/Pinned");

    public static TheoryData<string> Networks => [.. new DirectoryInfo(Folder).GetFiles().Select(file => file.Name)];

    [Theory]
    [MemberData(nameof(Networks))]
    public void The_incidents_are_as_checked_in(string network)
    {
        var path = Path.Combine(Folder, network);
        string[] found = [.. Findings(command: File.ReadLines(path).First())];
        if (Environment.GetEnvironmentVariable("EMPATHY_TEST_WRITE_PINNED") == "1")
        {
            File.WriteAllText(path, string.Join('\n', found) + "\n");
        }

        var pinned = File.ReadAllLines(path);
        var differences = pinned.Except(found).Select(line => $"- {line}").Concat(found.Except(pinned).Select(line => $"+ {line}"));
        Assert.True(pinned.SequenceEqual(found), $"If this change is meant, run tests/pin.\n{string.Join('\n', differences)}");
    }

    private static IEnumerable<string> Findings(string command)
    {
        using var folder = new ScratchFolder();
        var traceroutes = Run("", [.. command.Split(' ').Skip(1), "--truth", folder["truth.json"]]);
        var analyzed = Run(traceroutes.Output, "analyze", "-", "--format", "jsonl");
        var scores = Run(analyzed.Output, "score", "-", folder["truth.json"]).Records[0];
        var incidents = analyzed.Lines.Select(line => JsonSerializer.Deserialize<IncidentDocument>(line, ReportDocument.JsonOptions)!);
        return
        [
            command,

            // If this line changes, the simulator has.
            $"input {Checksum(traceroutes.Output)}",
            $"{scores.GetProperty("found")} of {scores.GetProperty("failures")} failures and repairs found",
            .. incidents.Select(Describe),
        ];
    }

    private static CommandLine Run(string input, params string[] args)
    {
        var run = CommandLine.Pipe(input, args);
        Assert.True(run.ExitCode == 0, run.Error);
        return run;
    }

    /// <summary>The pairs and all the suspects' evidence are too long to list, so a checksum stands for each.</summary>
    private static string Describe(IncidentDocument incident)
    {
        var pairs = incident.Scope!.Select(pair => $"{pair.Source} {pair.Destination} {pair.Series}");
        var evidence = incident.Suspects.Select(s => $"{s.Address} {s.Role} {s.Left} {s.Joined} {s.Still} {s.Affected}");
        (string Name, object? Value)[] fields =
        [
            ("pairs", $"{incident.Impact}#{Checksum(string.Join('\n', pairs))}"),
            ("at", $"{string.Join(',', incident.Addresses.Take(SuspectsShown))}#{Checksum(string.Join('\n', evidence))}"),
            ("rtt", Change(incident.RttBefore, incident.RttAfter)),
            ("loss", Change(incident.LossBefore, incident.LossAfter)),
            ("changes", incident.Changes),
            ("last", DayAndTime(incident.LastBegan?.End)),
            ("daily", incident.Daily),
            ("over", DayAndTime(incident.Over)),
            ("undoes", incident.Recovers is null ? null : string.Join(',', incident.Undone)),
            ("id", incident.Id),
        ];
        return $"{DayAndTime(incident.Start)} +{(long)(incident.End - incident.Start).TotalSeconds}s {incident.KindName} "
            + $"{ReportJson.Name(incident.Severity)} {ReportJson.Name(incident.Type)} "
            + string.Join(' ', fields.Where(field => field.Value is not null).Select(field => $"{field.Name}={field.Value}"));
    }

    private static string? DayAndTime(DateTime? time) => time?.ToString("dd'T'HH:mm:ss", CultureInfo.InvariantCulture);

    private static string? Change(float? before, float? after) =>
        before is null ? null : string.Create(CultureInfo.InvariantCulture, $"{before}>{after}");

    private static string Checksum(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)), 0, 3);
}
