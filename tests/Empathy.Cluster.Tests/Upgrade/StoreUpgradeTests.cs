using System.Text.Json;
using Empathy.Cluster.Tests.Alerts;
using Empathy.Simulation;

namespace Empathy.Cluster.Tests.Upgrade;

/// <summary>A release writes a store and is killed. Today's build must find all that it held, and carry on from there.</summary>
[Collection(Release.Collection)]
public sealed class StoreUpgradeTests(ITestOutputHelper output) : IAsyncLifetime
{
    // Spelled out, because the defaults may differ between releases.
    private static readonly string[] Method = ["--method", "robust", "--threshold", "5", "--max-gap", "4h"];
    private static readonly string[] Options = [.. Method, "--partitions", "2", "--lateness", "1h"];

    private static readonly SimulationOptions Network =
        new() { Sources = 40, Destinations = 3, Duration = TimeSpan.FromHours(48), Failures = 20 };

    private static readonly Traceroute[] All = [.. new Simulator(Network).Traceroutes()];
    private static readonly Traceroute[] Checkpointed = Hours(0, 20);
    private static readonly Traceroute[] OnlyLogged = Hours(20, 32);
    private static readonly Traceroute[] AfterUpgrade = Hours(32, 48);
    private static readonly Traceroute Late = Mesh.One("straggler", Network.Start.AddHours(1));

    private readonly ScratchFolder _folder = new();
    private readonly List<SiloProcess> _silos = [];
    private Sink _sink = null!;

    [Theory]
    [MemberData(nameof(Release.Versions), MemberType = typeof(Release))]
    public Task A_killed_release_is_carried_on_from_SQLite(string version) =>
        CheckUpgrade(Release.Of(version), new SqliteStore(_folder["data"]));

    [Theory]
    [MemberData(nameof(Release.Versions), MemberType = typeof(Release))]
    public async Task A_killed_release_is_carried_on_from_Azure(string version)
    {
        var release = Release.Of(version);
        using var azurite = await Azurite.Start();
        Assert.SkipWhen(azurite is null, Azurite.Missing);
        await CheckUpgrade(release, new AzureStore(azurite));
    }

    public async ValueTask InitializeAsync() => _sink = await Sink.Start();

    public async ValueTask DisposeAsync()
    {
        foreach (var silo in _silos)
        {
            silo.Dispose();
            output.WriteLine(silo.Log);
        }

        await _sink.DisposeAsync();
        _folder.Dispose();
    }

    private static Traceroute[] Hours(int from, int to) =>
        Array.FindAll(All, t => t.Time >= Network.Start.AddHours(from) && t.Time < Network.Start.AddHours(to));

    private static string Id(string report) => JsonElement.Parse(report).GetProperty("id").GetString()!;

    private static IEnumerable<string> Events(string incident) => JsonElement.Parse(incident).GetProperty("events").EnumerateArray().Select(id => id.GetString()!);

    private static DateTime Time(string json, string field) => JsonElement.Parse(json).GetProperty(field).GetDateTime();

    private static async Task<string[]> Exported(SiloProcess silo) => Reports.Lines(await silo.Get("v1/traceroutes"));

    private static string[] Lines(IEnumerable<Traceroute> traceroutes) =>
        Reports.Lines(System.Text.Encoding.UTF8.GetString(Api.Plain(traceroutes.OrderBy(t => t.Time).ThenBy(t => t.Pair))));

    private static Task<string[]> Final(SiloProcess silo, string shown) => Reports.Listed(silo, shown, "state=final&detail=paths");

    /// <summary>Sends the traceroutes, and waits until the server has made the first of them final.</summary>
    private static async Task Send(SiloProcess silo, Traceroute[] traceroutes)
    {
        foreach (var batch in traceroutes.Chunk(500))
        {
            await Wait.Retrying(async () => (await silo.Http.Post(Api.Plain(batch))).EnsureSuccessStatusCode());
        }

        await Wait.Until(async () => (await silo.Status()).FinalBefore > traceroutes[0].Time);
    }

    private static async Task AssertNothingIsLost(Snapshot before, SiloProcess today)
    {
        JsonAssert.Keeps(before.Traceroutes, await Exported(today));
        await AssertFinalReportsStay(before, today);
        foreach (var incident in before.Provisional)
        {
            Assert.NotEmpty(await Wait.Retrying(() => today.Get($"v1/incidents/{Id(incident)}")));
        }

        var status = await today.Status();
        Assert.Equal((before.Status.Traceroutes, before.Status.Late), (status.Traceroutes, status.Late));
        Assert.True(status.FinalBefore >= before.Status.FinalBefore, "What was final is open again.");
        Assert.True(status.Revision >= before.Status.Revision, "A listener's Last-Event-ID is ahead of the stream.");
    }

    private static async Task AssertFinalReportsStay(Snapshot before, SiloProcess today)
    {
        foreach (var (shown, reports) in new[] { ("incidents", before.FinalIncidents), ("events", before.FinalEvents) })
        {
            var ids = reports.Select(Id).ToHashSet();
            JsonAssert.Keeps(reports, [.. (await Final(today, shown)).Where(report => ids.Contains(Id(report)))]);
        }
    }

    private async Task CheckUpgrade(Release release, ITestStore store)
    {
        var before = await WriteAndKill(release, store);
        var queued = await QueuedNotices(release, await store.Copy(), before.KilledAt);

        var today = await Silo(store, executable: null, "today").Start();

        await AssertNothingIsLost(before, today);
        await AssertAnalysisGoesOn(before, today, release);
        var delivered = await NoticesFromBefore(before.KilledAt, "today");
        Assert.Equal(queued.Select(notice => notice.Id), delivered.Select(notice => notice.Id));
        JsonAssert.Keeps([.. queued.Select(notice => notice.Body)], [.. delivered.Select(notice => notice.Body)]);

        // The store now has documents of both releases.
        var incidents = await Final(today, "incidents");
        Assert.Equal(0, await today.Stop());
        await today.Start();
        Assert.Equal(Lines([.. All, Late]), await Exported(today));
        Assert.Equal(incidents, await Final(today, "incidents"));
    }

