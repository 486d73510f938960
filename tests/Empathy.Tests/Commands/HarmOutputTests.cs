using Empathy.Formats;
using Empathy.Web;

namespace Empathy.Tests.Commands;

/// <summary>What `analyze` and the pages say of silences, small outages and the moments that belong to them.</summary>
public class HarmOutputTests
{
    private static readonly DateTime Start = new(2024, 3, 1, 0, 0, 0, DateTimeKind.Utc);

    [Fact]
    public void A_silence_names_its_source_and_can_be_filtered()
    {
        var input = Lines(4, 60, (pair, round) => pair == 0 && round >= 40 ? null : "a b d");

        var table = Analyze(input, "--kind", "silence").Output;

        Assert.Matches(@"\* .* silence .*\n +s0 +stopped reporting on 1 pair\n.*Still silent\.", table);
        Assert.Equal("The source s0 stopped reporting on 1 pair, while other sources went on.", SentenceOf(input));
        Assert.Empty(Analyze(input, "--kind", "outage", "--format", "jsonl").Lines);
    }

    [Fact]
    public void A_silence_of_several_sources_names_them()
    {
        var silence = MadeUp.Incident("i1", IncidentKind.Silence, sources: 4) with
        {
            Suspects = [.. Enumerable.Range(0, 4).Select(i => new Suspect(Address.Parse($"s{i}"), SuspectRole.Silent, 0, 0, 0))],
            StillAffected = 3,
        };
        var document = IncidentDocument.From(silence);

        Assert.StartsWith("The sources s0, s1 and 2 more stopped reporting on 12 pairs,", new Sentence(document, null).ToString());
        Assert.Equal("3 of 12 pairs still silent", IncidentWords.StillHurt(document));
    }

    [Theory]
    [InlineData("a b d", "a", "1 pair from s0 stopped reaching d; the path ends at a, short of b.")]
    [InlineData("a b c e", "a", "1 pair from s0 was cut off on the way to d; the path ends at a, short of b.")]
    [InlineData("a b d", "*", "1 pair from s0 stopped reaching d; the first suspect is a.")]
    public void The_outage_of_one_pair_says_only_what_was_seen(string usual, string during, string sentence) =>
        Assert.Equal(sentence, SentenceOf(Lines(1, 50, (_, round) => round < 40 ? usual : during)));

    [Fact]
    public void Explain_names_the_outage_at_each_time_that_it_came_and_went()
    {
        var input = Lines(200, 70, (pair, round) => pair > 0 ? "x y d" : round is (>= 40 and < 45) or (>= 50 and < 55) ? "a" : "a b d");
        var outage = Assert.Single(Analyze(input, "--kind", "outage", "--format", "jsonl").Records).GetProperty("id").GetString();

        var moments = Analyze(input, "--explain", "b", "--format", "jsonl").Records;

        Assert.Equal(["pre", "post", "pre", "post"], moments.Select(moment => moment.GetProperty("side").GetString()));
        Assert.All(moments, moment => Assert.Equal("reported", moment.GetProperty("verdict").GetString()));
        Assert.Equal([outage, outage], new[] { moments[0], moments[2] }.Select(moment => moment.GetProperty("incident").GetString()));
    }

    [Fact]
    public void Explain_has_one_row_for_a_change_that_is_both_a_crowd_and_a_streak()
    {
        var input = Lines(20, 60, (_, round) => round < 40 ? "a b d" : "a c d");

        Assert.Single(Analyze(input, "--explain", "b", "--format", "jsonl").Records);
    }

    [Fact]
    public void Explain_blames_the_threshold_only_for_what_is_not_above_it()
    {
        var input = Lines(70, 2, (pair, round) => round == 0 || pair >= 7 ? "a b d" : "a c d");

        var output = Analyze(input, "--explain", "b").Output.Replace('\n', ' ');

        Assert.Contains("1 not unusual for so few pairs", output);
        Assert.DoesNotContain("threshold", output);
    }

    [Fact]
    public void An_empty_result_says_that_comparisons_were_skipped()
    {
        var input = Lines(1, 12, (_, round) => round < 4 ? "a b d" : round < 8 ? null : "a c d");

        Assert.Contains("paths were not compared across 1 gap of over 30m. Raise --max-gap.", Analyze(input, "--max-gap", "30m").Error);
    }

    [Theory]
    [InlineData("auto", false)]
    [InlineData("5", true)]
    public void An_empty_result_says_that_a_number_is_a_threshold_for_harm_too(string threshold, bool saysSo)
    {
        var error = Analyze(Lines(8, 4, (_, _) => "a b d"), "--threshold", threshold).Error;

        Assert.Equal(saysSo, error.Contains("applies to harm too", StringComparison.Ordinal));
    }

    private static CommandLine Analyze(string input, params string[] options) => CommandLine.Pipe(input, ["analyze", "-", .. options]);

    private static string SentenceOf(string input)
    {
        var json = Assert.Single(Analyze(input, "--format", "jsonl").Lines);
        return new Sentence(System.Text.Json.JsonSerializer.Deserialize<IncidentDocument>(json, ReportDocument.JsonOptions)!, null).ToString();
    }

    /// <summary>Each pair has its own source, and a traceroute every ten minutes unless its path is null.</summary>
    private static string Lines(int pairs, int rounds, Func<int, int, string?> pathOf) => string.Concat(
        from round in Enumerable.Range(0, rounds)
        from pair in Enumerable.Range(0, pairs)
        let hops = pathOf(pair, round)?.Split(' ').Select(hop => hop == "*" ? null : hop)
        where hops is not null
        let traceroute = new { source = $"s{pair}", destination = "d", time = Start.AddMinutes(10 * round), hops }
        select System.Text.Json.JsonSerializer.Serialize(traceroute) + "\n");
}
