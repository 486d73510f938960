namespace Empathy.Tests.Simulation;

public sealed class SimulatorTests
{
    private static readonly SimulationOptions Small = new()
    {
        Sources = 60,
        Destinations = 4,
        Duration = TimeSpan.FromHours(18),
        Failures = 5,
    };

    [Fact]
    public void A_seed_decides_everything()
    {
        var simulator = new Simulator(Small);
        var first = simulator.Traceroutes().ToArray();

        Assert.Equal(first, simulator.Traceroutes());
        Assert.Equal(first, new Simulator(Small).Traceroutes());
        Assert.NotEqual(first, new Simulator(Small with { Seed = 2 }).Traceroutes());
    }

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(7, 3, 60)]
    [InlineData(2100, 2, 900)]
    public void Each_pair_is_measured_once_a_round_in_time_order(int sources, int destinations, int seconds)
    {
        var interval = TimeSpan.FromSeconds(seconds);
        var options = new SimulationOptions
        {
            Noise = Noise.Clean,
            Sources = sources,
            Destinations = destinations,
            Interval = interval,
            Duration = 12 * interval,
            Failures = 1,
        };
        var traceroutes = new Simulator(options).Traceroutes().ToArray();

        Assert.Equal(traceroutes.Select(t => t.Time).Order(), traceroutes.Select(t => t.Time));
        Assert.Equal(Enumerable.Repeat(12, sources * destinations), traceroutes.CountBy(t => t.Pair).Select(pair => pair.Value));
        Assert.Equal(0, new TracerouteSet(traceroutes).Duplicates);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Without_noise_the_paths_change_exactly_as_the_truth_says(int seed)
    {
        var simulator = new Simulator(Small with { Seed = seed, Noise = Noise.Clean });
        var truth = simulator.Truth().ToArray();
        var changes = Successive(simulator.Traceroutes()).Where(step => !step.Old.Path.Equals(step.New.Path))
            .ToLookup(step => truth.Single(failure => step.Old.Time < failure.Time && failure.Time <= step.New.Time));

        Assert.Equal(
            Enumerable.Range(0, 10).Select(i => i % 2 == 0 ? EventType.Down : EventType.Up), truth.Select(failure => failure.Type));
        Assert.All(truth, failure =>
        {
            Assert.Equal(failure.Scope.Order(), changes[failure].Select(step => step.New.Pair).Order());
            Assert.Equal(failure.Scope.Count, failure.Impact);
            var (broken, whole) = failure.Type == EventType.Down
                ? (changes[failure].Select(step => step.New), changes[failure].Select(step => step.Old))
                : (changes[failure].Select(step => step.Old), changes[failure].Select(step => step.New));
            Assert.DoesNotContain(broken, t => failure.Addresses.Any(t.Path.Contains));
            Assert.InRange(whole.Count(t => failure.Addresses.Any(t.Path.Contains)), Scores.LeastImpact(Small.Pairs), failure.Impact);
        });
        Assert.Contains(truth, failure => changes[failure].Count(step => step.New.Rtt is null) == Small.Sources);
    }

    [Fact]
    public void With_rotating_flows_the_scope_holds_every_pair_whose_flow_moves()
    {
        var options = Small with { Noise = new Noise { Flows = 16 }, Interval = TimeSpan.FromMinutes(4) };
        var calm = new Simulator(options with { Failures = 0 }).Traceroutes();
        var simulator = new Simulator(options);
        var moved = simulator.Traceroutes().Zip(calm).Where(both => !both.First.Path.Equals(both.Second.Path))
            .Select(both => both.First).ToArray();

        Assert.All(simulator.Truth().Chunk(2), outage => Assert.Equal(
            outage[0].Scope.Order(),
            moved.Where(t => outage[0].Time <= t.Time && t.Time < outage[1].Time).Select(t => t.Pair).Distinct().Order()));
    }

    [Fact]
    public void Harsh_noise_has_every_kind_of_trouble()
    {
        var simulator = new Simulator(new SimulationOptions { Noise = Noise.Harsh, Duration = TimeSpan.FromHours(12), Failures = 3 });
        var traceroutes = simulator.Traceroutes().ToArray();
        var steps = Successive(traceroutes).ToArray();
        var lateness = simulator.Truth().Where(failure => failure.Type == EventType.Down).SelectMany(failure => traceroutes
            .Where(t => t.Time >= failure.Time && t.Time < failure.Time.AddHours(1) && failure.Addresses.Any(t.Path.Contains))
            .Select(t => t.Time - failure.Time));

        Assert.InRange(traceroutes.Length / (1200.0 * 48), 0.94, 0.96);
        Assert.InRange(traceroutes.Average(t => t.Path[0].IsSilent ? 1 : 0), 0.04, 0.06);
        Assert.All(traceroutes, t => Assert.True(t.Path[0].IsSilent || t.Path[0].Address!.Text == "192.168.1.1"));
        Assert.InRange(steps.Average(step => step.Old.Path.Length != step.New.Path.Length ? 1 : 0), 0.1, 0.3);
        Assert.Contains(traceroutes.GroupBy(t => t.Pair), pair => pair.All(t => t.Path.Length > 3 && t.Path[3].IsSilent));
        Assert.InRange(lateness.Max(), TimeSpan.FromSeconds(10), Noise.Harsh.Convergence);
    }

    [Fact]
    public void The_endless_stream_goes_on_failing()
    {
        var simulator = new Simulator(Small with { Noise = Noise.Clean });
        var finite = simulator.Traceroutes().ToArray();
        var longer = simulator.Endless().Take(2 * finite.Length).ToArray();

        Assert.Equal(finite, longer[..finite.Length]);
        Assert.Contains(Successive(longer[finite.Length..]), step => !step.Old.Path.Equals(step.New.Path));
    }

    [Fact]
    public void The_papers_six_announcements_are_found_in_at_most_nine_incidents()
    {
        var simulator = Simulator.OfPaper(seed: 1, Noise.Mild);
        var truth = simulator.Truth().ToArray();
        var traceroutes = new TracerouteSet(simulator.Traceroutes());
        var scores = Scores.Of(Analysis.Run(traceroutes).Incidents, truth);

        Assert.Equal(89, traceroutes.PairCount);
        Assert.Equal(["02 14:22", "02 18:22", "02 22:22", "03 02:22", "03 06:22", "03 10:22"], truth.Select(f => $"{f.Time:dd HH:mm}"));
        Assert.Equal(6, scores.Found);
        Assert.InRange(scores.Reports, 6, 9);
    }

    private static IEnumerable<(Traceroute Old, Traceroute New)> Successive(IEnumerable<Traceroute> traceroutes) =>
        traceroutes.GroupBy(t => t.Pair).SelectMany(pair => pair.Zip(pair.Skip(1)));
}
