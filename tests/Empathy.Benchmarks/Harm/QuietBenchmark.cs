namespace Empathy.Benchmarks;

/// <summary>How many incidents are reported of networks in which nothing fails.</summary>
internal static class QuietBenchmark
{
    private static readonly TimeSpan Month = TimeSpan.FromDays(30);

    private static readonly IncidentKind[] Kinds = Enum.GetValues<IncidentKind>();

    public static void Run(string[] args)
    {
        var trial = Trial.Parse(args, defaultSeeds: 3);
        Console.WriteLine($"| Mesh | Days | Incidents in 30 days | {string.Join(" | ", Kinds).ToLowerInvariant()} |");
        Console.WriteLine($"|---|---|---|{string.Concat(Kinds.Select(_ => "---|"))}");
        foreach (var (sources, destinations) in new[] { (1, 1), (1, 5), (1, 40), (3, 10), (4, 40), (150, 8) })
        {
            foreach (var mesh in SimulatedMesh.Of(sources, destinations).MildAndHarsh())
            {
                PrintRow(trial, mesh, options => new Simulator(options).Traceroutes());
            }
        }

        foreach (var mesh in new[] { SimulatedMesh.Of(1, 1), SimulatedMesh.Of(1, 9) })
        {
            PrintRow(trial, mesh.Vary("jittery", options => options with { Interval = TimeSpan.FromMinutes(30) }), JitteryLink.Traceroutes);
        }
    }

    private static void PrintRow(Trial trial, SimulatedMesh mesh, Func<SimulationOptions, IEnumerable<Traceroute>> simulate)
    {
        if (!trial.Includes(mesh.Name))
        {
            return;
        }

        // A whole month of the largest mesh would take longer than all other rows together.
        var duration = mesh.Options.Pairs < SimulatedMesh.Medium.Options.Pairs ? Month : Month / 3;
        var incidents = new List<Incident>();
        foreach (var seed in trial.Seeds)
        {
            var options = mesh.Options with { Seed = seed, Failures = 0, Duration = duration, HopTimings = true };
            foreach (var incident in trial.Analyze(new TracerouteSet(simulate(options))).Incidents)
            {
                incidents.Add(incident);
                if (trial.IsVerbose)
                {
                    Console.WriteLine($"  {mesh.Name}, seed {seed}: FALSE {Mistakes.Describe(incident)}");
                }
            }
        }

        var total = duration * trial.SeedCount;
        string Monthly(int count) => $"{count / (total / Month):0.##}";
        var byKind = Kinds.Select(kind => Monthly(incidents.Count(incident => incident.Kind == kind)));
        Console.WriteLine($"| {mesh.Name} | {total.TotalDays} | {Monthly(incidents.Count)} | {string.Join(" | ", byKind)} |");
    }
}
