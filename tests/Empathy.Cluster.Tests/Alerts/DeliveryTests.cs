using System.Security.Cryptography;
using System.Text;
using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests.Alerts;

public sealed class DeliveryTests
{
    [Fact]
    public async Task An_outage_is_announced_once_and_restored_with_its_duration_to_the_receivers_whose_rules_it_passes()
    {
        using var folder = new ScratchFolder();
        await using var sink = await Sink.Start();
        var hold = new CycleHold();
        await using var server = await LocalServer.Start(hold.AddTo,
        [
            "Alerts:PublicUrl=https://empathy.example/noc", $"Asn={folder.Write("as.txt", "198.51.100.0/24\t64500\n")}",
            .. sink.Receiver("hang"), .. sink.Receiver("all"), .. sink.Receiver("chat", "slack"),
            .. sink.Receiver("ours", "webhook", "Rules:0:Involving=10.0.0.0/8", "Rules:1:Involving=AS64500", "Rules:1:Kinds=outage",
                "Rules:1:MinImpact=20"),
            .. sink.Receiver("other", "webhook", "Rules:0:MinImpact=21", "Rules:1:MinSources=21", "Rules:2:Kinds:0=reroute",
                "Rules:3:Involving=10.0.0.0/8"),
        ]);
        var feed = new LiveFeed(destination: "<!channel>@all[x](http://x).example");
        await hold.Ingest(server, [.. feed.Rounds(0, 6), .. feed.Rounds(6, 1, via: null, sources: 14)]);
        await LiveFeed.CaughtUp(server, 1, "all", "ours");
        Assert.Equal(
            (14, 0), (Assert.Single(sink["all"]).Data.GetProperty("incident").GetProperty("impact").GetInt32(), sink["ours"].Length));

        await hold.Ingest(server, feed.Rounds(6, 5, via: null));
        await sink.Await("ours", 1);
        await hold.Ingest(server, feed.Rounds(11, 5));
        await server.Flush();
        await LiveFeed.CaughtUp(server, 2, "all", "chat", "ours", "other");

        Assert.All([sink["all"], sink["ours"]], heard =>
            Assert.Equal(["incident.opened", "incident.restored"], heard.Select(notice => notice.Type)));
        Assert.Empty(sink["other"]);
        Assert.Single(sink["hang"].DistinctBy(notice => notice.Id));
        var (opened, restored) = (sink["all"][0], sink["all"][1]);
        Assert.Equal(opened.Data.GetProperty("alert").GetString(), restored.Data.GetProperty("alert").GetString());
        Assert.NotEqual(opened.Id, restored.Id);
        Assert.Equal(330, restored.Data.GetProperty("duration").GetInt32());
        var signed = Encoding.UTF8.GetBytes($"{opened.Id}.{opened.Headers["webhook-timestamp"]}.{opened.Body}");
        Assert.Equal($"v1,{Convert.ToBase64String(HMACSHA256.HashData(Convert.FromBase64String(Sink.Secret[6..]), signed))}",
            opened.Headers["webhook-signature"]);

        // The link of the first notice still leads to the incident, which has grown since.
        var link = opened.Data.GetProperty("url").GetString()!;
        Assert.Contains("20 pairs from 20 sources",
            await server.Http.GetStringAsync(link.Replace("https://empathy.example/noc", ""), Wait.Cancellation));

        string[] chat = [.. sink["chat"].Select(message => message.Json.GetProperty("text").GetString()!)];
        Assert.Equal(2, chat.Length);
        Assert.Matches(@"^:white_check_mark: Restored after 5 min 30 s\. Outage, .* UTC: 20 pairs .*&lt;!channel&gt;.* "
            + @"<https://empathy.example/noc/incidents/\w+\|Details>$", chat[1]);
        Assert.All(["<!", "@all", "](", "http://x"], live => Assert.DoesNotContain(live, chat[0], StringComparison.Ordinal));
    }

    [Fact]
    public async Task The_duration_runs_to_the_last_pairs_return_even_if_the_pairs_come_back_in_the_middle_of_a_cycle()
    {
        await using var sink = await Sink.Start();
        var hold = new CycleHold();
        await using var server = await LocalServer.Start(hold.AddTo, [.. sink.Receiver("all")]);
        var feed = new LiveFeed();
        await hold.Ingest(server, [.. feed.Rounds(0, 6), .. feed.Rounds(6, 5, via: null)]);
        await LiveFeed.CaughtUp(server, 1, "all");

        await hold.IngestDuringScan(server, feed.Rounds(11, 5));

        // From the middle of the round in which it began.
        var restored = (await sink.Await("all", 2))[1];
        Assert.Equal(("incident.restored", 330), (restored.Type, restored.Data.GetProperty("duration").GetInt32()));
    }

