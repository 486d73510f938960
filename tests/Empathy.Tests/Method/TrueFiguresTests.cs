using Empathy.Benchmarks;

namespace Empathy.Tests.Method;

/// <summary>Holds every figure of every incident against the raw traceroutes, without asking the simulator what happened.</summary>
public class TrueFiguresTests
{
    /// <summary>The analysis may keep times coarsely.</summary>
    private const float RttTolerance = 0.05f;

    private const float LossTolerance = 0.15f;

    private static readonly Lazy<Case[]> Cases = new(() => [.. Networks().SelectMany(Analyze)]);

    [Fact]
    public void A_window_lies_where_its_pairs_were_measured() => Check(_ => true, (incident, raw) =>
    {
        Assert.True(incident.Window.Start < incident.Window.End);
        Assert.Contains(incident.Scope, pair => raw.Of(pair)[0].Time <= incident.Window.Start);
        Assert.All(incident.Transitions, t => Assert.Contains(raw.Of(t.Pair), traceroute => traceroute.Time == t.Window.Start));
        Assert.Equal(incident.Impact, incident.Scope.DistinctBy(pair => pair.Tracked).Count());
    });

    [Fact]
    public void Each_pair_of_an_outage_failed_to_arrive() => Check(Is(IncidentKind.Outage), (incident, raw) =>
        Assert.All(incident.Transitions, t => Assert.Contains(
            raw.Of(t.Pair, t.Window.Start, incident.Over ?? t.Window.End), traceroute => !Arrivals.Arrived(traceroute))));

    [Fact]
    public void No_pair_of_a_silence_had_a_traceroute() => Check(Is(IncidentKind.Silence), (incident, raw) =>
    {
        Assert.Single(incident.Scope.DistinctBy(pair => pair.Source));
        var lastHeard = incident.Transitions.Max(t => t.Window.Start);
        var heardAgain = incident.Scope.Min(pair => raw.Of(pair).Select(t => t.Time).FirstOrDefault(t => t > lastHeard, DateTime.MaxValue));
        Assert.True(heardAgain >= incident.Window.End && heardAgain - lastHeard > 3 * new SimulationOptions().Interval);
    });

    [Fact]
    public void Over_is_the_time_of_a_later_traceroute() => Check(incident => incident.Over is not null, (incident, raw) =>
    {
        Assert.True(incident.Over >= incident.Window.End);
        Assert.Contains(incident.Scope.SelectMany(raw.Of), traceroute => traceroute.Time == incident.Over);
    });

    [Fact]
    public void An_outage_is_over_when_its_last_pair_arrives_again() =>
        Check(incident => incident is { Kind: IncidentKind.Outage, Over: not null }, (incident, raw) =>
        {
            var answering = incident.Transitions.Where(t => raw.Of(t.Pair).Any(Arrivals.Arrived)).ToArray();
            var spans = Array.ConvertAll(answering, t => raw.Of(t.Pair, t.Window.End, incident.Over!.Value));
            Assert.All(spans, span => Assert.Contains(span, Arrivals.Arrived));
            Assert.True(spans is [] || spans.Any(span =>
                span is [.., var before, var last] && last.Time == incident.Over && Arrivals.Arrived(last) && !Arrivals.Arrived(before)));
        });

    [Fact]
    public void An_open_outage_counts_the_pairs_that_are_still_down() =>
        Check(incident => incident is { Kind: IncidentKind.Outage, Over: null }, (incident, raw) =>
        {
            // A pair that has only just come back may still count.
            var down = incident.Scope.Count(pair => !raw.Of(pair).TakeLast(3).Any(Arrivals.Arrived));
            var notYetSteady = incident.Scope.Count(pair => !raw.Of(pair).TakeLast(3).All(Arrivals.Arrived));
            Assert.InRange(Assert.NotNull(incident.StillAffected), Math.Max(1, down), notYetSteady);
        });

    [Fact]
    public void Nothing_is_still_affected_once_it_is_over() =>
        Check(incident => incident.Over is not null, (incident, _) => Assert.Null(incident.StillAffected));

    [Fact]
    public void The_time_before_was_measured_before() => Check(incident => incident.RttBefore is not null, (incident, raw) =>
        AssertAmong(incident.RttBefore, incident.Transitions.SelectMany(t => raw.Of(t.Pair, DateTime.MinValue, t.Window.Start))));

    [Fact]
    public void The_time_after_was_measured_while_it_lasted() => Check(incident => incident.RttAfter is not null, (incident, raw) =>
        AssertAmong(incident.RttAfter, During(incident, raw)));