    /// <summary>Leaves a store with every kind of document in it, and with notices that the receiver has not taken.</summary>
    private async Task<Snapshot> WriteAndKill(Release release, ITestStore store)
    {
        _sink.Answer = response => response.StatusCode = response.HttpContext.Request.Path == "/down" ? 503 : 200;
        var silo = Silo(store, release.Empathy, "down");
        silo.Environment["EMPATHY__TUNING__CHECKPOINTAFTER"] = "1";
        await Send(await silo.Start(), Checkpointed);
        await Wait.Until(async () => await store.DocumentNames() is var names && Has(names, "/block-") && Has(names, "/pack-"));
        Assert.Equal(0, await silo.Stop());

        silo.Environment["EMPATHY__TUNING__CHECKPOINTAFTER"] = "1000000";
        await Send(await silo.Start(), [.. OnlyLogged, Late]);
        await _sink.Await("down", 1);
        var snapshot = new Snapshot(
            await Exported(silo),
            await Final(silo, "incidents"),
            await Final(silo, "events"),
            await Reports.Listed(silo, "incidents", "state=provisional"),
            await silo.Status(),
            KilledAt: default);
        silo.Kill();

        var stored = await store.DocumentNames();
        string[] kinds = ["partition-000/checkpoint-", "partition-000/log-", "coordinator/checkpoint-", "coordinator/log-", "alerts-hook"];
        Assert.All(kinds, kind => Assert.True(Has(stored, kind), $"The release wrote no {kind}, but only {string.Join(' ', stored)}"));
        Assert.Equal((Checkpointed.Length + OnlyLogged.Length + 1, 1), (snapshot.Traceroutes.Length, snapshot.Status.Late));
        Assert.NotEmpty(snapshot.Provisional);
        return snapshot with { KilledAt = TimeProvider.System.GetUtcNow().UtcDateTime };

        static bool Has(string[] names, string kind) => Array.Exists(names, name => name.Contains(kind, StringComparison.Ordinal));
    }

    /// <summary>What the release itself delivers from a copy of the store.</summary>
    private async Task<Heard[]> QueuedNotices(Release release, ITestStore copy, DateTime killedAt)
    {
        var silo = await Silo(copy, release.Empathy, "released").Start();
        await Send(silo, AfterUpgrade);
        var notices = await NoticesFromBefore(killedAt, "released");
        silo.Kill();
        return notices;
    }

    /// <summary>Notices go out in order, so the old ones have all come when a new one comes.</summary>
    private async Task<Heard[]> NoticesFromBefore(DateTime killedAt, string path)
    {
        await Wait.Until(() => !_sink[path].All(IsOld));
        return [.. _sink[path].TakeWhile(IsOld).DistinctBy(notice => notice.Id)];

        bool IsOld(Heard notice) => Time(notice.Body, "timestamp") <= killedAt;
    }

    /// <summary>What was final stays as the release found it. All that came later is what today's `analyze` finds.</summary>
    private async Task AssertAnalysisGoesOn(Snapshot before, SiloProcess today, Release release)
    {
        var rest = _folder.Write("rest.jsonl", Api.Plain(AfterUpgrade));
        await Release.Run(release.Empathy, "ingest", rest, "--server", today.Url, "--flush");

        await AssertFinalReportsStay(before, today);
        var listed = await Reports.Listed(today, "incidents");
        var analyzed = await Reports.Analyzed(_folder.Write("all.jsonl", Api.Plain(All)), "incidents", Method);

        // Flapping that the release had begun goes on taking in its changes, even if today's method would not have begun it.
        var takenIn = listed.Where(incident => !IsRecent(incident)).SelectMany(Events).ToHashSet();
        string[] expected = [.. analyzed.Where(incident => IsRecent(incident) && !Events(incident).All(takenIn.Contains))];
        Assert.NotEmpty(expected);
        Assert.Equal(expected.Select(Reports.WithoutRepeats), listed.Where(IsRecent).Select(Reports.WithoutRepeats));
        Assert.Empty(listed.Select(Id).Except(before.FinalIncidents.Concat(before.Provisional).Concat(analyzed).Select(Id)));

        bool IsRecent(string incident) => Time(incident, "start") >= before.Status.FinalBefore;
    }

    /// <summary>A silo whose one receiver is at this path of the sink. The queue goes by the receiver's name, which stays.</summary>
    private SiloProcess Silo(ITestStore store, string? executable, string path)
    {
        var silo = store.Silo(Options);
        silo.Executable = executable;
        silo.Environment["EMPATHY__ALERTS__MAXAGE"] = "36500d";
        silo.Environment["EMPATHY__ALERTS__RECEIVERS__hook__TYPE"] = "webhook";
        silo.Environment["EMPATHY__ALERTS__RECEIVERS__hook__URL"] = $"{_sink.Url}/{path}";
        silo.Environment["EMPATHY__ALERTS__RECEIVERS__hook__SECRET"] = Sink.Secret;
        _silos.Add(silo);
        return silo;
    }

    /// <summary>What the release answered just before it was killed.</summary>
    private sealed record Snapshot(
        string[] Traceroutes, string[] FinalIncidents, string[] FinalEvents, string[] Provisional, ClusterStatus Status, DateTime KilledAt);
}
