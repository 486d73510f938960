using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests;

public class OddFeedTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(40)]
    [InlineData(-20)]
    public async Task A_probe_years_off_raises_no_incident_and_stalls_nothing(int years)
    {
        await using var server = await LocalServer.Start();
        for (var round = 0; round < 130; round += 10)
        {
            await server.Ingest(Mesh.Rounds(round, 10, sources: 1).Select(t => Mesh.One("wrong", t.Time.AddYears(years))));
            Assert.Equal(0, (await server.Ingest(Mesh.Rounds(round, 10, round < 10 ? Mesh.Usual : Mesh.Detour))).Late);
        }

        await server.Settled(Mesh.TimeOf(15));

        var incident = Assert.Single(await server.List());
        Assert.Equal((12, IncidentState.Final), (incident.Impact, incident.State));
        Assert.Equal(years switch { < 0 => 120, > 10 => 130, _ => 0 }, (await server.Status()).Late);
    }

    [Fact]
    public async Task A_flush_gives_out_what_a_probe_ahead_saw_once_and_makes_nobody_late()
    {
        await using var server = await LocalServer.Start();
        var ahead = Enumerable.Range(0, 8)
            .SelectMany(round => Enumerable.Range(1, 12).Select(i => Mesh.One("wrong", Mesh.TimeOf(round).AddYears(1), round < 4 ? "a" : "b", $"d{i}")));
        Traceroute[] first = [.. ahead, .. Mesh.Rounds(0, 8)];
        await server.Ingest(first);
        Assert.True(Assert.Single((await server.AssertEqualsAnalyze(first)).Incidents).IsLocal);

        var second = Mesh.Rounds(8, 8, Mesh.Detour);
        Assert.Equal(0, (await server.Ingest(second)).Late);

        Assert.Equal(2, (await server.AssertEqualsAnalyze([.. first, .. second], hasSourceAhead: true)).Incidents.Count);
    }

    [Fact]
    public async Task Probes_that_fall_silent_are_one_silence_and_stall_nothing()
    {
        await using var server = await LocalServer.Start();
        await server.Ingest(Mesh.Rounds(0, 10, sources: 30));

        await server.Ingest(Mesh.Rounds(10, 220, sources: 3));

        await server.Settled(Mesh.TimeOf(100));
        Assert.Equal(IncidentKind.Silence, ((Incident)Assert.Single(await server.List()).Head).Kind);
        Assert.Equal(3, (await server.Status()).Pairs);
        Assert.Equal(
            27, (await server.Services.GetRequiredService<Queries>().SilentSources(TimeSpan.FromHours(6), 100, Wait.Cancellation)).Count);
    }

    [Fact]
    public async Task A_feed_that_stops_for_a_day_raises_no_incident_and_stalls_nothing()
    {
        await using var server = await LocalServer.Start();
        await server.Ingest(Mesh.Rounds(0, 10));

        // The route has changed meanwhile, but nobody can say when.
        Assert.Equal(0, (await server.Ingest(Mesh.Rounds(107, 120, Mesh.Detour))).Late);

        await server.Settled(Mesh.TimeOf(110));
        Assert.Empty(await server.List());
    }

    [Fact]
    public async Task A_single_source_gets_final_results()
    {
        await using var server = await LocalServer.Start("Threshold=0");

        await server.Ingest([.. Mesh.Rounds(0, 10, sources: 1), .. Mesh.Rounds(10, 120, Mesh.Detour, sources: 1)]);

        await server.Settled(Mesh.TimeOf(15));
        Assert.Equal(IncidentState.Final, Assert.Single(await server.List()).State);
    }

    [Fact]
    public async Task A_late_traceroute_is_stored_and_counted_once_also_after_a_restart()
    {
        await using var server = await LocalServer.Start();
        var onTime = Mesh.Rounds(1, 400);
        await server.Ingest(onTime);
        await server.Settled(Mesh.TimeOf(200));
        await server.Restart();
        var late = Mesh.Round(0, Mesh.Detour);

        Assert.Equal(new IngestResult(0, 12, 0), await server.Ingest(late));
        Assert.Equal(new IngestResult(4812, 0, 4812), await server.Ingest([.. late, .. onTime]));

        Assert.Equal(12, (await server.Status()).Late);
        var stored = server.Services.GetRequiredService<Queries>().Traceroutes(new(), Wait.Cancellation);
        Assert.Equal(late.Concat(onTime), await stored.ToListAsync(Wait.Cancellation));
        await server.AssertEqualsAnalyze(onTime);
    }
}
