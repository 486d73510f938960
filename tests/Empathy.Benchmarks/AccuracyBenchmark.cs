using System.Globalization;

namespace Empathy.Benchmarks;

/// <summary>The scores of both methods with default options, as means over seeded networks.</summary>
internal static class AccuracyBenchmark
{
    public static void Run(string[] args)
    {
        var seeds = args.Length == 0 ? 20 : int.Parse(args[0], CultureInfo.InvariantCulture);
        Console.WriteLine("| Noise | Method | recall | precision | per_failure | cause | reports |\n|---|---|---|---|---|---|---|");
        foreach (var (name, noise) in new[] { ("clean", Noise.Clean), ("mild", Noise.Mild), ("harsh", Noise.Harsh) })
        {
            var runs = Enumerable.Range(101, seeds)
                .Select(seed => Score(new Simulator(new SimulationOptions { Seed = seed, Noise = noise }))).ToArray();
            Print(name, "robust", [.. runs.Select(run => run.Robust)]);
            Print(name, "paper", [.. runs.Select(run => run.Paper)]);
        }
    }

    private static (Scores Robust, Scores Paper) Score(Simulator simulator)
    {
        var traceroutes = new TracerouteSet(simulator.Traceroutes());
        var truth = simulator.Truth().ToArray();
        var paper = new AnalysisOptions { Method = Method.Paper, Balancers = BalancerHeuristic.Learn(traceroutes) };
        return (Scores.Of(Analysis.Run(traceroutes).Incidents, truth), Scores.Of(Analysis.Run(traceroutes, paper).Incidents, truth));
    }

    private static void Print(string noise, string method, Scores[] scores) => Console.WriteLine(
        $"| {noise} | {method} | {scores.Average(s => s.Recall):0.00} | {scores.Average(s => s.Precision):0.00} | {scores.Average(s => s.PerFailure):0.00} "
        + $"| {scores.Average(s => s.Cause):0.00} | {scores.Average(s => s.Reports):0} |");
}