    [Fact]
    public async Task A_restart_neither_drops_a_notice_nor_makes_one_anew()
    {
        await using var sink = await Sink.Start();
        sink.Answer = response => response.StatusCode = 503;
        await using var server = await LocalServer.Start(sink.Receiver("hook"));
        var feed = new LiveFeed();
        await server.Ingest([.. feed.Rounds(0, 6), .. feed.Rounds(6, 5, via: null)]);
        var refused = (await sink.Await("hook", 1))[0];

        await server.Stop();
        sink.Answer = _ => { };
        await server.Restart();
        await LiveFeed.CaughtUp(server, 1, "hook");
        await server.Restart();
        await server.Ingest(feed.Rounds(11, 5));
        await LiveFeed.CaughtUp(server, 2, "hook");

        var delivered = Array.FindAll(sink["hook"], heard => heard.Status == 200);
        Assert.Equal(["incident.opened", "incident.restored"], delivered.Select(notice => notice.Type));
        Assert.Equal((refused.Id, refused.Body), (delivered[0].Id, delivered[0].Body));
    }

    [Fact]
    public async Task Sigterm_with_receivers_logs_no_trouble()
    {
        using var folder = new ScratchFolder();
        await using var sink = await Sink.Start();
        using var silo = new SiloProcess("--data", folder.Root);
        foreach (var setting in sink.Receiver("hook").Append("Alerts:SilentAfter=100ms").Select(setting => setting.Split('=', 2)))
        {
            silo.Environment[$"Empathy__{setting[0].Replace(":", "__")}"] = setting[1];
        }

        await silo.Start();
        (await silo.Http.Post(Api.Plain(new LiveFeed().Rounds(0, 1)))).EnsureSuccessStatusCode();
        await sink.Await("hook", 1);

        Assert.Equal(0, await silo.Stop());
        Assert.DoesNotMatch("warning:|error:", silo.Child.Error);
    }

    [Fact]
    public async Task A_queue_that_cannot_be_read_is_logged_with_its_exception_and_shown_on_the_status_page()
    {
        await using var sink = await Sink.Start();
        await using var server = await LocalServer.Start();
        var documents = server.Services.GetRequiredService<Documents>();
        await documents.Write("alerts-hook", Document.Pack(writer => writer.Text("""{"version":99}""")));
        await server.Restart(sink.Receiver("hook"));
        var log = LogRecorder.AddTo(server);

        await Wait.Until(() => log.Mentioning("hook").Length > 0);
        Assert.IsType<StoreException>(log.Mentioning("hook")[0].Exception);
        await Wait.Until(async () => (await server.Http.GetStringAsync("status", Wait.Cancellation)).Contains("another format version"));
    }

    [Fact]
    public async Task Replayed_history_pages_nobody_but_a_live_feed_that_falls_silent_does()
    {
        await using var sink = await Sink.Start();
        await using var server =
            await LocalServer.Start(
                ["Alerts:SilentAfter=100ms", .. sink.Receiver("hook"), .. sink.Receiver("deaf", "webhook", "Feed=false")]);
        var history = new LiveFeed(ago: TimeSpan.FromDays(2));
        await server.Ingest([.. history.Rounds(0, 6), .. history.Rounds(6, 5, via: null)]);
        await LiveFeed.CaughtUp(server, 1, "hook");
        await server.Flush();
        await LiveFeed.CaughtUp(server, 1, "hook");
        Assert.Empty(sink["hook"]);

        // The clock follows a jump once the sources have gone on there for an hour.
        var live = new LiveFeed(ago: TimeSpan.FromMinutes(90));
        await server.Ingest(live.Rounds(0, 70));
        await sink.Await("hook", 1);
        await server.Ingest(live.Rounds(70, 1));
        var heard = await sink.Await("hook", 2);
        Assert.Equal(["feed.silent", "feed.restored"], heard[..2].Select(notice => notice.Type));
        Assert.Empty(sink["deaf"]);
    }

    [Fact]
    public async Task A_provisional_incident_that_is_withdrawn_is_resolved()
    {
        await using var sink = await Sink.Start();
        await using var server = await LocalServer.Start(sink.Receiver("hook"));
        var feed = new LiveFeed();
        await server.Ingest([.. feed.Rounds(0, 6), .. feed.Rounds(0, 6, Mesh.Detour, firstSource: 20), .. feed.Rounds(6, 1, Mesh.Detour)]);
        await sink.Await("hook", 1);

        // As many pairs went the other way, so it was a load balancer.
        await server.Ingest(feed.Rounds(6, 1, Mesh.Usual, firstSource: 20));
        await LiveFeed.CaughtUp(server, 0, "hook");
        Assert.Equal(["incident.opened", "incident.withdrawn"], sink["hook"].Select(notice => notice.Type));
    }
}
