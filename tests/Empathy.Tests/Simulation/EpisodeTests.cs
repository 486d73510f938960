namespace Empathy.Tests.Simulation;

/// <summary>Each test compares a simulation with the same one in which nothing happens.</summary>
public sealed class EpisodeTests
{
    private static readonly SimulationOptions Calm = new()
    {
        Noise = Noise.Clean,
        Sources = 30,
        Destinations = 4,
        Duration = TimeSpan.FromHours(18),
        Failures = 0,
        HopTimings = true,
    };

    [Fact]
    public void Timings_and_delays_change_neither_the_paths_nor_the_routing_failures()
    {
        var options = Calm with { Noise = Noise.Harsh, Failures = 4, HopTimings = false };
        var untimed = new Simulator(options);
        var timed = new Simulator(options with { HopTimings = true, CongestedLinks = 2, SlowRouters = 2 });
        static IEnumerable<(Pair, DateTime, TracePath)> Paths(Simulator simulator) =>
            simulator.Traceroutes().Select(t => (t.Pair, t.Time, t.Path));
        static IEnumerable<(DateTime, int, Address)> Routing(Simulator simulator) => simulator.Truth()
            .Where(failure => failure.Kind == FailureKind.Routing).Select(failure => (failure.Time, failure.Impact, failure.Addresses[0]));

        Assert.Equal(Paths(untimed), Paths(timed));
        Assert.Equal(Routing(untimed), Routing(timed));
        Assert.All(timed.Traceroutes(), t => Assert.Equal(
            t.Path.Hops.ToArray().Select(hop => hop.IsSilent), t.Timings.ToArray().Select(timing => timing.Rtt is null)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_congested_link_delays_every_hop_from_it_on_as_the_truth_says(int seed)
    {
        var options = Calm with { Seed = seed, CongestedLinks = 1 };
        var failure = Assert.Single(new Simulator(options).Truth());
        var delayed = Harmed(options, IsDelayed);

        Assert.Equal(FailureKind.Slowdown, failure.Kind);
        Assert.Equal(failure.Scope.Order(), delayed.Select(harm => harm.Calm.Pair).Distinct().Order());
        Assert.InRange(delayed[0].Calm.Time - failure.Time, TimeSpan.Zero, options.Interval);
        Assert.All(delayed, harm => Assert.Equal(Enumerable.Range(0, harm.Calm.Path.Length).Skip(HopOf(failure, harm)), harm.Hops));
    }

    [Fact]
    public void A_lossy_link_loses_probes_from_it_on_as_the_truth_says()
    {
        var options = Calm with { LossyLinks = 1 };
        var failure = Assert.Single(new Simulator(options).Truth());
        var lossy = Harmed(options, IsLossy);

        Assert.Equal(FailureKind.Loss, failure.Kind);
        Assert.Equal(failure.Scope.Order(), lossy.Select(harm => harm.Calm.Pair).Distinct().Order());
        Assert.All(lossy, harm => Assert.True(harm.Hops[0] >= HopOf(failure, harm)));
        Assert.InRange(lossy.Average(harm => harm.Hops[^1] == harm.Calm.Path.Length - 1 ? 1 : 0), 0.5, 1);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0, 1)]
    public void A_slow_or_limited_router_shows_at_its_own_hop_only_and_is_no_failure(int slow, int limited)
    {
        var options = Calm with { SlowRouters = slow, LimitedRouters = limited };
        var harmed = Harmed(options, slow > 0 ? IsDelayed : IsLossy);

        Assert.Empty(new Simulator(options).Truth());
        Assert.NotEmpty(harmed);
        Assert.All(harmed, harm => Assert.InRange(Assert.Single(harm.Hops), 0, harm.Calm.Path.Length - 2));
    }

    [Fact]
    public void Evening_congestion_returns_each_day_and_is_one_entry_of_the_truth()
    {
        var options = Calm with { Duration = TimeSpan.FromDays(3), Interval = TimeSpan.FromHours(1), EveningCongestion = true };
        var times = Harmed(options, IsDelayed).Select(harm => harm.Calm.Time).ToArray();

        Assert.Equal([1, 2, 3], times.Select(time => time.Day).Distinct());
        Assert.All(times, time => Assert.InRange(time.Hour, 19, 23));
        Assert.Equal(1, Assert.Single(new Simulator(options).Truth()).Time.Day);
    }

    private static bool IsDelayed(HopTiming calm, HopTiming troubled) => troubled.Rtt - calm.Rtt > 10;

    private static bool IsLossy(HopTiming calm, HopTiming troubled) => troubled.Loss > calm.Loss;

    private static int HopOf(Failure failure, Harm harm) => failure.Addresses.Max(harm.Calm.Path.IndexOf);

    private static Harm[] Harmed(SimulationOptions options, Func<HopTiming, HopTiming, bool> isHarmed)
    {
        var calm = options with { CongestedLinks = 0, LossyLinks = 0, SlowRouters = 0, LimitedRouters = 0, EveningCongestion = false };
        Harm Compare(Traceroute usual, Traceroute troubled) => new(
            usual,
            [.. usual.Timings.ToArray().Zip(troubled.Timings.ToArray(), isHarmed).Index().Where(hop => hop.Item).Select(hop => hop.Index)]);
        var compared = new Simulator(calm).Traceroutes().Zip(new Simulator(options).Traceroutes(), Compare);
        return [.. compared.Where(harm => harm.Hops.Length > 0)];
    }

    /// <summary>A traceroute of the calm network, and the hops that are worse in the troubled one.</summary>
    private sealed record Harm(Traceroute Calm, int[] Hops);
}
