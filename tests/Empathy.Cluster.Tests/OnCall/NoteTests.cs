using System.Text.Json;
using Empathy.Cluster.Tests.Alerts;
using Empathy.Formats;
using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests.OnCall;

public sealed class NoteTests
{
    [Theory]
    [InlineData("198.51.100.0/24", null, null, 12, true)]
    [InlineData("198.51.101.0/24", null, null, 12, false)]
    [InlineData("AS64500", null, null, 12, false)]
    [InlineData(null, "s0", null, 1, true)]
    [InlineData(null, "s0", null, 12, false)]
    [InlineData(null, null, "203.0.113.0/24", 12, true)]
    [InlineData("198.51.100.1", null, "203.0.113.10", 12, false)]
    public void A_mute_holds_when_all_its_conditions_do(string? involving, string? source, string? destination, int sources, bool holds)
    {
        var mute = Evening(0, 1) with { Involving = involving, Source = source, Destination = destination };

        Assert.Equal(holds, Mutes(MadeUp.Incident("i", IncidentKind.Outage, sources: sources), mute));
    }

    [Fact]
    public void A_mute_holds_only_for_what_was_open_during_it_and_hit_no_other_destination()
    {
        var outage = MadeUp.Incident("i", IncidentKind.Outage);
        var over = outage.With(new Standing(MadeUp.Evening.End.AddHours(1), null));
        Transition other = new(new Pair("s0", "203.0.113.10"), MadeUp.Evening, TracePath.Empty, TracePath.Empty, [], []);

        Assert.Equal(
            [false, true, true, false, false, false],
            [
                Mutes(outage, Evening(-2, -1)), Mutes(outage, Evening(2, 3)), Mutes(over, Evening(0, 3)), Mutes(over, Evening(2, 3)),
                Mutes(outage, Evening(30, 31)), Mutes(outage with { Transitions = [.. outage.Transitions, other] }, Evening(0, 1)),
            ]);
    }

    [Fact]
    public async Task A_muted_incident_is_marked_and_pages_only_if_it_outlasts_the_mute()
    {
        await using var sink = await Sink.Start();
        await using var server = await LocalServer.Start(sink.Receiver("hook"));
        var id = JsonElement.Parse(await server.Empathy(
            "mute", "add", "--involving", "198.51.100.0/24", "--from", $"{TimeProvider.System.GetUtcNow().AddHours(-1):O}", "--for", "2h",
            "--reason", "new line card", "--format", "jsonl")).GetProperty("id").GetString()!;
        var feed = new LiveFeed(ago: TimeSpan.FromMinutes(40));

        await server.Ingest([.. feed.Rounds(0, 6), .. feed.Rounds(6, 5, via: null)]);
        await LiveFeed.CaughtUp(server, 1, "hook");
        await server.Restart();
        await LiveFeed.CaughtUp(server, 1, "hook");
        Assert.Empty(sink["hook"]);
        Assert.Equal(id, Assert.Single(await server.Http.Incidents("open=true")).Muted?.Id);

        await server.Empathy("mute", "end", id);
        Assert.StartsWith("Still open after its mute. Outage", (await sink.Await("hook", 1))[0].Data.GetProperty("summary").GetString());
        Assert.Contains(": new line card", await server.Empathy("incidents"));

        await server.Empathy("mute", "remove", id);
        Assert.Null((await server.Http.Incidents())[0].Muted);
        Assert.Equal("", await server.Empathy("mute", "list"));
    }

    [Fact]
    public async Task Notes_follow_an_incident_as_it_grows_and_outlast_a_reanalysis_and_a_restore()
    {
        using var folder = new ScratchFolder();
        await using var server = await LocalServer.Start();
        await server.Ingest([.. Mesh.Rounds(0, 6, sources: 20), .. Mesh.Round(6, Mesh.Detour, sources: 14)]);
        await Wait.Until(async () => await server.List() is [{ Impact: 14 }]);
        var first = (await server.List())[0].Id;
        string[] acknowledge = ["ack", first, "--note", "ticket <4711>", "--by", "NOC"];
        await server.Empathy(acknowledge);
        await server.Empathy("mute", "add", "--destination", "203.0.113.9", "--from", $"{Mesh.TimeOf(0):O}", "--for", "1d", "--reason", "moving");

        // Saved while it has an id that the restored server will never give.
        await server.Empathy("backup", folder["backup.gz"]);
        Traceroute[] rest = [.. Mesh.Round(6, Mesh.Detour, sources: 6, firstSource: 14), .. Mesh.Rounds(7, 4, Mesh.Detour, sources: 20)];
        await server.Ingest(rest);
        await server.Empathy(acknowledge);
        await AssertMarked(server);

        await server.Restart("Reanalyze=true", "Threshold=5", "Partitions=2");
        await AssertMarked(server);

        await using var restored = await LocalServer.Start();
        await restored.Empathy("ingest", folder["backup.gz"], folder.Write("rest.jsonl", Api.Plain(rest)), "--strict");
        await AssertMarked(restored);

        await server.Empathy("ack", first, "--undo");
        Assert.Null((await server.Http.Incidents())[0].Acknowledgements);

        async Task AssertMarked(LocalServer asked)
        {
            await asked.Flush();
            var incident = Assert.Single(await asked.Http.Incidents());
            var word = Assert.Single(incident.Acknowledgements!);
            Assert.NotEqual(first, incident.Id);
            Assert.Equal((20, "ticket <4711>", "NOC", "moving"), (incident.Impact, word.Note, word.By, incident.Muted?.Reason));
        }
    }

