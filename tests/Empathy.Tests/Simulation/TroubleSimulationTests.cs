using Empathy.Benchmarks;

namespace Empathy.Tests.Simulation;

public sealed class TroubleSimulationTests
{
    public static TheoryData<string> Kinds => [.. Enum.GetNames<TroubleKind>()];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_trouble_hits_the_pairs_and_times_that_the_truth_gives_and_no_others(string name)
    {
        var kind = Enum.Parse<TroubleKind>(name);
        var options = TroubleOutcome.OptionsFor(kind, new SimulationOptions { Sources = 3, Destinations = 4, Noise = Noise.Clean });
        var simulator = new Simulator(options);
        var troubled = simulator.Traceroutes().ToLookup(t => (t.Pair.Source, t.Time));

        // These targets are mute or moving throughout, so only arrivals and the number of answers can be compared.
        static (int, float?, float?) Seen(Traceroute t) => (t.Path.Addresses().Count(), t.Rtt, t.Timings.ToArray().LastOrDefault().Loss);
        var changed = new Simulator(options with { Troubles = [] }).Traceroutes()
            .Where(usual => !troubled[(usual.Pair.Source, usual.Time)].Any(t => Seen(t) == Seen(usual)
                || (kind == TroubleKind.MuteTarget && Seen(t) == (Seen(usual).Item1 - 1, null, 1))))
            .ToArray();

        var failure = TroubleOutcome.FailureOf(simulator);
        Assert.Equal(kind == TroubleKind.MovingTarget, failure is null);
        Assert.Equal(failure?.Impact ?? 0, changed.DistinctBy(t => t.Pair).Count());
        Assert.All(changed, t => Assert.InRange(t.Time, failure!.Time, failure.End ?? DateTime.MaxValue));
    }

    [Fact]
    public void A_moving_target_is_one_pair_with_a_new_address_on_every_run()
    {
        var options = TroubleOutcome.OptionsFor(TroubleKind.MovingTarget, new SimulationOptions { Sources = 1, Destinations = 1 });

        var pairs = new Simulator(options).Traceroutes().Select(traceroute => traceroute.Pair).ToArray();

        Assert.Equal(pairs.Length, pairs.DistinctBy(pair => pair.Destination).Count());
        Assert.Equal("host1.example", Assert.Single(pairs.Select(pair => pair.Tracked).Distinct()).Destination);
    }

    [Theory]
    [InlineData("plain", "1s")]
    [InlineData("atlas", "1d")]
    public void Every_trouble_is_written_in_a_form_that_is_read_again(string format, string interval)
    {
        var troubles = Enum.GetValues<TroubleKind>().SelectMany(kind => new[] { "--trouble", kind.Name() });

        var simulated = CommandLine.Run(
            ["simulate", "--sources", "1", "--destinations", "15", "--format", format, "--interval", interval, .. troubles]);
        var converted = CommandLine.Pipe(simulated.Output, "convert", "-", "--strict");

        Assert.True(simulated.ExitCode == 0 && converted.ExitCode == 0, simulated.Error + converted.Error);
        Assert.Equal(simulated.Lines.Length, converted.Lines.Length);
    }

    [Theory]
    [InlineData("--trouble fire", "is not one of host-down")]
    [InlineData("--trouble loop --duration 24h", "at least 100 intervals")]
    [InlineData("--trouble no-dns,loop --destinations 1", "a destination of its own")]
    public void Wrong_usage_is_explained(string arguments, string message)
    {
        var run = CommandLine.Run(["simulate", .. arguments.Split(' ')]);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(message, run.Error);
    }

    [Theory]
    [InlineData("outage", "outage", 1.0)]
    [InlineData("outage", "reroute", 0.0)]
    [InlineData("silence", "silence", 1.0)]
    [InlineData("silence", "outage", 0.0)]
    [InlineData("routing", "outage", null)]
    public void Harm_to_one_named_pair_is_asked_for_and_needs_its_own_kind(string failure, string report, double? recall)
    {
        using var folder = new ScratchFolder();
        var truth = folder.Write("truth", $$"""
            [{"time":5,"kind":"{{failure}}","impact":1,"addresses":[],"scope":[{"source":"s","destination":"d.example"}]}]
            """);
        var reports = $$"""
            {"start":1,"end":9,"kind":"{{report}}","addresses":[],"scope":[{"source":"s","destination":"192.0.2.1","target":"d.example"}]}
            """;

        var scores = Assert.Single(CommandLine.Pipe(reports, "score", "-", truth).Records);

        Assert.Equal(recall, System.Text.Json.JsonSerializer.Deserialize<double?>(scores.GetProperty("recall")));
        Assert.Equal(recall == 0 ? 0 : 1, scores.GetProperty("found").GetInt32());
    }
}
