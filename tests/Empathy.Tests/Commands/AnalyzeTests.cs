using System.IO.Compression;
using System.Text;
using System.Text.Json;
using Empathy.Tests.Method;

namespace Empathy.Tests.Commands;

public class AnalyzeTests
{
    private static readonly Traceroute[] Detour =
        [.. Mesh.Of(12, 9, (_, round) => round is >= 3 and < 6 ? "a 198.51.100.1 d" : "a 192.0.2.1 d")];

    [Theory]
    [InlineData("robust")]
    [InlineData("paper")]
    public void Order_files_compression_and_duplicates_do_not_change_a_byte(string method)
    {
        var random = new Random(5);
        var traceroutes = RandomTraceroutes.Stormy(random, 60);
        traceroutes.AddRange(traceroutes.Take(50).Select(t => t with { Path = TracePath.Parse("rival d0") }).ToArray());
        string[] options = ["--method", method, "--threshold", "2", "--format", "json"];
        var parts = traceroutes.Concat(traceroutes.Take(100)).OrderBy(_ => random.Next()).Chunk((traceroutes.Count / 3) + 40)
            .Select(Mesh.ToLines).ToArray();
        using var folder = new ScratchFolder();
        folder.Write("a/b/packed", Gzip(parts[0]));
        folder.Write("a/notes.txt", "Measured in May.");

        var whole = CommandLine.Pipe(traceroutes.ToLines(), ["analyze", "-", .. options]);
        var scattered = CommandLine.Pipe(parts[1], ["analyze", folder.Write("c", parts[2]), "-", folder["a"], .. options]);

        Assert.NotEmpty(JsonElement.Parse(whole.Output).EnumerateArray());
        Assert.Equal((0, whole.Output), (scattered.ExitCode, scattered.Output));
        Assert.Contains("notes.txt", scattered.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void An_incident_has_the_documented_fields()
    {
        var run = Analyze("--format", "jsonl");

        var (first, second) = (run.Records[0], run.Records[1]);
        Assert.StartsWith(
            $$"""{"id":"{{first.GetProperty("id")}}","start":"2023-11-14T22:48:16Z","end":"2023-11-14T22:58:20Z","type":"unknown","impact":12,"""
            + """
            "addresses":["192.0.2.1","198.51.100.1"],"kind":"reroute","state":"final","local":false,"sources":12,"recovers":null,
            """,
            run.Lines[0],
            StringComparison.Ordinal);
        Assert.Equal("""{"source":"s0","destination":"d"}""", first.GetProperty("scope")[0].GetRawText());
        Assert.Equal((first.GetProperty("id").GetString(), 3298),
            (second.GetProperty("recovers").GetString(), second.GetProperty("duration").GetInt32()));
        Assert.Equal("108 traceroutes, 12 pairs, 24 transitions, 2 events, 2 incidents.\n", run.Error);
    }

    [Theory]
    [InlineData(2, "--involving", "192.0.2.0/24")]
    [InlineData(0, "--involving", "2001:db8::/32")]
    [InlineData(2, "--involving", "203.0.113.0/24", "--involving", "198.51.100.1")]
    [InlineData(1, "--from", "2023-11-14T23:10:00Z")]
    [InlineData(1, "--to", "1700003000")]
    [InlineData(1, "--kind", "recovery")]
    [InlineData(2, "--kind", "Reroute", "--kind", "loss,recovery")]
    [InlineData(2, "--kind", "all", "--show", "events")]
    [InlineData(0, "--kind", "slowdown", "--show", "events")]
    [InlineData(2, "--severity", "minor", "--severity", "major")]
    [InlineData(0, "--severity", "harmless")]
    public void Filters_keep_the_matching_reports(int count, params string[] filter) =>
        Assert.Equal(count, Analyze(["--format", "jsonl", .. filter]).Lines.Length);

    [Theory]
    [InlineData(4, 2, "--threshold=10", "4 pairs cannot pass a threshold of 10. Try --threshold auto.")]
    [InlineData(4, 2, "--method=paper --balancers=off", "4 pairs cannot pass a threshold of 10. Try --threshold 1.")]
    [InlineData(4, 2, "", "needs several traceroutes before and after it, and no pair has more than 2.")]
    [InlineData(20, 1, "", "no pair was measured twice")]
    [InlineData(20, 2, "--max-gap=1m", "twice within 1m")]
    [InlineData(40, 2, "--threshold=35", "at most 30 pairs changed together")]
    public void An_empty_result_says_why(int pairs, int rounds, string option, string why)
    {
        var input = Mesh.Of(pairs, rounds, (pair, round) => round == 0 || pair >= 30 ? "a b d" : "a c d").ToLines();

        var run = CommandLine.Pipe(input, $"analyze - --format json {option}".Split(' ', StringSplitOptions.RemoveEmptyEntries));

        Assert.Equal((0, "[]\n"), (run.ExitCode, run.Output));
        Assert.Contains(why, run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void An_empty_result_names_the_threshold_that_auto_chose()
    {
        var input = Mesh.Of(200, 30, (pair, round) => round < 20 || pair >= 3 ? "a b d" : "a c d").ToLines();

        var run = CommandLine.Pipe(input, "analyze", "-");

        Assert.Contains("not above the threshold of 6 that auto chose for 200 pairs.", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_bad_record_is_skipped_and_named_unless_strict()
    {
        using var folder = new ScratchFolder();
        var file = folder.Write(
            "in.jsonl", Detour[..2].ToLines() + "{\"source\":\"s\",\"destination\":\"d\",\"time\":1,\"hops\":7}\n" + Detour[2..].ToLines());

        var (lenient, strict) = (CommandLine.Run("analyze", file), CommandLine.Run("analyze", file, "--strict"));

        Assert.Equal((0, Analyze().Output, 1, ""), (lenient.ExitCode, lenient.Output, strict.ExitCode, strict.Output));
        Assert.All(
            [lenient, strict], run => Assert.Contains("in.jsonl:3: \"hops\" must be a list, not 7", run.Error, StringComparison.Ordinal));
    }

    [Fact]
    public void A_missing_file_fails_the_run_but_not_the_other_inputs()
    {
        var run = Analyze("no-such-file");

        Assert.Equal((1, Analyze().Output), (run.ExitCode, run.Output));
        Assert.Contains("no-such-file: no such file or folder", run.Error, StringComparison.Ordinal);
        Assert.Equal(1, CommandLine.Pipe("", "analyze", "-").ExitCode);
    }

    [Theory]
    [InlineData("analyze", "Name at least one file")]
    [InlineData("analyse -", "no command 'analyse'. Did you mean analyze?")]
    [InlineData(".", "empathy analyze .")]
    [InlineData("analyze - --treshold 3", "no option --treshold. Did you mean --threshold?")]
    [InlineData("simulate --port 80", "no option --port.\n")]
    [InlineData("score -", "TRUTH is missing")]
    [InlineData("alerts", "Name a command: test, listen.")]
    [InlineData("alerts tests", "Did you mean test?\nSee `empathy alerts --help`")]
    [InlineData("analyze - --threshold -1", "whole number")]
    [InlineData("analyze - --method paper --threshold auto", "takes only a number")]
    [InlineData("analyze - --kind slow", "--kind: 'slow' is not one of reroute, outage, recovery, flapping, slowdown, loss, silence, all.")]
    [InlineData("analyze - --severity bad", "harmless, minor, major")]
    [InlineData("analyze - --max-gap 5", "such as 90s")]
    [InlineData("analyze - --format xml", "table, json, jsonl, csv")]
    [InlineData("analyze - --involving 192.0.2.0/33", "192.0.2.0/24")]
    [InlineData("analyze - --from 2024-02-01 --to 2024-01-01", "later than")]
    public void Wrong_usage_ends_with_code_2_and_says_what_is_right(string line, string hint)
    {
        var run = CommandLine.Run(line.Split(' '));

        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains(hint, run.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("help", "Commands:")]
    [InlineData("help analyze", "--threshold")]
    [InlineData("score --help", "<TRUTH>")]
    public void Help_is_given_however_it_is_asked_for(string line, string words)
    {
        var run = CommandLine.Run(line.Split(' '));

        Assert.Equal((0, ""), (run.ExitCode, run.Error));
        Assert.Contains(words, run.Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("incidents")]
    [InlineData("events")]
    [InlineData("transitions")]
    public void Tables_fit_80_columns_and_names_stay_text(string show)
    {
        var input = Mesh.Of(
            12, 2, (_, round) => round == 0 ? "a =cmd(\"x\"),\e[2J d" : "a 2001:db8:1111:2222:3333:4444:5555:6666 d").ToLines();

        var (table, csv) = (CommandLine.Pipe(input, "analyze", "-", "--show", show),
            CommandLine.Pipe(input, "analyze", "-", "--show", show, "--format", "csv"));

        Assert.Contains("\\u001b[2J", table.Output, StringComparison.Ordinal);
        Assert.All(table.Lines, line => Assert.InRange(line.Length, 1, 80));
        Assert.DoesNotMatch("\e|(^|,)\"?=", table.Output + csv.Output);
        Assert.Contains("=cmd(\"\"x\"\")", csv.Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("192.0.2.1", "10", "2 reported")]
    [InlineData("192.0.2.1", "12", "2 not above the threshold of 12")]
    [InlineData("a", "10", "No pair left or joined it")]
    [InlineData("203.0.113.1", "10", "in no traceroute")]
    public void Explain_says_why_an_address_was_or_was_not_reported(string address, string threshold, string words) =>
        Assert.Contains(words, Analyze("--explain", address, "--threshold", threshold).Output.Replace('\n', ' '), StringComparison.Ordinal);

    [Fact]
    public void Convert_writes_the_canonical_form_which_reads_back_unchanged()
    {
        const string Canonical =
            """{"source":"Milan","destination":"2001:db8::9","series":"7","time":1700000000.25,"flow":3,"rtt":1.5,"hops":["192.0.2.1",null,["b.example","A"]]}""";
        const string Input = """
            {"hops":["::FFFF:192.0.2.1","*",["A","B.example","b.example"]],"x":1,"rtt":1.5,"flow":3,"series":7,"time":"2023-11-14T23:13:20.25+01:00","destination":"2001:DB8:0::9","source":"Milan"}
            """;

        Assert.Equal([Canonical, Canonical], CommandLine.Pipe($"{Input}\n{Canonical}", "convert", "-").Lines);
    }

    private static CommandLine Analyze(params string[] args) => CommandLine.Pipe(Detour.ToLines(), ["analyze", "-", .. args]);

    private static byte[] Gzip(string text)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(Encoding.UTF8.GetBytes(text));
        }

        return packed.ToArray();
    }
}
