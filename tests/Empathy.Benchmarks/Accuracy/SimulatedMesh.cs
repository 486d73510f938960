namespace Empathy.Benchmarks;

/// <summary>One row of a benchmark on simulated networks.</summary>
internal sealed record SimulatedMesh(string Name, SimulationOptions Options)
{
    /// <summary>The published scores come from this seed and those after it. Constants are tuned on seeds from 1.</summary>
    public const int FirstPublishedSeed = 101;

    private const int EpisodesOfEachKind = 6;

    /// <summary>Four meshes of under 100 pairs, every 10 minutes for 48 hours, with as many failures as `simulate` gives them.</summary>
    public static IEnumerable<SimulatedMesh> AllSmall =>
        new[] { Small(1, 60), Small(3, 10), Small(6, 6), Small(12, 4) }.SelectMany(mesh => mesh.MildAndHarsh());

    /// <summary>The defaults of `simulate`.</summary>
    public static SimulatedMesh Medium { get; } = new("1200 pairs", new SimulationOptions());

    public static SimulatedMesh Large { get; } = new("20000 pairs", new SimulationOptions { Sources = 200, Destinations = 100 });

    public static SimulatedMesh Of(int sources, int destinations) =>
        new($"{sources}x{destinations}", new SimulationOptions { Sources = sources, Destinations = destinations });

    public static SimulatedMesh Small(int sources, int destinations) => new($"small {sources}x{destinations}", new SimulationOptions
    {
        Sources = sources,
        Destinations = destinations,
        Interval = TimeSpan.FromMinutes(10),
        Duration = TimeSpan.FromHours(48),
        Failures = 20,
    });

    public SimulatedMesh Vary(string label, Func<SimulationOptions, SimulationOptions> change) => new($"{Name}, {label}", change(Options));

    public SimulatedMesh With(string label, Noise noise) => Vary(label, options => options with { Noise = noise });

    public SimulatedMesh[] MildAndHarsh() => [With("mild", Noise.Mild), With("harsh", Noise.Harsh)];

    /// <summary>Adds congested and lossy links, and routers that only answer slowly or rarely. Each hop has its time and loss.</summary>
    public SimulatedMesh WithEpisodesPerHop() => Vary("per hop", WithEpisodes);

    /// <summary>Such input has no share of lost probes, so it gets no lossy links.</summary>
    public SimulatedMesh WithEpisodesEndToEnd() =>
        Vary("end to end", options => WithEpisodes(options) with { HopTimings = false, LossyLinks = 0 });

    public Simulator Simulate(int seed) => new(Options with { Seed = seed });

    /// <summary>Analyses one seed's network, and matches the reports of each kind with the failures of that kind.</summary>
    /// <remarks>Outages count as routing, since that is the kind of the failures that cause them here.</remarks>
    public Dictionary<FailureKind, Matching> Match(int seed, Func<TracerouteSet, Analysis> analyze)
    {
        var simulator = Simulate(seed);
        var reports = analyze(new TracerouteSet(simulator.Traceroutes())).Incidents.Select(Claim.Of)
            .ToLookup(report => report.Kind == FailureKind.Outage ? FailureKind.Routing : report.Kind);
        var truth = simulator.Truth().ToLookup(failure => failure.Kind);
        return Enum.GetValues<FailureKind>().ToDictionary(kind => kind, kind => new Matching(reports[kind], truth[kind]));
    }

    private static SimulationOptions WithEpisodes(SimulationOptions options) => options with
    {
        HopTimings = true,
        Failures = EpisodesOfEachKind,
        CongestedLinks = EpisodesOfEachKind,
        LossyLinks = EpisodesOfEachKind,
        SlowRouters = EpisodesOfEachKind,
        LimitedRouters = EpisodesOfEachKind,
        EveningCongestion = true,
    };
}
