namespace Empathy.Benchmarks;

/// <summary>The time from starting the process to the answer, on a file too small to matter.</summary>
internal static class StartupBenchmark
{
    public static void Run(string[] args)
    {
        using var bench = new Workbench();
        var input = bench.Simulate(
            "small.jsonl", new SimulationOptions { Sources = 30, Destinations = 2, Duration = TimeSpan.FromHours(6), Failures = 1 });
        foreach (var format in new[] { "table", "json" })
        {
            var run = bench.Analyze(11, input, "--format", format);
            Console.WriteLine($"--format {format,-6} {run.Seconds:0.00} s  {run.Summary}");
        }
    }
}
