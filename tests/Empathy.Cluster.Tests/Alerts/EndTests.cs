using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests.Alerts;

/// <summary>Alerts that close with no recovery to close them.</summary>
public sealed class EndTests
{
    [Fact]
    public async Task A_slowdown_and_a_loss_are_announced_and_restored_unless_a_rule_names_other_kinds()
    {
        await using var sink = await Sink.Start();
        await using var server = await LocalServer.Start(
            ["Alerts:MaxAge=1d", .. sink.Receiver("usual"), .. sink.Receiver("paths", "webhook", "Rules:0:Kinds=outage,reroute")]);
        var traceroutes = TroubledMesh.Traceroutes(TimeProvider.System.GetUtcNow().UtcDateTime.AddHours(-2), roundMinutes: 1);

        foreach (var (step, rounds) in traceroutes.Chunk(TroubledMesh.Sources * 10).Index())
        {
            await server.Ingest(rounds);
            int[] noticesSoFar = [0, 0, 1, 2, 2, 3, 4, 4];
            await sink.Await("usual", noticesSoFar[step]);
        }

        await server.AssertEqualsAnalyze(traceroutes);
        await LiveFeed.CaughtUp(server, 2, "usual", "paths");
        Assert.Equal(
            ["incident.opened slowdown", "incident.restored slowdown", "incident.opened loss", "incident.restored loss"],
            sink["usual"].Select(notice => $"{notice.Type} {notice.Data.GetProperty("incident").GetProperty("kind")}"));
        Assert.Empty(sink["paths"]);
    }

    [Fact]
    public async Task An_upgrade_pages_nobody_about_the_slowdown_that_the_default_rule_left_out_before()
    {
        await using var sink = await Sink.Start();
        await using var server = await LocalServer.Start("Alerts:MaxAge=1d");
        var traceroutes = TroubledMesh.Traceroutes(TimeProvider.System.GetUtcNow().UtcDateTime.AddHours(-2), roundMinutes: 1);
        var duringSlowdown = TroubledMesh.Sources * 30;
        await server.Ingest(traceroutes.Take(duringSlowdown));
        await LiveFeed.CaughtUp(server, 1);
        var stored = $$"""{"version":1,"revision":{{(await server.Status()).Revision}},"alerts":[],"waiting":[]}""";
        await server.Services.GetRequiredService<Documents>().Write("alerts-usual", Document.Pack(writer => writer.Text(stored)), null);
        await server.Restart([.. sink.Receiver("usual")]);
        await LiveFeed.CaughtUp(server, 1, "usual");

        // The slowdown now ends and becomes final, and each of those is an update.
        await server.Ingest(traceroutes.Skip(duringSlowdown));
        await server.AssertEqualsAnalyze(traceroutes);

        await LiveFeed.CaughtUp(server, 2, "usual");
        Assert.Equal(
            ["incident.opened loss", "incident.restored loss"],
            sink["usual"].Select(notice => $"{notice.Type} {notice.Data.GetProperty("incident").GetProperty("kind")}"));
    }

    [Fact]
    public async Task An_outage_that_is_final_already_closes_when_its_pairs_have_come_back_one_by_one()
    {
        await using var sink = await Sink.Start();
        await using var server = await LocalServer.Start(["MaxGap=10m", "Lateness=1m", "Alerts:MaxAge=1d", .. sink.Receiver("hook")]);
        var feed = new LiveFeed(ago: TimeSpan.FromHours(6));
        Traceroute[] outage = [.. feed.Rounds(0, 10), .. feed.Rounds(10, 140, via: null)];
        Traceroute[] trickle =
        [
            .. from source in Enumerable.Range(0, 20)
               let away = 4 * source
               from traceroute in feed.Rounds(150, away, null, 1, source).Concat(feed.Rounds(150 + away, 100 - away, Mesh.Usual, 1, source))
               select traceroute,
        ];

        await server.Ingest(outage);
        await Wait.Until(async () => await server.List() is [{ State: IncidentState.Final }]);
        var revision = (await server.Status()).Revision;
        await sink.Await("hook", 1);
        await server.Ingest(trickle);
        await sink.Await("hook", 2);
        await server.Restart();

        Assert.NotNull(Assert.Single((await server.AssertEqualsAnalyze([.. outage, .. trickle])).Incidents).Over);
        await LiveFeed.CaughtUp(server, 1, "hook");
        Assert.Equal(["incident.opened", "incident.restored"], sink["hook"].Select(notice => notice.Type));
        var resent = Assert.Single((await server.Client.Coordinator.GetUpdates(revision)).Updates);
        Assert.NotNull(((Incident)resent.Incident!.Head).Over);
    }

    [Fact]
    public async Task Three_probes_behind_one_cut_link_page_with_no_settings()
    {
        await using var sink = await Sink.Start();
        await using var server = await LocalServer.Start(["Threshold", .. sink.Receiver("hook")]);
        var feed = new LiveFeed(ago: TimeSpan.FromMinutes(40));

        await server.Ingest([.. feed.Rounds(0, 30, sources: 3), .. feed.Rounds(30, 6, via: null, sources: 3)]);

        // The notice can go out before the last partition has its share of the batch.
        var incident = (await sink.Await("hook", 1))[0].Data.GetProperty("incident");
        Assert.Equal("outage", incident.GetProperty("kind").GetString());
        await Wait.Until(async () => await server.List() is [{ Impact: 3 }]);
    }
}
