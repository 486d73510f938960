namespace Empathy.Benchmarks;

/// <summary>How the time of `analyze` grows with its input.</summary>
internal static class ScalingBenchmark
{
    public static void Run(string[] args)
    {
        using var bench = new Workbench();

        // On noisy networks the paper's own output grows with the square of the pairs, so it is given a clean one.
        foreach (var (method, noise) in new[] { ("robust", Noise.Mild), ("paper", Noise.Clean) })
        {
            double Time(int runs, string input) => bench.Analyze(runs, input, "--method", method).Seconds;
            var small = new SimulationOptions { Noise = noise, Duration = TimeSpan.FromHours(22), Failures = 6 };
            var baseline = Time(3, bench.Simulate("input", small));
            var pairs = Time(1, bench.Simulate("input", small with { Sources = 10 * small.Sources }));
            var duration = Time(1, bench.Simulate("input", small with { Duration = 10 * small.Duration, Failures = 10 * small.Failures }));
            Console.WriteLine($"{method}: 1,200 pairs for 22 hours {baseline:0.00} s; ten times the pairs {pairs / baseline:0.0} times that; "
                + $"ten times the duration {duration / baseline:0.0} times; one event of 100,000 pairs {Time(1, OneLargeEvent(bench["input"])):0.0} s");
        }
    }

    /// <summary>Four rounds of 1,000 sources and 100 destinations, all of which move to a detour halfway.</summary>
    private static string OneLargeEvent(string path)
    {
        using var file = File.Create(path);
        using var writer = new PlainWriter(file);
        for (var i = 0; i < 400_000; i++)
        {
            var (round, pair) = Math.DivRem(i, 100_000);
            var (source, destination) = Math.DivRem(pair, 100);
            var hops = $"10.1.{source / 250}.{source % 250} 192.0.2.1 {(round < 2 ? "192.0.2.5" : "192.0.2.9 192.0.2.13")} 192.0.2.17 203.0.113.{destination}";
            var time = DateTime.UnixEpoch.AddSeconds(1_700_000_000 + (round * 900) + (pair * 7919L % 900));
            writer.Write(new Traceroute(new Pair($"{source}", $"203.0.113.{destination}"), time, TracePath.Parse(hops)));
        }

        return path;
    }
}
