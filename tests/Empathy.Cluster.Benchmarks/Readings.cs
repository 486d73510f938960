using System.Diagnostics;
using System.Globalization;

namespace Empathy.Cluster.Benchmarks;

internal static class Readings
{
    /// <summary>Reads /metrics once. The function sums the samples of a metric whose labels hold the given text.</summary>
    public static async Task<Func<string, string, double>> Metrics(params SiloProcess[] silos)
    {
        var lines = (await Task.WhenAll(silos.Select(silo => silo.Http.GetStringAsync("metrics"))))
            .SelectMany(text => text.Split('\n')).ToArray();
        return (name, label) => lines.Where(line => line.StartsWith(name + "{", StringComparison.Ordinal) && line.Contains(label, StringComparison.Ordinal))
            .Sum(line => double.Parse(line[(line.LastIndexOf('}') + 2)..].Split(' ')[0], CultureInfo.InvariantCulture));
    }

    public static Process Fresh(this SiloProcess silo)
    {
        silo.Child.Process.Refresh();
        return silo.Child.Process;
    }

    public static string Memory(this SiloProcess silo) =>
        $"{silo.Fresh().WorkingSet64 >> 20:N0} MiB (peak {silo.Fresh().PeakWorkingSet64 >> 20:N0})";

    public static string Disk(string folder) => $"{new DirectoryInfo(folder).EnumerateFiles().Sum(file => file.Length) >> 20:N0} MiB";

    public static async Task<double> Seconds(Func<Task> work)
    {
        var watch = Stopwatch.StartNew();
        await work();
        return watch.Elapsed.TotalSeconds;
    }

    public static string Spread(IEnumerable<double> seconds) => seconds.Order().ToArray() is var all
        ? $"median {all[all.Length / 2] * 1000:N0} ms, p99 {all[(int)Math.Ceiling(all.Length * 0.99) - 1] * 1000:N0} ms, most {all[^1] * 1000:N0} ms, of {all.Length}"
        : "";

    public static async Task<List<double>> Lags(SiloProcess silo, Task work) =>
        (await Statuses(silo, work)).ConvertAll(status => status.LagSeconds);

    /// <summary>The lag, and how long the answer took. The slowest answers show the pauses of the garbage collector.</summary>
    public static Task<List<(double LagSeconds, double AnswerSeconds)>> Statuses(SiloProcess silo, Task work) =>
        EachSecond(work, async () =>
        {
            var watch = Stopwatch.StartNew();
            var status = await silo.Status();
            return (status.LagSeconds, watch.Elapsed.TotalSeconds);
        });

    /// <summary>The bytes in use on the heap. The least of them is close to the size of the live objects.</summary>
    public static Task<List<double>> HeapSizes(SiloProcess silo, Task work) =>
        EachSecond(work, async () => (await Metrics(silo))("empathy_memory_used_bytes", ""));

    public static async Task PrintStorage(long traceroutes, params SiloProcess[] silos)
    {
        var metric = await Metrics(silos);
        string PerThousand(string operation) =>
            $"{metric("empathy_storage_duration_seconds_count", $"\"{operation}\"") * 1000 / traceroutes:0.00} {operation}s";
        Console.WriteLine($"  storage per 1,000 traceroutes: {PerThousand("write")}, {PerThousand("read")}, {PerThousand("delete")}; "
            + $"{metric("empathy_storage_written_bytes_total", "") / traceroutes:0} bytes written a traceroute");
        Console.WriteLine($"  rounds: {metric("empathy_round_duration_seconds_count", ""):0} in {metric("empathy_round_duration_seconds_sum", ""):0.0} s; "
            + $"garbage collection paused {metric("dotnet_gc_pause_time_seconds_total", ""):0.0} s; "
            + $"{metric("dotnet_gc_heap_total_allocated_bytes_total", "") / traceroutes:N0} bytes allocated a traceroute");
    }

    private static async Task<List<T>> EachSecond<T>(Task work, Func<Task<T>> read)
    {
        List<T> samples = [];
        while (await Task.WhenAny(work, Task.Delay(1000)) != work)
        {
            samples.Add(await read());
        }

        await work;
        return samples;
    }
}
