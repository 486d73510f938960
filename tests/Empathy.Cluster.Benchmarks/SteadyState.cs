using Empathy.Simulation;

namespace Empathy.Cluster.Benchmarks;

/// <summary>
/// One silo on SQLite with default options, after it has been fed for so long that it forgets as much as it takes in.
/// Each pair is measured every 15 minutes.
/// </summary>
internal static class SteadyState
{
    private const int RoundsPerHour = 4;
    private const int SteadyHours = 42;
    private const int HoursPerStage = 6;
    private const int Destinations = 20;

    /// <summary>The feed repeats after so many rounds, in which each pair has used each of its flows.</summary>
    private const int Cycle = 16;

    public static async Task Run(int pairs, Noise noise, bool atlas)
    {
        var interval = TimeSpan.FromHours(1) / RoundsPerHour;
        using var feed = new Feed(pairs / Destinations, Destinations, interval, Cycle, atlas, noise, timings: true);
        using var folder = new ScratchFolder();
        using var silo = await MeasuredSilo.In(folder).Start();
        var empty = silo.Fresh().WorkingSet64;
        Console.WriteLine($"  empty: {silo.Memory()}");

        // The last stage is the steady one.
        for (var hours = HoursPerStage; hours <= SteadyHours + HoursPerStage; hours += HoursPerStage)
        {
            await SendStage(feed, silo, hours);
        }

        var status = await silo.Status();
        var perPair = (double)(silo.Fresh().PeakWorkingSet64 - empty) / status.Pairs;
        Console.WriteLine($"  {status.Pairs:N0} pairs, at most {perPair / 1000:0.0} KB each above the empty server; {status.Incidents} incidents; "
            + $"{(double)status.Transitions / status.Traceroutes:0.00} transitions a traceroute; disk {Readings.Disk(folder.Root)}");
        await Readings.PrintStorage(feed.Acknowledged, silo);

        var seconds = await Readings.Seconds(() => RestartAndCatchUp(silo));
        Console.WriteLine($"  from kill -9 until the lag is under 2 s: {seconds:0.0} s; {silo.Memory()}");
    }

    private static async Task SendStage(Feed feed, SiloProcess silo, int untilHours)
    {
        var cpuBefore = silo.Fresh().TotalProcessorTime;
        var sentBefore = feed.Acknowledged;
        var sending = feed.SendUntil(untilHours * RoundsPerHour, [silo]);
        var heapSizes = Readings.HeapSizes(silo, sending);
        var statuses = (await Readings.Statuses(silo, sending)).DefaultIfEmpty();
        var cpu = (silo.Fresh().TotalProcessorTime - cpuBefore) / (feed.Acknowledged - sentBefore);
        var leastHeapMiB = (await heapSizes).DefaultIfEmpty().Min() / (1 << 20);
        Console.WriteLine($"  to hour {untilHours}: {await sending:N0} traceroutes/s; {cpu.TotalMicroseconds:0} µs of CPU each; "
            + $"lag at most {statuses.Max(status => status.LagSeconds):0.0} s; "
            + $"slowest status {statuses.Max(status => status.AnswerSeconds):0.0} s; "
            + $"{silo.Memory()}; heap at least {leastHeapMiB:N0} MiB");
    }

    private static async Task RestartAndCatchUp(SiloProcess silo)
    {
        await silo.Start(limit: TimeSpan.FromMinutes(15));

        // The lag counts from the start, so it is short at first too. A listing of events waits until the analysis has caught up.
        await silo.Get("v1/events?limit=1");
        await Poll.Until(async () => (await silo.Status()).LagSeconds < 2, "a lag under 2 s", CancellationToken.None);
    }
}
