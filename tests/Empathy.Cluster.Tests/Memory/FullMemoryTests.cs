using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests;

public class FullMemoryTests
{
    private readonly FakeHeap _heap = new();

    [Fact]
    public async Task A_nearly_full_server_refuses_new_pairs_serves_the_known_ones_and_says_so()
    {
        await using var server = await StartWithFakeHeap();
        await server.Ingest(Mesh.Rounds(0, 6));

        _heap.Live = 0.7;

        var onlyNew = await Post(server, Mesh.Round(6, firstSource: 100), HttpStatusCode.TooManyRequests);
        Assert.Equal((0, 12), (Count(onlyNew, "accepted"), Count(onlyNew, "refused")));
        var mostlyKnown = await Post(server, Mesh.Rounds(6, 6, Mesh.Detour, sources: 13), HttpStatusCode.TooManyRequests);
        Assert.Equal((72, 6, 6), (Count(mostlyKnown, "accepted"), Count(mostlyKnown, "rejected"), Count(mostlyKnown, "refused")));
        Assert.StartsWith("s12 > 203.0.113.9 at ", mostlyKnown.GetProperty("errors")[0].GetString());
        await server.AssertEqualsAnalyze([.. Mesh.Rounds(0, 6), .. Mesh.Rounds(6, 6, Mesh.Detour)]);

        await Wait.Until(async () => await server.Status() is { RefusesNewPairs: true, RefusesAllTraceroutes: false, Sources: 12 });
        Assert.Contains("new pairs are refused", await server.Http.GetStringAsync("status", Wait.Cancellation));
        await Wait.Until(() => server.Gauge("empathy.memory.pressure") == 1);
        Assert.Equal("ok\n", await server.Http.GetStringAsync("readyz", Wait.Cancellation));

        _heap.Live = 0.3;
        await Post(server, Mesh.Round(13, firstSource: 100), HttpStatusCode.OK);
        await Wait.Until(async () => !(await server.Status()).RefusesNewPairs);
    }

    [Fact]
    public async Task A_full_server_stores_nothing_but_still_analyses_and_answers()
    {
        await using var server = await StartWithFakeHeap();
        Traceroute[] stored = [.. Mesh.Rounds(0, 6), .. Mesh.Rounds(6, 6, Mesh.Detour)];
        await server.Ingest(stored);

        _heap.Live = 0.9;

        Assert.Contains("memory is full", await PostTests.Problem(server.Http.Post(Api.Plain(Mesh.Round(12))), HttpStatusCode.TooManyRequests));
        await Assert.ThrowsAsync<OverloadedException>(() => server.Client.IngestAsync(Mesh.Round(12), Wait.Cancellation));
        await server.AssertEqualsAnalyze(stored);
        Assert.Equal(Api.Plain(stored), await server.Http.GetByteArrayAsync("v1/traceroutes", Wait.Cancellation));
        await Wait.Until(async () => (await server.Status()).RefusesAllTraceroutes);
    }

    [Fact]
    public async Task The_most_pairs_hold_across_a_restart_and_expired_pairs_make_room()
    {
        await using var server = await LocalServer.Start("Limits:PairsPerSilo=12", "MaxGap=1h");
        await server.Ingest(Mesh.Rounds(0, 2));
        await server.Restart();
        var newcomer = Mesh.Round(2, sources: 1, firstSource: 12);

        // Orleans clients take an answer to mean that all is stored.
        await Assert.ThrowsAsync<OverloadedException>(() => server.Client.IngestAsync(newcomer, Wait.Cancellation));

        await server.Ingest(Mesh.Rounds(2, 20, sources: 8));
        await Wait.Until(async () => (await server.Status()).Pairs == 8);
        Assert.Equal(1, (await server.Ingest(Mesh.Round(22, sources: 1, firstSource: 12))).Accepted);
    }

    [Fact]
    public async Task A_real_process_with_a_small_heap_outlasts_a_flood_of_new_pairs()
    {
        using var folder = new ScratchFolder();
        using var silo = new SiloProcess("--data", folder.Root) { Environment = { ["DOTNET_GCHeapHardLimit"] = $"{256 << 20:x}" } };
        await silo.Start();

        using var huge = await silo.Http.Post(Api.Plain(Mesh.Round(0, sources: 300_000)));
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, huge.StatusCode);

        var status = HttpStatusCode.OK;
        for (var first = 0; status == HttpStatusCode.OK && first < 500_000; first += 5_000)
        {
            var batch = Enumerable.Range(first, 5_000).Select(i => Mesh.One($"s{i % 100}", Mesh.TimeOf(0), destination: $"d{i / 100}"));
            status = (await silo.Http.Post(Api.Plain(batch))).StatusCode;
        }

        Assert.Equal(HttpStatusCode.TooManyRequests, status);
        await silo.Child.Says("New pairs are refused");
        var known = Enumerable.Range(0, 5_000).Select(i => Mesh.One($"s{i % 100}", Mesh.TimeOf(1), destination: $"d{i / 100}"));
        Assert.Equal(HttpStatusCode.OK, (await silo.Http.Post(Api.Plain(known))).StatusCode);
        Assert.True((await silo.Status()).RefusesNewPairs);
    }

    private static int Count(JsonElement answer, string name) => answer.GetProperty(name).GetInt32();

    private static async Task<JsonElement> Post(LocalServer server, Traceroute[] traceroutes, HttpStatusCode expected)
    {
        using var response = await server.Http.Post(Api.Plain(traceroutes));
        Assert.Equal(expected, response.StatusCode);
        return await response.Content.ReadFromJsonAsync<JsonElement>();
    }

    private Task<LocalServer> StartWithFakeHeap() => LocalServer.Start(services => services.AddSingleton<IHeap>(_heap));
}
