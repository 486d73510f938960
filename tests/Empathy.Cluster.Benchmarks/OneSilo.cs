using Empathy.Simulation;

namespace Empathy.Cluster.Benchmarks;

/// <summary>One silo on SQLite, with default options.</summary>
internal static class OneSilo
{
    public static async Task Throughput(int rounds, Noise noise)
    {
        using var feed = new Feed(5_000, 20, TimeSpan.FromHours(1), cycle: Math.Min(rounds, 16), atlas: true, noise);
        using var folder = new ScratchFolder();
        using var silo = MeasuredSilo.In(folder);
        Console.WriteLine($"  ready, with an empty store: {await Readings.Seconds(() => silo.Start()):0.0} s");

        List<double> lags = [];
        var seconds = await Readings.Seconds(async () => lags = await Readings.Lags(silo, SendInStages(feed, silo, rounds, 5)));
        var status = await silo.Status();
        Console.WriteLine($"  all: {feed.Acknowledged / seconds:N0} traceroutes/s; {feed.Refusals} refusals; lag {Readings.Spread(lags)}");
        Console.WriteLine($"  {status.Pairs:N0} pairs, {(double)status.Transitions / status.Traceroutes:0.00} transitions a traceroute, {status.Incidents} incidents; "
            + $"{silo.Fresh().TotalProcessorTime.TotalMicroseconds / status.Traceroutes:0} µs of CPU a traceroute; disk {Readings.Disk(folder.Root)}");
        await Readings.PrintStorage(feed.Acknowledged, silo);
        Console.WriteLine($"  ready after kill -9: {await Readings.Seconds(() => silo.Start()):0.0} s");
        Console.WriteLine(
            $"  analysis rebuilt after {await Readings.Seconds(() => silo.Http.PostAsync("v1/flush", null)):0.0} s more; {silo.Memory()}");
    }

    public static async Task Memory(int rounds, Noise noise)
    {
        using var feed = new Feed(20_000, 50, TimeSpan.FromMinutes(15), cycle: Math.Min(rounds, 16), atlas: false, noise);
        using var folder = new ScratchFolder();
        using var silo = await MeasuredSilo.In(folder).Start();
        await SendInStages(feed, silo, rounds, 1);
        Console.WriteLine($"  stopped in {await Readings.Seconds(silo.Stop):0.0} s");
    }

    public static async Task Month(int days)
    {
        using var feed = new Feed(500, 20, TimeSpan.FromHours(1), cycle: 96, atlas: false);
        using var folder = new ScratchFolder();
        using var silo = await MeasuredSilo.In(folder, "--retention", "7d").Start();
        for (var day = 3; day <= days; day += 3)
        {
            var rate = await feed.SendUntil(day * 24, [silo]);
            Console.WriteLine($"  day {day}: {rate:N0} traceroutes/s; {silo.Memory()}; disk {Readings.Disk(folder.Root)}");
            if (day == 3 || day + 3 > days)
            {
                Console.WriteLine($"  ready after kill -9: {await Readings.Seconds(() => silo.Start()):0.0} s");
            }
        }
    }

    private static async Task SendInStages(Feed feed, SiloProcess silo, int rounds, int step)
    {
        for (var round = 1; round <= rounds; round = round == rounds ? rounds + 1 : Math.Min(rounds, (round / step * step) + step))
        {
            var rate = await feed.SendUntil(round, [silo]);
            var status = await silo.Status();
            Console.WriteLine($"  to round {round}: {rate:N0} traceroutes/s; {status.Transitions:N0} transitions; {silo.Memory()}");
        }
    }
}