    [Fact]
    public async Task Two_incidents_that_merge_keep_both_acknowledgements()
    {
        await using var server = await LocalServer.Start();
        var whole = MadeUp.Incident("iwhole", IncidentKind.Outage);
        var parts = whole.Transitions.Chunk(6).Select((part, i) => whole with { Id = $"i{i}", Transitions = part, Addresses = [] });
        await server.Plant(Planted.Provisional([.. parts]), Planted.Final(whole));
        AcknowledgedIncident[] earlier =
        [
            .. Enumerable.Range(0, 2).Select(i => new AcknowledgedIncident(
                $"i{i}", new(MadeUp.Evening.End.AddMinutes(i), $"part {i}"), "", whole.Kind, MadeUp.Evening.Start, MadeUp.Evening.End)),
        ];

        Assert.Equal("200", await server.Http.Outcome("POST /v1/notes", new Notes([], earlier).ToJson()));

        Assert.Equal(["part 0", "part 1"], Assert.Single(await server.Http.Incidents()).Acknowledgements!.Select(word => word.Note));
    }

    [Fact]
    public async Task A_wrong_request_is_explained_and_changes_at_once_are_all_kept()
    {
        await using var server = await LocalServer.Start();
        (string Request, string Body, string Outcome)[] cases =
        [
            ("POST /v1/mutes", """{"for":"1h","reason":"r"}""", "400 A mute needs a prefix"),
            ("POST /v1/mutes", """{"source":"s","for":"1h"}""", "400 A mute needs a reason"),
            ("POST /v1/mutes", """{"source":"s","reason":"r"}""", "400 A mute needs either"),
            ("POST /v1/mutes", """{"source":"s","to":"2020-01-01","reason":"r"}""", "400 A mute must end after"),
            ("POST /v1/mutes", """{"source":"s","for":"2y","reason":"r"}""", "400 for: '2y'"),
            ("POST /v1/mutes", """{"source":"s","prefix":"192.0.2.0/24","for":"1h","reason":"r"}""", "400 The body is wrong at $.prefix"),
            ("POST /v1/mutes", """{"involving":"192.0.2.0/33","for":"1h","reason":"r"}""", "400 involving: '192.0.2.0/33'"),
            ("POST /v1/mutes", """{"destination":"AS64500","for":"1h","reason":"r"}""", "400 destination: 'AS64500' needs"),
            ("POST /v1/mutes", $$"""{"source":"s","for":"1h","reason":"{{new string('r', 501)}}"}""", "400 reason: at most 500"),
            ("POST /v1/mutes", "null", "400 The body is wrong"),
            ("POST /v1/notes", """{"mutes":[null],"acknowledgements":[]}""", "400 mutes[0]"),
            ("POST /v1/mutes/m0/end", "", "404 There is no mute 'm0'"),
            ("POST /v1/incidents/i0/acknowledgements", "", "404 There is no incident 'i0'"),
        ];
        foreach (var (request, body, outcome) in cases)
        {
            Assert.StartsWith(outcome, await server.Http.Outcome(request, body));
        }

        var added = await Task.WhenAll(Enumerable.Range(0, 24).Select(i =>
            server.Http.Outcome("POST /v1/mutes", $$"""{"source":"s{{i / 2}}","from":"2030-01-01","for":"1h","reason":"=r"}""")));

        Assert.All(added, outcome => Assert.Equal("200", outcome));
        var csv = await server.Http.GetStringAsync("v1/mutes?format=csv", Wait.Cancellation);
        Assert.Equal(12, csv.Split('\n').Count(line => line.EndsWith(",'=r,", StringComparison.Ordinal)));
    }

    [Fact]
    public void Ended_mutes_make_room_and_those_that_have_not_ended_do_not()
    {
        var now = MadeUp.Evening.End;
        var full = Notes.Empty.With(Enumerable.Range(0, Notes.MaxMutes).Select(i => Evening(0, 1 + i) with { Id = $"m{i}" }), now);

        Assert.Throws<Problem>(() => full.With([Evening(0, 5)], now));
        Assert.Equal(["m0"], full.Mutes.Except(full.With([Evening(0, 5)], now.AddHours(1)).Mutes).Select(mute => mute.Id));
    }

    [Fact]
    public async Task Damaged_notes_hold_up_no_alert_and_no_listing()
    {
        await using var sink = await Sink.Start();
        await using var server = await LocalServer.Start(sink.Receiver("hook"));
        await server.Services.GetRequiredService<Documents>().Write(NotesGrain.DocumentName, new Document { Bytes = [1, 2, 3] });
        await server.Restart();
        var feed = new LiveFeed();

        await server.Ingest([.. feed.Rounds(0, 6), .. feed.Rounds(6, 5, via: null)]);

        await sink.Await("hook", 1);
        Assert.Single(await server.Http.Incidents());
        Assert.StartsWith("503 The stored document 'notes' is damaged", await server.Http.Outcome("GET /v1/mutes"));
    }

    /// <summary>From and to so many hours after the made-up incidents began.</summary>
    private static MuteDocument Evening(int from, int to) =>
        new("m", MadeUp.Evening.Start.AddHours(from), MadeUp.Evening.Start.AddHours(to), "why") { Destination = MadeUp.Target };

    private static bool Mutes(Incident incident, MuteDocument mute) =>
        new MuteSet([mute], ReportSearch.PrefixOrName).Find(ReportSummary.Of(incident, incident.State), MadeUp.Evening.End.AddDays(1)) is not null;
}
