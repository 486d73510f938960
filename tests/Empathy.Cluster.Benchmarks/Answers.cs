using Empathy.Grains;
using Empathy.Server;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging.Abstractions;

namespace Empathy.Cluster.Benchmarks;

/// <summary>
/// How soon a silo that stores 100,000 incidents and is taking traceroutes reports a new incident, and answers for a page.
/// </summary>
internal static class Answers
{
    private const int Stored = 100_000;

    private static readonly string[] Pages =
        ["", "order=newest", "minImpact=25", "involving=10.100.0.0/16", "source=probe-777", "from=2023-11-01", "involving=192.0.2.99"];

    public static async Task Run(int perSecond)
    {
        using var feed = new Feed(5_000, 20, TimeSpan.FromHours(1), cycle: 6, atlas: true);
        using var folder = new ScratchFolder();

        // The first start creates the store.
        using var silo = await MeasuredSilo.In(folder).Start();
        await silo.Stop();
        await StoreIncidents(folder.Root);
        await silo.Start();
        await feed.SendUntil(2, [silo]);

        // The first request of each kind compiles its code.
        await Task.WhenAll(Pages.Select(page => silo.Http.GetByteArrayAsync($"v1/incidents?{page}")));

        using var stop = new CancellationTokenSource();
        var load = feed.SendUntil(10_000, [silo], perSecond, stop.Token);
        var paging = Page(silo, stop.Token);
        var delays = await Tipping.Delays(silo, () => feed.Now, stop.Token);
        await stop.CancelAsync();

        Console.WriteLine($"  load: {await load:N0} traceroutes/s; {(await silo.Status()).Incidents:N0} incidents stored; {silo.Memory()}");
        Console.WriteLine($"  from the tipping traceroute to the report: {Readings.Spread(delays)}");
        Console.WriteLine($"  a page of 100: {Readings.Spread(await paging)}");
        foreach (var alike in (await paging).Index().GroupBy(page => Pages[page.Index % Pages.Length], page => page.Item))
        {
            Console.WriteLine($"    ?{alike.Key}: {Readings.Spread(alike)}");
        }

        await Readings.PrintStorage(feed.Acknowledged, silo);
    }

    private static async Task<List<double>> Page(SiloProcess silo, CancellationToken stop)
    {
        List<double> times = [];
        for (var i = 0; !stop.IsCancellationRequested; i++, await Task.Delay(50, CancellationToken.None))
        {
            times.Add(await Readings.Seconds(() => silo.Http.GetByteArrayAsync($"v1/incidents?{Pages[i % Pages.Length]}", CancellationToken.None)));
        }

        return times;
    }

    /// <summary>Writes made-up incidents straight into the coordinator's store. Finding so many would take minutes.</summary>
    private static async Task StoreIncidents(string folder)
    {
        await using var app = EmpathyServer.Build([new("Empathy:Data", folder)]);
        var archive = await Grains.Archive.Open(
            app.Services.GetRequiredService<Documents>(), new ClusterSettings(), app.Services.GetRequiredService<Instruments>(), NullLogger.Instance);
        var pairs = Enumerable.Range(0, 5_000).Select(i => new Pair($"probe-{i}", "203.0.113.9")).ToArray();
        foreach (var incidents in Enumerable.Range(0, Stored).Select(Incident).Chunk(25_000))
        {
            await archive.Record(new CorrelationResult(CorrelationState.Initial, [], incidents, [], []), Progress.Initial);
        }

        Incident Incident(int i)
        {
            var window = new Window(DateTime.UnixEpoch.AddSeconds(1_674_000_000 + (i * 300)), DateTime.UnixEpoch.AddSeconds(1_674_000_060 + (i * 300)));
            Address[] addresses = [.. Enumerable.Range(1, 3).Select(host => Address.Parse($"10.{i % 200}.{i / 200 % 250}.{host}"))];
            var before = new TracePath([.. addresses.Select(address => new Hop(address))]);
            return new Incident
            {
                Id = $"i{i:x16}",
                Window = window,
                Type = EventType.Down,
                Addresses = addresses,
                Transitions = [.. pairs.Skip(i % 4_900).Take(11 + (i % 20)).Order().Select(pair => new Transition(pair, window, before, TracePath.Empty, [.. addresses], []))],
                Kind = IncidentKind.Outage,
                State = IncidentState.Final,
                Suspects = [.. addresses.Select(address => new Suspect(address, SuspectRole.Left, 11, 0, 0))],
                Events = [$"e{i:x16}"],
            };
        }
    }
}
