using Empathy.Cli;
using Empathy.Tests.AtlasService;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;

namespace Empathy.Cluster.Tests;

/// <summary>Each of our senders, against a real server that has no memory for some of its pairs and later has.</summary>
public sealed class RefusedPairsTests : IDisposable
{
    private const string MoreRoom = "Limits:PairsPerSilo=100000";

    private readonly ScratchFolder _folder = new();
    private readonly long _now = TimeProvider.System.GetUtcNow().ToUnixTimeSeconds();

    [Fact]
    public async Task A_running_probe_goes_on_with_known_pairs_and_sends_the_others_once_there_is_room()
    {
        var heap = new FakeHeap();
        await using var server = await LocalServer.Start(services => services.AddSingleton<IHeap>(heap));
        await server.Ingest(Mesh.Round(0, sources: 2));
        heap.Live = 0.7;
        var time = new FakeTimeProvider();
        var terminal = new Terminal(() => Stream.Null, Stream.Null, TextWriter.Null);
        using var spool = new Spool(_folder["spool"], maxBytes: 1 << 20, terminal.Warn);
        using var connection = new ServerConnection(new Uri(server.Url), retryFor: TimeSpan.Zero, terminal, time);
        var delivery = new LineDelivery(connection, terminal);
        var sender = new SpoolSender(spool, delivery, terminal, time);

        // First most of a batch is known, and then most is new.
        foreach (var (round, sources) in new[] { (1, 3), (2, 10), (3, 2) })
        {
            Array.ForEach(Mesh.Round(round, sources: sources), spool.Append);
            Assert.True(await sender.TrySendAll(Wait.Cancellation));
        }

        await Stored(server, 8);
        heap.Live = 0.3;
        time.Advance(TimeSpan.FromSeconds(30));
        await sender.TrySendAll(Wait.Cancellation);

        await Stored(server, 17);
        Assert.Equal((0, "The server accepted 15; 0 were late and 0 rejected."), (spool.FileCount, delivery.Summary));
    }

    [Fact]
    public async Task The_next_run_of_a_probe_sends_what_was_refused()
    {
        Tools.SkipUnlessLinux();
        await using var server = await LocalServer.Start("Limits:PairsPerSilo=2");
        string[] probe = ["probe", "127.0.0.1", "127.0.0.2", "127.0.0.3", "--once", "--timeout", "10s", "--spool", _folder["spool"]];

        var first = await FakeServer.Run([.. probe, "--server", server.Url]);
        await Stored(server, 2);
        await server.Restart(MoreRoom);
        var second = await FakeServer.Run([.. probe, "--server", server.Url]);

        Assert.Equal((1, 0), (first.Code, second.Code));
        Assert.Matches("^warning: The server has no memory for new pairs.*\n3 traceroutes.* The next run sends", first.Error);
        await Stored(server, 6);
    }

    [Fact]
    public async Task The_next_run_of_atlas_sends_what_was_refused()
    {
        await using var atlas = await FakeAtlas.Start();
        await using var server = await LocalServer.Start("Limits:PairsPerSilo=2");
        Array.ForEach([1, 2, 3], probe => atlas.Store(1, probe, _now - 600));
        atlas.Store(1, 1, _now - 100);

        var first = await Download(from: _now - 700, to: _now - 500);
        await server.Restart(MoreRoom);
        var second = await Download(from: _now - 200, to: _now - 50);

        Assert.Equal((1, 0), (first.Code, second.Code));
        Assert.Contains("The next run sends", first.Error);
        await Stored(server, 4);

        Task<(int Code, string Output, string Error)> Download(long from, long to) => FakeServer.Run(
            "atlas", "1", "--from", $"{from}", "--to", $"{to}", "--server", server.Url, "--retry-for", "0s", "--spool", _folder["spool"],
            "--api-url", atlas.Options.Api.AbsoluteUri, "--stream-url", atlas.Options.Stream.AbsoluteUri);
    }