    [Fact]
    public void A_slowdown_is_slower() =>
        Check(Is(IncidentKind.Slowdown), (incident, _) => Assert.True(incident.RttAfter > incident.RttBefore));

    [Fact]
    public void A_loss_gives_the_share_that_was_lost() => Check(Is(IncidentKind.Loss), (incident, raw) =>
    {
        var lost = During(incident, raw).Average(t => Arrivals.Arrived(t) ? t.Timings.ToArray()[^1].Loss!.Value : 1);
        Assert.True(incident.LossAfter > incident.LossBefore);
        Assert.InRange(incident.LossAfter!.Value, lost - LossTolerance, lost + LossTolerance);
    });

    [Fact]
    public void A_recovery_agrees_with_what_it_undoes() => Assert.All(Where(Is(IncidentKind.Recovery)), found =>
    {
        var undone = Assert.Single(found.All, incident => incident.Id == found.Incident.Recovers);

        // An outage can come again after its recovery. A pair can be back a round before or after the recovery has it.
        if (undone.Changes == 1)
        {
            var (over, round) = (Assert.NotNull(undone.Over), new SimulationOptions().Interval);
            Assert.InRange(Assert.NotNull(found.Incident.Duration), over - undone.Window.End - round, over - undone.Window.Start + round);
        }
    });

    [Fact]
    public void Suspects_lie_on_the_paths_of_its_pairs() => Check(incident => incident.Addresses.Count > 0, (incident, raw) =>
    {
        var seen = incident.Scope.SelectMany(raw.Of)
            .SelectMany(t => t.Path.Addresses().Concat([t.Pair.Origin, t.Pair.Target, t.Pair.Tracked.Target]));
        Assert.Empty(incident.Addresses.Select(address => address.Text).Except(seen.Select(address => address.Text)));
    });

    private static IEnumerable<SimulationOptions> Networks()
    {
        foreach (var noise in new[] { Noise.Mild, Noise.Harsh })
        {
            var mesh = new SimulationOptions { Sources = 4, Destinations = 10, Noise = noise, HopTimings = true };
            yield return mesh with { Failures = 6, CongestedLinks = 2, LossyLinks = 2 };
            foreach (var kind in Enum.GetValues<TroubleKind>())
            {
                yield return TroubleOutcome.OptionsFor(kind, mesh with { Seed = 1 + (int)kind });
            }
        }
    }

    private static IEnumerable<Case> Analyze(SimulationOptions options)
    {
        var traceroutes = new Simulator(options).Traceroutes().ToArray();
        var raw = new Arrivals(traceroutes);
        var incidents = Analysis.Run(new TracerouteSet(traceroutes)).Incidents;
        var network = $"{string.Join(',', options.Troubles)} seed {options.Seed} {(options.Noise == Noise.Mild ? "mild" : "harsh")}";
        return incidents.Select(incident => new Case(network, incident, incidents, raw));
    }

    private static Func<Incident, bool> Is(IncidentKind kind) => incident => incident.Kind == kind;

    /// <summary>Fails if there is no such incident, since the property would then hold of nothing.</summary>
    private static Case[] Where(Func<Incident, bool> applies)
    {
        var cases = Array.FindAll(Cases.Value, found => applies(found.Incident));
        Assert.NotEmpty(cases);
        return cases;
    }

    private static void Check(Func<Incident, bool> applies, Action<Incident, Arrivals> property) =>
        Assert.All(Where(applies), found => property(found.Incident, found.Raw));

    private static IEnumerable<Traceroute> During(Incident incident, Arrivals raw) =>
        incident.Transitions.SelectMany(t => raw.Of(t.Pair, t.Window.End, incident.Over?.AddTicks(-1) ?? DateTime.MaxValue));

    private static void AssertAmong(float? rtt, IEnumerable<Traceroute> traceroutes)
    {
        var measured = traceroutes.Select(traceroute => traceroute.Rtt).OfType<float>().ToArray();
        Assert.NotEmpty(measured);
        Assert.InRange(rtt!.Value, measured.Min() * (1 - RttTolerance), measured.Max() * (1 + RttTolerance));
    }

    private sealed record Case(string Network, Incident Incident, IReadOnlyList<Incident> All, Arrivals Raw)
    {
        public override string ToString() => $"{Network}: {Incident.Kind} at {Incident.Window.End:s}, over {Incident.Over:s}";
    }
}
