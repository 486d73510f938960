using System.Net;
using System.Net.Http.Json;
using Empathy.Cluster.Tests.Alerts;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Empathy.Cluster.Tests.Reanalysis;

/// <summary>What senders, clients and alert receivers see of a reanalysis.</summary>
public class DuringReanalysisTests
{
    [Fact]
    public async Task Only_the_status_is_served_until_it_is_done_and_outdated_clients_do_no_harm()
    {
        var hold = new ReplayHold();
        await using var server = await LocalServer.Start(hold.AddTo, $"Cluster:GatewayPort={Child.FreePort()}");
        Traceroute[] traceroutes = [.. Mesh.Rounds(0, 10), .. Mesh.Rounds(10, 10, Mesh.Detour)];
        await server.Ingest(traceroutes);

        var restart = server.Restart("Reanalyze=true", "Partitions=5");
        await hold.Reached;

        await Wait.Until(() => server.Services.GetRequiredService<IHostApplicationLifetime>().ApplicationStarted.IsCancellationRequested);
        using var http = new HttpClient { BaseAddress = new Uri(server.Url) };
        Task<HttpResponseMessage> Get(string path) => http.GetAsync(path, Wait.Cancellation);
        foreach (var request in new[] { http.Post(Api.Plain(traceroutes)), Get("readyz"), Get("v1/traceroutes"), Get("v1/incidents") })
        {
            Assert.Contains("A reanalysis of the stored", await PostTests.Problem(request, HttpStatusCode.ServiceUnavailable));
        }

        Assert.Equal(HttpStatusCode.OK, (await Get("healthz")).StatusCode);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await Get("")).StatusCode);
        Assert.Contains("A reanalysis of the stored", await http.GetStringAsync("status", Wait.Cancellation));
        Assert.Equal(0, (await http.GetFromJsonAsync<ClusterStatus>("v1/status", Api.Json, Wait.Cancellation))!.ReanalysisPercent);
        await Assert.ThrowsAsync<OverloadedException>(() => server.Client.IngestAsync(Mesh.Round(30), Wait.Cancellation));
        await Assert.ThrowsAsync<OverloadedException>(() => server.Client.Coordinator.GetUpdates(0));

        hold.Release();
        await restart;

        Assert.DoesNotContain("reanalysis", await http.GetStringAsync("v1/status", Wait.Cancellation));
        await AssertGuardedAgainstOutdatedClient(server, Mesh.Round(20, Mesh.Detour));
        await server.AssertEqualsAnalyze([.. traceroutes, .. Mesh.Round(20, Mesh.Detour)]);
    }

    [Fact]
    public async Task Open_alerts_follow_their_incidents_or_close_and_history_pages_nobody()
    {
        await using var sink = await Sink.Start();
        var hold = new CycleHold();
        await using var server = await LocalServer.Start(hold.AddTo, [.. sink.Receiver("hook"), "Lateness=1d"]);
        var old = new LiveFeed(TimeSpan.FromHours(9), "203.0.113.1");
        var small = new LiveFeed(destination: "203.0.113.2");
        var large = new LiveFeed(TimeSpan.FromMinutes(15), "203.0.113.3");
        await hold.Ingest(server, [.. old.Rounds(0, 6, "a.example", 30, 100), .. old.Rounds(6, 5, null, 30, 100)]);
        await hold.Ingest(server, [.. small.Rounds(0, 6, "b.example", 12, 200), .. small.Rounds(6, 5, null, 12, 200)]);
        await hold.Ingest(server, [.. large.Rounds(0, 6), .. large.Rounds(6, 4, null)]);
        await LiveFeed.CaughtUp(server, 3, "hook");
        var alerts = sink["hook"].ToDictionary(notice => notice.Data.GetProperty("incident").GetProperty("impact").GetInt32(), AlertOf);

        await server.Restart("Reanalyze=true", "Threshold=15");
        await LiveFeed.CaughtUp(server, 2, "hook");
        await server.Ingest(large.Rounds(10, 5));
        await LiveFeed.CaughtUp(server, 3, "hook");

        // The paper's method knows no recoveries, so nothing undoes that outage any more.
        await server.Restart("Method=paper");
        await LiveFeed.CaughtUp(server, (await server.Status()).Incidents, "hook");

        Assert.Equal([12, 20], alerts.Keys.Order());
        Assert.Equal(["incident.opened", "incident.withdrawn"], Heard(alerts[12]));
        Assert.Equal(["incident.opened", "incident.restored"], Heard(alerts[20]));
        Assert.DoesNotContain(sink["hook"], notice => notice.Body.Contains("a.example", StringComparison.Ordinal));

        IEnumerable<string> Heard(string alert) => sink["hook"].Where(notice => AlertOf(notice) == alert).Select(notice => notice.Type);
    }

    private static string AlertOf(Heard notice) => notice.Data.GetProperty("alert").ToString();

    /// <summary>Sends as a client does that still goes by three partitions, and by a clock that is far ahead.</summary>
    private static async Task AssertGuardedAgainstOutdatedClient(LocalServer server, Traceroute[] round)
    {
        var grains = server.Services.GetRequiredService<IGrainFactory>();
        Task<StoreResult[]> Send(int partitions) => Task.WhenAll(round
            .GroupBy(traceroute => Sender.PartitionOf(traceroute.Pair, partitions))
            .Select(share => grains.GetGrain<IIngestGrain>(share.Key).Store(new TracerouteBatch([.. share]), Mesh.TimeOf(1000))));

        Assert.Contains("partitions has changed", (await Assert.ThrowsAsync<OverloadedException>(() => Send(partitions: 3))).Message);
        Assert.Equal(0, (await Send(partitions: 5)).Sum(result => result.Stored.Late));
    }
}
