using System.Security.Cryptography;
using Empathy.Cluster.Tests.Alerts;
using Empathy.Simulation;
using Microsoft.Data.Sqlite;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Empathy.Cluster.Tests;

/// <summary>The method's state is a cache. Under another version of the method, a server works it out again by itself.</summary>
public class MethodVersionTests
{
    private const int Day = 96;

    [Fact]
    public void The_version_is_raised_when_a_pairs_state_changes()
    {
        var settings = new ClusterSettings { Analysis = ThresholdSetting.Auto.ApplyTo(new AnalysisOptions()) };
        var network = new SimulationOptions
        {
            Sources = 4,
            Destinations = 3,
            Noise = Noise.Harsh,
            HopTimings = true,
            CongestedLinks = 2,
            LossyLinks = 2,
        };
        using var writer = new PackWriter();
        foreach (var traceroutes in new Simulator(network).Traceroutes().GroupBy(traceroute => traceroute.Pair).OrderBy(pair => pair.Key))
        {
            var pair = new TrackedPair(0, new PackedPair(traceroutes.Key));
            pair.Observe([.. traceroutes], Traceroute.EarliestTime, new TransitionSink(settings));
            pair.Write(writer);
        }

        // If the fingerprint differs and the simulator has not changed, raise MethodVersion.Current before you write both here.
        Assert.Equal((2, "797d2eca"), (MethodVersion.Current, Convert.ToHexStringLower(SHA256.HashData(writer.Written))[..8]));
    }

    [Fact]
    public async Task Another_version_replays_only_recent_traceroutes_and_carries_on_with_the_same_reports()
    {
        // Without load balancers, a pair's habits do not depend on how far back it has learned, and the results are exactly the same.
        var network = new SimulationOptions { Sources = 8, Destinations = 3, Duration = TimeSpan.FromDays(22), Failures = 60, Noise = Noise.Clean };
        Traceroute[] all = [.. new Simulator(network).Traceroutes()];
        var isEarly = all.ToLookup(traceroute => traceroute.Time < network.Start.AddDays(20));
        var log = new LogRecorder();
        await using var server = await LocalServer.Start(services => services.AddSingleton<ILoggerProvider>(log), "Threshold=auto");
        await server.Feed(isEarly[true]);
        await server.Settled(network.Start.AddDays(18));
        await server.Restart();
        var (before, status) = (await Listed(server), await server.Status());
        Assert.Empty(log.Mentioning("learns again"));

        await RestartWithAnotherMethod(server);

        var replayed = log.Mentioning("has learned from").Select(entry => int.Parse(entry.Message.Split(' ')[4].Replace(",", ""), null)).ToList();
        Assert.Equal(3, replayed.Count);
        Assert.InRange(replayed.Sum(), 1, status.Traceroutes / 3);
        Assert.Equal(before, await Listed(server));
        var after = await server.Status();
        Assert.Equal((status.Traceroutes, status.Pairs, status.Revision), (after.Traceroutes, after.Pairs, after.Revision));

        await server.Restart();
        Assert.Equal(3, log.Mentioning("learns again").Length);
        await server.Feed(isEarly[false]);
        await server.AssertEqualsAnalyze(all);
    }

    [Fact]
    public async Task An_alert_that_has_been_open_for_days_is_not_sent_again_and_still_closes()
    {
        // The slowdown begins long before the time that is not final, and the pairs must still know what was usual.
        Traceroute[] Rounds(int first, int count, float rtt) => [.. Mesh.Rounds(first, count).Select(traceroute => traceroute with { Rtt = rtt })];
        await using var sink = await Sink.Start();
        await using var server = await LocalServer.Start(
            ["Threshold=auto", "MaxGap=2h", "Alerts:MaxAge=36500d", "Alerts:ExpireAfter=36500d", .. sink.Receiver("hook", more: "Feed=false")]);
        await server.Feed([.. Rounds(0, Day, 12), .. Rounds(Day, 4 * Day, 90)]);
        await server.Settled(Mesh.TimeOf((5 * Day) - 24));
        await sink.Await("hook", 1);

        await RestartWithAnotherMethod(server);
        await server.Feed(Rounds(5 * Day, 8, 12));

        await sink.Await("hook", 2);
        Assert.Equal(["incident.opened", "incident.restored"], sink["hook"].DistinctBy(notice => notice.Id).Select(notice => notice.Type));
    }

    private static async Task<string[]> Listed(LocalServer server) =>
        [.. (await server.List()).Select(incident => $"{incident.Id} {incident.State} {((Incident)incident.Head).Over:o}")];

    /// <summary>Marks the checkpoints as another method's, and puts bytes in place of its pairs that this one could not read.</summary>
    private static async Task RestartWithAnotherMethod(LocalServer server)
    {
        const int PairsPart = 6;
        const int VersionPart = 9;
        await server.Stop();
        using (var connection = new SqliteConnection($"Data Source={server.Database};Pooling=false"))
        {
            connection.Open();
            connection.CreateFunction("of_another_method", (byte[] body) =>
                new Document { Bytes = body }.Open("part").Number() is var part and (PairsPart or VersionPart)
                    ? Document.Pack(writer => Array.ForEach([part, 1, MethodVersion.Current + 1], writer.Number)).Bytes
                    : body);
            using var update = new SqliteCommand("UPDATE documents SET body = of_another_method(body) WHERE name LIKE 'partition-%/checkpoint-%'", connection);
            Assert.NotEqual(0, update.ExecuteNonQuery());
        }

        await server.Restart();
    }
}
