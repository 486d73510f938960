using System.Diagnostics;

namespace Empathy.Benchmarks;

/// <summary>Our bzip2 decoder against `lbzip2 -dc`, both on all cores and with their output thrown away. Needs lbzip2.</summary>
internal static class Bzip2Benchmark
{
    private const int Runs = 3;

    public static void Run(string[] files)
    {
        using var bench = new Workbench();
        var packed =
            files.FirstOrDefault() ?? Pack(bench.Simulate("input.jsonl", new SimulationOptions { Duration = TimeSpan.FromHours(24) }));
        long bytes = 0;
        var times = Enumerable.Range(0, Runs)
            .Select(_ => (Ours: Time(() => bytes = Unpack(packed)), Theirs: Time(() => Shell("lbzip2 -dc \"$0\" >/dev/null", packed)))).ToArray();
        var (ours, theirs) =
            (times.Select(time => time.Ours).Order().ElementAt(Runs / 2), times.Select(time => time.Theirs).Order().ElementAt(Runs / 2));

        Console.WriteLine($"{new FileInfo(packed).Length / 1e6:0} MB packed, {bytes / 1e6:0} MB unpacked, {Environment.ProcessorCount} cores, median of {Runs}");
        Console.WriteLine($"lbzip2 -dc  {theirs,5:0.00} s  {bytes / theirs / 1e6,4:0} MB/s");
        Console.WriteLine($"Empathy     {ours,5:0.00} s  {bytes / ours / 1e6,4:0} MB/s  {theirs / ours:0.00} times as fast");
    }

    private static string Pack(string path)
    {
        Shell("lbzip2 \"$0\"", path);
        return $"{path}.bz2";
    }

    private static long Unpack(string path)
    {
        using var file = File.OpenRead(path);
        using var input = Input.Open(file, path, new ReadOptions());
        var buffer = new byte[512 << 10];
        long total = 0;
        while (input.Content.Read(buffer) is var read and > 0)
        {
            total += read;
        }

        input.ThrowIfBroken();
        return total;
    }

    private static void Shell(string command, string argument)
    {
        using var process = Process.Start("sh", ["-c", command, argument]);
        process.WaitForExit();
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException($"{command} failed.");
        }
    }

    private static double Time(Action action)
    {
        var clock = Stopwatch.StartNew();
        action();
        return clock.Elapsed.TotalSeconds;
    }
}
