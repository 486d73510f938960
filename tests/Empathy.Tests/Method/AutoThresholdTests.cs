namespace Empathy.Tests.Method;

/// <summary>The evidence of time, which small meshes have in place of a crowd.</summary>
public class AutoThresholdTests
{
    [Fact]
    public void It_is_the_default_until_a_number_or_the_papers_method_is_chosen()
    {
        static (bool, int) Of(AnalysisOptions options) => (options.AutoThreshold, options.Threshold);

        Assert.Equal((true, 10), Of(new()));
        Assert.Equal((true, 10), Of(new() { AutoThreshold = true }));
        Assert.Equal((false, 10), Of(new() { AutoThreshold = false }));
        Assert.Equal((false, 5), Of(new() { Threshold = 5 }));
        Assert.Equal((false, 5), Of(new() { Threshold = 5, AutoThreshold = false }));
        Assert.Equal((false, 10), Of(new() { Method = Core.Method.Paper }));
    }

    [Fact]
    public void One_pair_reports_a_lasting_change_and_its_end()
    {
        var incidents = Mesh.Of(1, 60, (_, round) => round is >= 30 and < 42 ? "a detour d" : "a usual d").Analyze().Incidents;

        Assert.Equal([(IncidentKind.Reroute, "usual"), (IncidentKind.Recovery, "usual")], incidents.Select(i => (i.Kind, i.Addresses[0].Text)));
        Assert.Equal(incidents[0].Id, incidents[1].Recovers);
        Assert.True(incidents[0].Window.Contains(RandomTraceroutes.At((30 * Mesh.Round) - 1)));
    }

    [Fact]
    public void One_pair_does_not_report_a_single_odd_traceroute() =>
        Assert.Empty(Mesh.Of(1, 60, (_, round) => round == 30 ? "a detour d" : "a usual d").Analyze().Incidents);

    [Fact]
    public void A_fixed_threshold_takes_no_evidence_from_time() =>
        Assert.Empty(Mesh.Of(4, 60, (_, round) => round >= 30 ? "a detour d" : "a usual d").Analyze(Mesh.FixedThreshold).Incidents);

    [Fact]
    public void A_few_pairs_stay_under_the_threshold_of_a_large_mesh() =>
        Assert.Empty(Mesh.Of(1100, 20, (pair, round) => pair < 4 && round >= 14 ? "a detour d" : "a usual d").Analyze().Incidents);

    [Fact]
    public void A_member_of_a_balancer_that_all_of_a_few_pairs_stay_away_from_is_named()
    {
        var random = new Random(2);
        var mesh = Mesh.Of(5, 100, (_, round) => $"a b{random.Next(round is >= 60 and < 75 ? 1 : 0, 3)} c d");

        var incidents = mesh.Analyze().Incidents;

        Assert.Equal([(IncidentKind.Reroute, "b0"), (IncidentKind.Recovery, "b0")], incidents.Select(i => (i.Kind, i.Addresses[0].Text)));
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 0)]
    public void Flows_that_keep_their_paths_show_a_failure_that_is_too_short_to_see_without(bool hasFlows, int reroutes)
    {
        static int FlowOf(int pair, int round) => (round + pair) % 8;
        var traceroutes = Mesh.Of(3, 100, (pair, round) => FlowOf(pair, round) % 4 == 0 && round is < 80 or >= 89 ? "a rare d" : "a usual d")
            .Select((traceroute, index) => traceroute with { Flow = hasFlows ? FlowOf(index % 3, index / 3) : null });

        Assert.Equal(reroutes, traceroutes.Analyze().Incidents.Count(incident => incident.Kind == IncidentKind.Reroute));
    }

    [Theory]
    [InlineData(1, 2)]
    [InlineData(12, 3)]
    [InlineData(12, 8)]
    [InlineData(40, 16)]
    public void A_balancer_that_sends_each_packet_its_own_way_is_no_incident(int pairs, int routers)
    {
        var random = new Random(4);

        Assert.Empty(Mesh.Of(pairs, 200, (_, _) => $"a b{random.Next(routers)} c d").Analyze().Incidents);
    }

    [Fact]
    public void Nor_is_the_one_that_a_low_threshold_takes_for_a_reroute() => Assert.Empty(Analyze("per-packet-balancer.jsonl.gz"));

    [Theory]
    [InlineData("mtr-mixed-report.log")]
    [InlineData("mtr-mixed-report-short.log")]
    public void An_mtr_report_that_mixes_two_routes_is_part_of_one_reroute(string file) =>
        Assert.Equal("reroute", Assert.Single(Analyze(file)).GetProperty("kind").GetString());

    [Theory]
    [InlineData(1, 0)]
    [InlineData(40, 1)]
    public void The_series_of_one_source_and_destination_count_once(int destinations, int incidents)
    {
        const int Moving = 40;
        Pair PairOf(int pair) => pair < Moving ? new("s", $"d{pair % destinations}", $"series{pair}") : new($"s{pair}", "d");
        var mesh = Mesh.Of(1100, 8, (pair, round) => pair >= Moving ? "x d" : round < 5 ? "a usual z" : "a detour z", PairOf);

        Assert.Equal(Enumerable.Repeat(Moving, incidents), mesh.Analyze().Incidents.Select(incident => incident.Impact));
    }

    [Fact]
    public void A_link_that_fails_three_times_in_a_day_is_three_stories_in_a_small_mesh()
    {
        var mesh = Mesh.Of(4, 120, (_, round) => round >= 30 && round % 30 < 6 ? "a detour d" : "a usual d");

        Assert.Equal(3, mesh.Analyze().Incidents.Count(incident => incident.Kind == IncidentKind.Recovery));
    }

    private static System.Text.Json.JsonElement[] Analyze(string input)
    {
        var run = CommandLine.Run("analyze", Path.Combine(TestData.Repository, "tests/Empathy.Tests/Method/Inputs", input), "--format", "jsonl");
        Assert.Equal(0, run.ExitCode);
        return [.. run.Records];
    }
}
