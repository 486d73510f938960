using System.Text;

namespace Empathy.Tests.Simulation;

public sealed class ScoresTests
{
    private static readonly DateTime Noon = new(2024, 1, 1, 12, 0, 0, DateTimeKind.Utc);

    [Theory]
    [InlineData(300, 400, 0, 1)]
    [InlineData(301, 400, 0, 0)]
    [InlineData(-400, -300, 0, 1)]
    [InlineData(-400, -301, 0, 0)]
    [InlineData(0, 1, 15, 1)]
    [InlineData(0, 1, 16, 0)]
    public void A_match_needs_the_time_within_300_seconds_and_half_of_the_scope(int start, int end, int firstPair, int found) =>
        Assert.Equal(found, Scores.Of([Report(start, end, Pairs(firstPair, 10))], [Failure(0)]).Found);

    [Fact]
    public void A_report_counts_for_the_nearest_failure_only()
    {
        var scores = Scores.Of([Report(150, 170, Pairs(0, 20), "b")], [Failure(0, address: "a"), Failure(200, address: "b")]);

        Assert.Equal(new Scores(Recall: 0.5, Precision: 1, PerFailure: 1, Cause: 1, Failures: 2, Found: 1, Reports: 1), scores);
    }

    [Fact]
    public void Small_failures_do_not_lower_the_recall_but_their_reports_are_true()
    {
        Claim[] reports =
            [Report(0, 1, Pairs(0, 20)), Report(0, 1, Pairs(0, 5)), Report(1000, 1001, Pairs(0, 5)), Report(5000, 5001, Pairs(0, 5))];
        var scores = Scores.Of(reports, [Failure(0), Failure(1000, impact: 19), Failure(2000, impact: 19)], meshPairs: 100);

        Assert.Equal((1, 0.75, 1.5), (scores.Recall, scores.Precision, scores.PerFailure));
    }

    [Theory]
    [InlineData("x y a", 1)]
    [InlineData("x y z a", 0)]
    public void The_cause_must_be_among_the_first_three_of_the_largest_report(string addresses, double cause) =>
        Assert.Equal(cause, Scores.Of([Report(0, 1, Pairs(0, 5), "a"), Report(0, 1, Pairs(0, 6), addresses)], [Failure(0)]).Cause);

    [Fact]
    public void With_no_reports_only_the_recall_is_defined() =>
        Assert.Equal(new Scores(0, null, null, null, Failures: 1, Found: 0, Reports: 0), Scores.Of(Array.Empty<Claim>(), [Failure(0)]));

    [Theory]
    [InlineData("[REPORT,\nREPORT]")]
    [InlineData("\uFEFFREPORT\r\n\r\nREPORT\r\n")]
    public void Reports_are_read_as_a_list_or_as_lines_and_match_a_truth_without_series(string layout)
    {
        const string report = """
            {"start":"2024-01-01T13:00:00+01:00","end":1704110401,"addresses":["a"],"scope":[{"source":"s1","destination":"d","series":"7"}]}
            """;
        using var truth = new MemoryStream();
        ScoringFiles.WriteTruth(truth, [Failure(0), Failure(900)]);
        truth.Position = 0;

        var scores = Scores.Of(ScoringFiles.ReadReports(Text(layout.Replace("REPORT", report))), ScoringFiles.ReadTruth(truth));

        Assert.Equal(new Scores(0.5, 1, 2, 1, Failures: 2, Found: 1, Reports: 2), scores);
    }

    [Theory]
    [InlineData("\n\nSTART  KIND", "line 3: not valid JSON")]
    [InlineData("[{\"start\":1,\"end\":2,\"addresses\":[],\"scope\":[]}", "line 1: not valid JSON")]
    [InlineData("[1]", "report 1: not an object")]
    [InlineData("{\"start\":1,\"end\":2,\"addresses\":[]}", "report 1: \"scope\" is missing")]
    [InlineData("{\"start\":1e99}", "report 1: \"start\" is not valid")]
    [InlineData("{\"start\":1,\"end\":2,\"addresses\":[null]}", "report 1: \"addresses\" is not valid")]
    [InlineData("{\"start\":1,\"end\":2,\"addresses\":[],\"scope\":[{}]}", "report 1: \"scope\" is not valid")]
    public void A_bad_file_is_refused_with_place_and_cause(string text, string message) =>
        Assert.Equal(message, Assert.Throws<FormatException>(() => ScoringFiles.ReadReports(Text(text))).Message);

    private static MemoryStream Text(string text) => new(Encoding.UTF8.GetBytes(text));

    private static Pair[] Pairs(int first, int count) => [.. Enumerable.Range(first, count).Select(i => new Pair($"s{i}", "d"))];

    private static Failure Failure(int second, int impact = 20, string address = "a") =>
        new(Noon.AddSeconds(second), EventType.Down, "link", impact, [Address.Parse(address)], Pairs(0, 20));

    private static Claim Report(int start, int end, Pair[] scope, string addresses = "a") =>
        new(new Window(Noon.AddSeconds(start), Noon.AddSeconds(end)), [.. addresses.Split(' ').Select(Address.Parse)], scope);
}
