using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using Empathy.Cluster.Tests.OnCall;
using Empathy.Simulation;
using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests;

public sealed class RestoreTests : IDisposable
{
    private const int Day = 96;

    private readonly ScratchFolder _folder = new();

    private string Backup => _folder["backup.jsonl.gz"];

    [Fact]
    public async Task Reports_that_have_outlived_their_traceroutes_come_back_and_the_analysis_goes_on()
    {
        var network = new SimulationOptions { Sources = 8, Destinations = 3, Duration = TimeSpan.FromDays(14), Failures = 40, Noise = Noise.Clean };
        var isEarly = new Simulator(network).Traceroutes().ToLookup(traceroute => traceroute.Time < network.Start.AddDays(12));
        await using var old = await LocalServer.Start("Threshold=auto", "Retention=5d");
        await using var restored = await LocalServer.Start("Threshold=auto", "Partitions=2");
        await old.Feed(isEarly[true]);
        await old.Settled(network.Start.AddDays(10.5));
        await Wait.Until(async () => (await FirstStored(old)).Time > network.Start.AddDays(5));
        await old.Empathy("backup", Backup);

        await restored.Empathy("ingest", Backup, "--strict");
        await restored.Restart();
        await restored.Empathy("ingest", Backup, "--strict");

        Assert.True((await old.List()).Count(incident => incident.Head.Window.End < network.Start.AddDays(5)) > 10);
        foreach (var server in new[] { old, restored })
        {
            await server.Feed(isEarly[false]);
            await server.Flush();
        }

        // Its pairs began to learn at another time, so their usual round trips differ slightly.
        static string Comparable(string report) => Regex.Replace(Reports.WithoutRepeats(report), """("rttBefore"|"before":{"rtt"):[0-9.]+""", "");
        Assert.Equal((await Everything(old)).Select(Comparable), (await Everything(restored)).Select(Comparable));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Notes_names_and_old_ids_survive_a_pipe(bool isPacked)
    {
        await using var old = await LocalServer.Start();
        await using var restored = await LocalServer.Start();
        await old.Ingest([.. Mesh.Rounds(0, 6, sources: 20), .. Mesh.Round(6, Mesh.Detour, sources: 14)]);
        await Wait.Until(async () => (await old.List()).Count == 1);
        var firstId = (await old.List())[0].Id;
        await old.Empathy("ack", firstId, "--note", "ticket 7");
        await old.Empathy("mute", "add", "--source", "s1", "--for", "1d", "--reason", "moving");
        await old.Services.GetRequiredService<HostNameStore>().Add(new Dictionary<string, string> { ["192.0.2.77"] = "gone.example.net" }, Wait.Cancellation);
        await old.Ingest([.. Mesh.Round(6, Mesh.Detour, sources: 6, firstSource: 14), .. Mesh.Rounds(7, 4, Mesh.Detour, sources: 20)]);
        await old.Flush();
        await old.Empathy("backup", Backup);

        var (code, error) = await IngestFromPipe(restored, isPacked ? await File.ReadAllBytesAsync(Backup, Wait.Cancellation) : Unpacked());

        Assert.True(code == 0, error);
        Assert.Contains("Restored 1 final incident, 1 host name, 1 mute and 1 acknowledgement.", error);
        Assert.Equal(await Everything(old), await Everything(restored));
        Assert.Equal(20, (await restored.Client.GetIncidentAsync(firstId, Wait.Cancellation))?.Impact);
        Assert.Equal($"{await old.Http.Json("v1/notes")}", $"{await restored.Http.Json("v1/notes")}");
        Assert.Equal("gone.example.net", Assert.Single(await restored.Services.GetRequiredService<HostNameStore>().All(Wait.Cancellation)).Value);

        var analysed = await FakeServer.Run("analyze", Backup, "--strict", "--threshold", "10", "--format", "jsonl");
        Assert.Contains((await old.List())[0].Id, analysed.Output);
        Assert.DoesNotContain("warning", analysed.Error);
    }

    [Fact]
    public async Task An_outage_that_was_open_ends_after_the_restore()
    {
        Traceroute[] down = [.. Mesh.Rounds(10, 2 * Day).Select(traceroute => traceroute with { Path = TracePath.Parse("192.0.2.1"), Rtt = null })];
        await using var old = await LocalServer.Start();
        await using var restored = await LocalServer.Start();
        await old.Feed([.. Mesh.Rounds(0, 10), .. down]);
        await old.Settled(Mesh.TimeOf(20));
        await old.Empathy("backup", Backup);
        var outage = Assert.Single(await old.List());

        await restored.Empathy("ingest", Backup, _folder.Write("later.jsonl", Api.Plain(Mesh.Rounds(10 + (2 * Day), 8))));

        await Wait.Until(async () => (await restored.Client.GetIncidentAsync(outage.Id, Wait.Cancellation))?.Over is not null);
    }

    [Fact]
    public async Task Flapping_that_a_flush_had_closed_is_reported_when_it_goes_on()
    {
        Traceroute[] Flaps(int first, int count) =>
            [.. Enumerable.Range(first, count).SelectMany(turn => Mesh.Rounds(turn * 8, 8, turn % 2 == 0 ? Mesh.Usual : Mesh.Detour))];
        await using var old = await LocalServer.Start();
        await using var restored = await LocalServer.Start();
        await old.Ingest(Flaps(0, 9));
        await old.Flush();
        await old.Empathy("backup", Backup);
        Assert.Contains(await old.Http.Incidents(), incident => incident.Kind == IncidentKind.Flapping);

        await restored.Empathy("ingest", Backup, _folder.Write("later.jsonl", Api.Plain(Flaps(9, 2))), "--flush");

        Assert.Subset((await restored.List()).Select(incident => incident.Id).ToHashSet(), (await old.List()).Select(incident => incident.Id).ToHashSet());
        Assert.Contains(await restored.Http.Incidents(), incident => incident.End > Mesh.TimeOf(9 * 8));
    }

    [Fact]
    public async Task A_server_with_traceroutes_of_its_own_loses_none_of_its_reports()
    {
        await using var old = await LocalServer.Start();
        await using var busy = await LocalServer.Start();
        await old.Ingest([.. Mesh.Rounds(0, 8), .. Mesh.Rounds(8, 30, Mesh.Detour)]);
        await old.Flush();
        await old.Empathy("backup", Backup);
        await busy.Ingest(Enumerable.Range(0, 16).SelectMany(round => Mesh.Round(round, round < 8 ? "a.example" : "b.example", firstSource: 50)));

        await busy.Empathy("ingest", Backup, "--flush");

        // Its own sources stop while those of the backup go on, which is a silence.
        Assert.Equal(["198.51.100.1", "a.example", "s50"], (await busy.List()).Select(incident => incident.Head.Addresses[0].Text).Order());
    }

    [Fact]
    public async Task An_incident_too_large_for_one_line_is_restored()
    {
        var random = new Random(1);
        var small = MadeUp.Incident("ilarge", IncidentKind.Outage);
        var transitions = Enumerable.Range(0, 60_000).Select(_ => small.Transitions[0] with { Pair = new Pair($"s{random.NextInt64()}", MadeUp.Target) });
        await using var old = await LocalServer.Start();
        await using var restored = await LocalServer.Start();
        await old.Plant(Planted.Final(small with { Transitions = [.. transitions.OrderBy(transition => transition.Pair)] }));
        await old.Ingest(Mesh.Round(0));
        await old.Empathy("backup", Backup);

        await restored.Empathy("ingest", Backup);

        Assert.Contains("\"continues\":true", Encoding.UTF8.GetString(Unpacked()));
        Assert.Equal(60_000, (await restored.Client.GetIncidentAsync("ilarge", Wait.Cancellation))?.Impact);
    }

    [Theory]
    [InlineData("cut off", "the backup is cut off after 191 traceroutes")]
    [InlineData("damaged", "the reports in the backup are damaged")]
    public async Task A_restore_that_is_not_whole_fails_and_still_stores_the_traceroutes(string fault, string words)
    {
        await using var old = await LocalServer.Start();
        await using var restored = await LocalServer.Start();
        await old.Ingest([.. Mesh.Rounds(0, 8), .. Mesh.Rounds(8, 8, Mesh.Detour)]);
        await old.Flush();
        await old.Empathy("backup", Backup);
        var text = Encoding.UTF8.GetString(Unpacked());
        var middle = text.IndexOf("\"data\"", StringComparison.Ordinal) + 60;
        text = fault == "cut off" ? string.Join('\n', text.Split('\n')[..^3]) + "\n" : text.Remove(middle, 4).Insert(middle, "Zz0z");

        var (code, error) = await IngestFromPipe(restored, Encoding.UTF8.GetBytes(text));

        Assert.True(code == 1 && error.Contains($"error: (standard input): {words}", StringComparison.Ordinal), error);
        Assert.InRange((await restored.Status()).Traceroutes, 191, 192);
    }

    [Theory]
    [InlineData("nonsense")]
    [InlineData("""{"source":"a"}""")]
    [InlineData("""{"empathyBackup":"reports","data":"AAAA"}""")]
    [InlineData("""{"empathyBackup":"reports","data":"AAAA","continues":true}""")]
    public async Task The_route_refuses_what_is_no_part_of_a_backup(string body)
    {
        await using var server = await LocalServer.Start();

        Assert.StartsWith("400 The body ", await server.Http.Outcome("POST /v1/backup", body));
    }

    [Fact]
    public async Task A_backup_of_release_0_2_0_is_restored_whole_also_from_a_pipe()
    {
        var fixture = Path.Combine(TestData.Repository, "tests/Empathy.Cluster.Tests/Fixtures/backup-version-2.jsonl.gz");
        var bytes = await File.ReadAllBytesAsync(fixture, Wait.Cancellation);
        await using var fromFile = await LocalServer.Start();
        await using var fromPipe = await LocalServer.Start();

        await fromFile.Empathy("ingest", fixture, "--strict");
        Assert.Equal(0, (await IngestFromPipe(fromPipe, bytes)).Code);

        foreach (var server in new[] { fromFile, fromPipe })
        {
            await server.Flush();
            var incident = Assert.Single(await server.Http.Incidents());
            Assert.Equal((192, "ticket 7", "moving"), ((await server.Status()).Traceroutes, incident.Acknowledgements?[0].Note, incident.Muted?.Reason));
            Assert.Equal("core.example.net", Assert.Single(await server.Services.GetRequiredService<HostNameStore>().All(Wait.Cancellation)).Value);
        }

        Assert.Contains("1 mute and 1 acknowledgement", (await FakeServer.Run("backup", fixture, "--verify")).Error);
        bytes[bytes.AsSpan().IndexOf("moving"u8)]++;
        Assert.Contains("acknowledgements are damaged", (await FakeServer.Run("backup", _folder.Write("bad.gz", bytes), "--verify")).Error);
    }

    public void Dispose() => _folder.Dispose();

    private static ValueTask<Traceroute> FirstStored(LocalServer server) =>
        server.Services.GetRequiredService<Queries>().Traceroutes(new(), Wait.Cancellation).FirstAsync(Wait.Cancellation);

    private static async Task<string[]> Everything(LocalServer server) =>
    [
        .. (await server.Http.Json("v1/incidents?detail=paths&limit=1000")).GetProperty("items").EnumerateArray().Select(item => $"{item}"),
        .. (await server.Http.Json("v1/events?detail=paths&limit=1000")).GetProperty("items").EnumerateArray().Select(item => $"{item}"),
    ];

    private static async Task<(int Code, string Error)> IngestFromPipe(LocalServer server, byte[] input)
    {
        // What a decompressor gives cannot seek, like a pipe.
        using var pipe = new GZipStream(new MemoryStream(BackupTests.Gzip(input)), CompressionMode.Decompress);
        var (code, _, error) = await FakeServer.Run(pipe, "ingest", "-", "--server", server.Url);
        return (code, error);
    }

    private byte[] Unpacked()
    {
        using var unpacked = new MemoryStream();
        using var gzip = new GZipStream(File.OpenRead(Backup), CompressionMode.Decompress);
        gzip.CopyTo(unpacked);
        return unpacked.ToArray();
    }
}