    [Fact]
    public async Task Ingest_sends_all_that_is_known_and_then_waits_for_room()
    {
        var heap = new FakeHeap();
        await using var server = await LocalServer.Start(services => services.AddSingleton<IHeap>(heap));
        await server.Ingest(Mesh.Round(0, sources: 2));
        heap.Live = 0.7;
        string[] ingest =
            ["ingest", _folder.Write("input.jsonl", Api.Plain(Mesh.Rounds(1, 3, sources: 10))), "--batch", "10", "--server", server.Url];

        var impatient = await FakeServer.Run([.. ingest, "--retry-for", "0s"]);
        Assert.Equal(1, impatient.Code);
        Assert.Contains("24 of new pairs", impatient.Error);
        await Stored(server, 8);

        var rejectedBefore = (await server.Status()).Rejected;
        var patient = FakeServer.Run(ingest);
        await Wait.Until(async () => (await server.Status()).Rejected >= rejectedBefore + 72);
        heap.Live = 0.3;

        Assert.Equal(0, (await patient).Code);
        Assert.EndsWith("Sent 30 traceroutes: 24 new, 6 already stored, 0 late.\n", (await patient).Error);
        await Stored(server, 32);
    }

    [Fact]
    public async Task Ingest_fails_if_what_was_refused_is_stored_too_late_to_be_analysed()
    {
        await using var server = await LocalServer.Start("Limits:PairsPerSilo=2");
        await server.Ingest(Mesh.Round(0, sources: 2));
        var input = _folder.Write("input.jsonl", Api.Plain([.. Mesh.Round(1, sources: 3), .. Mesh.Rounds(2, 20, sources: 2)]));

        var (code, _, error) = await FakeServer.Run("ingest", input, "--batch", "3", "--server", server.Url);

        Assert.Equal(1, code);
        Assert.Contains("42 new, 0 already stored, 1 late.\nwarning: The server had no memory for 1 traceroute", error);
    }

    [Fact]
    public async Task The_servers_Atlas_feed_goes_on_and_loses_nothing_in_a_restart()
    {
        await using var atlas = await FakeAtlas.Start();
        atlas.Store(1, 1, _now - 100);
        await using var server = await LocalServer.Start(
            "Limits:PairsPerSilo=1", "Atlas:Measurements=1",
            $"Atlas:ApiUrl={atlas.Options.Api}", $"Atlas:StreamUrl={atlas.Options.Stream}");
        await Stored(server, 1);

        // These come only in the stream, so that no download can bring them back. Being old, each is passed on at once.
        var stream = await atlas.NextSubscriber(Wait.Cancellation);
        await stream.SendResult(FakeAtlas.Result(1, 2, _now - 2000));
        await Wait.Until(async () => (await server.Status()).Rejected > 0);
        await stream.SendResult(FakeAtlas.Result(1, 1, _now - 2000));
        await Stored(server, 2);
        await server.Restart(MoreRoom);

        await Stored(server, 3);
    }

    [Fact]
    public async Task What_the_servers_own_feeds_keep_is_taken_page_by_page_as_room_appears()
    {
        await using var server = await LocalServer.Start("Limits:PairsPerSilo=100");
        await server.Services.GetRequiredService<Ingestion>().IngestPatiently(Mesh.Round(0, sources: 2600), 0, Wait.Cancellation);
        await Stored(server, 100);

        await server.Restart("Limits:PairsPerSilo=1600");
        await Stored(server, 1600);
        await server.Restart(MoreRoom);

        await Stored(server, 2600);
        var documents = server.Services.GetRequiredService<Documents>();
        foreach (var page in Enumerable.Range(0, 3))
        {
            await Wait.Until(async () => (await documents.Read($"refused/{page}")).Reader is null);
        }
    }

    [Fact]
    public async Task The_servers_queue_drops_its_oldest_page_when_it_is_full()
    {
        await using var server = await LocalServer.Start("Limits:PairsPerSilo=1");
        var (ingestion, documents) = (server.Services.GetRequiredService<Ingestion>(), server.Services.GetRequiredService<Documents>());
        await ingestion.IngestPatiently(Mesh.Round(0, sources: 10), 0, Wait.Cancellation);
        await documents.Write("refused/bounds", Document.Pack(writer =>
        {
            writer.Number(0);
            writer.Number(RefusedQueueGrain.MaxPages - 1);
        }));

        await ingestion.IngestPatiently(Mesh.Round(0, sources: RefusedQueueGrain.PageSize + 1, firstSource: 10), 0, Wait.Cancellation);

        Assert.Null((await documents.Read("refused/0")).Reader);
        Assert.NotNull((await documents.Read($"refused/{RefusedQueueGrain.MaxPages}")).Reader);
    }

    public void Dispose() => _folder.Dispose();

    private static Task Stored(LocalServer server, int count) => Wait.Until(async () => (await server.Status()).Traceroutes == count);
}
