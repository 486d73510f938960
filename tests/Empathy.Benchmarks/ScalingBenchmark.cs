namespace Empathy.Benchmarks;

/// <summary>How the time of `analyze` grows with its input.</summary>
internal static class ScalingBenchmark
{
    private static readonly string[] Methods = ["robust", "paper"];

    public static void Run(string[] args)
    {
        using var bench = new Workbench();
        var small = new SimulationOptions { Duration = TimeSpan.FromHours(22), Failures = 6 };
        var times = Measure(bench, "1,200 pairs, 22 hours", bench.Simulate("input", small), null);
        Measure(bench, "ten times the pairs", bench.Simulate("input", small with { Sources = 10 * small.Sources }), times);
        Measure(bench, "ten times the duration", bench.Simulate("input", small with { Duration = 10 * small.Duration, Failures = 10 * small.Failures }), times);
        Measure(bench, "one event, 100,000 pairs", OneLargeEvent(bench["input"]), null);
    }

    private static double[] Measure(Workbench bench, string name, string input, double[]? baseline)
    {
        var times = Array.ConvertAll(Methods, method => bench.Analyze(baseline is null ? 3 : 1, input, "--method", method).Seconds);
        Console.WriteLine($"{name,-26}" + string.Concat(Methods.Select((method, i) =>
            $"{method} {times[i],5:0.00} s {(baseline is null ? "" : $"({times[i] / baseline[i]:0.0} times)"),-14}")));
        return times;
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
