namespace Empathy.Tests.Method;

public class DegradationTests
{
    private const string Usual = "a b c e d";
    private const int Onset = 2;

    [Fact]
    public void Delay_from_one_hop_on_is_a_slowdown_that_names_it_and_says_how_much_and_how_long()
    {
        var slowdown = Assert.Single(Analyze(Timed((_, round, hop) => (IsOn(round) && hop >= Onset ? 40 : 0, 0))));

        Assert.Equal((IncidentKind.Slowdown, Severity.Major, 12), (slowdown.Kind, slowdown.Severity, slowdown.Impact));
        Assert.Equal([("c", SuspectRole.FirstAffected), ("b", SuspectRole.LastUnaffected)], slowdown.Suspects.Select(s => (s.Address.Text, s.Role)));
        Assert.Equal(40, slowdown.RttAfter - slowdown.RttBefore);
        Assert.InRange(slowdown.Duration!.Value.TotalSeconds / Mesh.Round, 9.5, 11.5);
    }

    [Fact]
    public void Loss_from_one_hop_on_is_a_loss_that_names_it()
    {
        var random = new Random(1);
        float LostOfThree() => Enumerable.Range(0, 3).Count(_ => random.NextDouble() < 0.4) / 3f;

        var loss = Assert.Single(Analyze(Timed((_, round, hop) => (0, IsOn(round) && hop >= Onset ? LostOfThree() : 0))));

        Assert.Equal((IncidentKind.Loss, "c"), (loss.Kind, loss.Addresses[0].Text));
        Assert.InRange(loss.LossAfter!.Value, 0.25, 0.55);
        Assert.NotNull(loss.Over);
    }

    [Theory]
    [InlineData(1, 80, 0)]
    [InlineData(3, 80, 0)]
    [InlineData(1, 0, 0.67f)]
    [InlineData(3, 0, 0.67f)]
    [InlineData(3, 0, 1)]
    public void A_router_that_answers_late_or_rarely_while_later_hops_are_fine_is_no_incident(int router, float delay, float loss) =>
        Assert.Empty(Analyze(Timed((_, round, hop) => IsOn(round) && hop == router ? (delay, loss) : (0, 0))));

    [Fact]
    public void Delay_that_comes_with_a_reroute_belongs_to_the_reroute()
    {
        var mesh = Timed((_, round, hop) => (IsOn(round) && hop >= Onset ? 40 : 0, 0), (_, round) => IsOn(round) ? "a b far e d" : Usual);

        var incidents = Analyze(mesh);

        Assert.Equal([IncidentKind.Reroute, IncidentKind.Recovery], incidents.Select(incident => incident.Kind));
        Assert.Equal(Severity.Major, incidents[0].Severity);
    }

    [Fact]
    public void Stray_loss_during_an_outage_is_no_loss()
    {
        var random = new Random(1);
        var mesh = Timed((_, _, _) => (0, random.Next(7) == 0 ? 0.33f : 0), (_, round) => IsOn(round) ? "a b c" : Usual, pairs: 60);

        Assert.Equal([IncidentKind.Outage, IncidentKind.Recovery], Analyze(mesh).Select(incident => incident.Kind));
    }

    [Fact]
    public void Hops_beyond_a_stretch_of_silent_routers_are_read()
    {
        var mesh = Timed((_, round, hop) => (IsOn(round) && hop >= 8 ? 40 : 0, 0), (_, _) => "a * * * * * * b c e d");

        Assert.Equal("c", Assert.Single(Analyze(mesh)).Addresses[0].Text);
    }

    [Fact]
    public void With_only_the_whole_round_trip_the_address_that_the_slow_pairs_share_is_named()
    {
        var mesh = Timed((pair, round, _) => (IsOn(round) && pair % 2 == 0 ? 40 : 0, 0), (pair, _) => $"a{pair} b c{pair % 2} e d", pairs: 24);

        var slowdown = Assert.Single(Analyze(mesh.Select(traceroute => traceroute with { Timings = default })));

        Assert.Equal(("c0", SuspectRole.Shared, 12), (slowdown.Addresses[0].Text, slowdown.Suspects[0].Role, slowdown.Impact));
    }

    [Fact]
    public void Congestion_on_three_evenings_is_one_incident_that_says_so()
    {
        const int RoundsPerDay = 96;
        var mesh = Timed((_, round, hop) => (IsOn(round % RoundsPerDay) && hop >= Onset ? 40 : 0, 0), rounds: 3 * RoundsPerDay);

        var slowdown = Assert.Single(Analyze(mesh));

        Assert.Equal((true, 3), (slowdown.IsDaily, slowdown.Changes));
    }

    [Fact]
    public void They_are_among_the_incidents_and_events_of_an_analysis()
    {
        var analysis = Timed((_, round, hop) => (IsOn(round) && hop >= Onset ? 40 : 0, 0)).Analyze();

        Assert.Equal(IncidentKind.Slowdown, Assert.Single(analysis.Incidents).Kind);
        Assert.Equal(IncidentKind.Slowdown, Assert.Single(analysis.Events).Degradation);
        Assert.Equal((analysis.Incidents, analysis.Events), (analysis.AllIncidents, analysis.AllEvents));
    }

    private static bool IsOn(int round) => round is >= 30 and < 40;

    private static IReadOnlyList<Incident> Analyze(IEnumerable<Traceroute> traceroutes) => traceroutes.Analyze().Incidents;

    /// <param name="trouble">The milliseconds added, and the share of probes lost, for a pair, round and hop.</param>
    /// <param name="path">The path of a pair in a round.</param>
    /// <param name="pairs">How many pairs.</param>
    /// <param name="rounds">How many rounds.</param>
    private static IEnumerable<Traceroute> Timed(
        Func<int, int, int, (float Delay, float Loss)> trouble, Func<int, int, string>? path = null, int pairs = 12, int rounds = 60) =>
        Mesh.Of(pairs, rounds, path ?? ((_, _) => Usual)).Select((traceroute, index) =>
        {
            var hops = traceroute.Path.Hops.ToArray();
            var timings = new HopTiming[hops.Length];
            for (var hop = 0; hop < hops.Length; hop++)
            {
                var (delay, loss) = trouble(index % pairs, index / pairs, hop);
                hops[hop] = loss == 1 ? default : hops[hop];
                timings[hop] = hops[hop].IsSilent ? new(null, 1) : new(1 + (4 * hop) + delay, loss);
            }

            var rtt = hops[^1].Contains(traceroute.Pair.Target) ? timings[^1].Rtt : null;
            return traceroute with { Path = new TracePath(hops), Rtt = rtt, Timings = new HopTimings(timings) };
        });
}
