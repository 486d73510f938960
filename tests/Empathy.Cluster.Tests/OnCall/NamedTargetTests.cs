using Empathy.Cluster.Tests.Alerts;
using Empathy.Formats;

namespace Empathy.Cluster.Tests.OnCall;

public sealed class NamedTargetTests
{
    private const string Name = "www.example.net";

    [Fact]
    public async Task An_export_and_a_pairs_page_have_every_address_of_a_name_and_its_failed_runs()
    {
        Traceroute[] runs =
        [
            new(new Pair("milan", Name), Mesh.TimeOf(0), TracePath.Empty),
            Arriving("203.0.113.8", round: 1),
            Arriving("203.0.113.9", round: 2),
        ];
        await using var server = await LocalServer.Start();
        await server.Ingest([.. runs, new(new Pair("milan", "203.0.113.7"), Mesh.TimeOf(0), TracePath.Parse("203.0.113.7"))]);
        await server.Restart();

        await using var export = await server.Http.GetStreamAsync($"v1/traceroutes?destination={Name}", Wait.Cancellation);
        Assert.Equal(runs, TracerouteReader.Read(export, "export").SelectMany(batch => batch.Traceroutes));

        var page = await server.Http.GetStringAsync(
            $"pair?source=milan&destination=203.0.113.9&target={Name}&around={Mesh.TimeOf(1):O}", Wait.Cancellation);
        Assert.Contains("3 traceroutes", page);
        Assert.Contains("2 reached the destination", page);

        foreach (var filter in new[] { $"destination={Name}", "search=www" })
        {
            var listed = (await server.Http.Json($"v1/pairs?{filter}")).GetProperty("items").EnumerateArray().ToArray();
            Assert.Contains(listed, pair => $"{pair.GetProperty("destination")} {pair.GetProperty("destinationName")}" == $"203.0.113.9 {Name}");
            Assert.DoesNotContain(listed, pair => pair.GetProperty("destination").GetString() == "203.0.113.7");
        }
    }

    [Fact]
    public async Task Alerts_filters_and_mutes_know_an_incident_by_its_targets_name()
    {
        await using var sink = await Sink.Start();
        await using var server = await LocalServer.Start(sink.Receiver("hook"));
        var feed = new LiveFeed();
        Traceroute[] runs = [.. feed.Rounds(0, 6), .. feed.Rounds(6, 5, via: null)];
        await server.Ingest([.. runs.Select(run => run with { Pair = run.Pair.WithTargetName(Name) })]);

        Assert.Contains($"{Name} (203.0.113.9)", (await sink.Await("hook", 1))[0].Data.GetProperty("summary").GetString());
        await server.Restart();
        foreach (var filter in new[] { $"destination={Name}", "destination=203.0.113.9", "search=www" })
        {
            await Wait.Until(async () => await server.Http.Incidents(filter) is [{ TopDestinations: [{ Target: Name }] }]);
        }

        Assert.Empty(await server.Http.Incidents("destination=mail.example.net"));
        var from = TimeProvider.System.GetUtcNow().AddDays(-1);
        await server.Empathy("mute", "add", "--destination", Name, "--from", $"{from:O}", "--for", "2d", "--reason", "moving");
        await Wait.Until(async () => await server.Http.Incidents() is [{ Muted.Reason: "moving" }]);
    }

    private static Traceroute Arriving(string address, int round) =>
        new(new Pair("milan", address).WithTargetName(Name), Mesh.TimeOf(round), TracePath.Parse($"192.0.2.1 {address}"));
}
