using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests;

/// <summary>What a server says of silences and outages while their traceroutes are still coming.</summary>
public class HarmTests
{
    private const int Sources = 4;
    private const int Destinations = 6;
    private const int RoundsPerHour = 12;

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public async Task A_silence_becomes_the_outage_that_its_traceroutes_turn_out_to_show(int normalRoundsHeldUp)
    {
        await using var server = await LocalServer.Start("Threshold=auto");
        var (silentFrom, downFrom) = (40, 40 + normalRoundsHeldUp);
        var all = Rounds(0, 50, isDown: (round, source, _) => source == 0 && round >= downFrom);
        var isHeldUp = all.ToLookup(one => one.Pair.Source == "s0" && one.Time >= TimeOf(silentFrom));
        await server.Ingest(isHeldUp[false]);
        await server.CaughtUp();
        var silence = Assert.Single(await server.List());
        Assert.Equal(IncidentKind.Silence, ((Incident)silence.Head).Kind);

        await server.Ingest(isHeldUp[true]);

        await server.AssertComesToEqualAnalyze(all);
        Assert.Equal(IncidentKind.Outage, (await server.Client.GetIncidentAsync(silence.Id, Wait.Cancellation))?.Kind);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(100_000)]
    public async Task A_source_that_uploads_every_hour_is_not_silent_in_between_even_after_a_restart(int checkpointAfter)
    {
        await using var server = await LocalServer.Start("Threshold=auto", "Lateness=2h", $"Tuning:CheckpointAfter={checkpointAfter}");
        for (var hour = 0; hour < 4; hour++)
        {
            var isHeldUp = Rounds(hour * RoundsPerHour, RoundsPerHour).ToLookup(one => one.Pair.Source == "s0");
            foreach (var third in isHeldUp[false].Chunk(isHeldUp[false].Count() / 3))
            {
                await server.Ingest(third);
                await server.CaughtUp();
            }

            await server.Ingest(isHeldUp[true]);
            await (hour == 1 ? server.Restart() : Task.CompletedTask);
        }

        Assert.Equal(0, (await server.Status()).Revision);
    }

    [Fact]
    public async Task No_source_is_silent_when_the_whole_feed_pauses()
    {
        await using var server = await LocalServer.Start("Threshold=auto");
        await server.Ingest(Rounds(0, 20));
        await server.CaughtUp();

        // The partitions store a batch before the clock hears of it.
        var resumed = Rounds(30, 1);
        foreach (var share in resumed.Where(one => one.Pair.Source == "s0").GroupBy(one => Sender.PartitionOf(one.Pair, partitions: 3)))
        {
            await server.Services.GetRequiredService<IGrainFactory>().GetGrain<IIngestGrain>(share.Key).Store(new TracerouteBatch([.. share]), Traceroute.EarliestTime);
        }

        await server.CaughtUp();
        await server.Ingest([.. resumed, .. Rounds(31, 3)]);
        await server.CaughtUp();

        Assert.Equal(0, (await server.Status()).Revision);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(10)]
    public async Task An_outage_that_a_flush_made_final_is_not_reported_again_and_still_ends(int roundsUntilFlush)
    {
        await using var server = await LocalServer.Start("Threshold=auto", "MaxGap=2h");
        static bool IsDown(int round, int source, int destination) => destination == 0 && round is >= 40 and < 100;
        await server.Ingest(Rounds(0, 40 + roundsUntilFlush, IsDown));
        await server.Flush();
        var flushed = Assert.Single(await server.List());

        await server.Ingest(Rounds(40 + roundsUntilFlush, 50 - roundsUntilFlush, IsDown));
        await server.Restart();
        await server.Ingest(Rounds(90, 20, IsDown));
        await server.Flush();

        var outage = (Incident)Assert.Single(await server.List(), one => ((Incident)one.Head).Kind != IncidentKind.Recovery).Head;
        Assert.Equal((flushed.Id, TimeOf(100).AddSeconds(Sources - 1)), (outage.Id, outage.Over));
    }

    private static DateTime TimeOf(int round) => At(round * 3600 / RoundsPerHour);

    private static Traceroute[] Rounds(int first, int count, Func<int, int, int, bool>? isDown = null) =>
    [
        .. from round in Enumerable.Range(first, count)
           from source in Enumerable.Range(0, Sources)
           from destination in Enumerable.Range(0, Destinations)
           let pair = new Pair($"s{source}", $"203.0.113.{destination + 1}")
           let rest = isDown?.Invoke(round, source, destination) == true ? "" : $"192.0.2.{destination + 1} {pair.Destination}"
           select new Traceroute(pair, TimeOf(round).AddSeconds(source), TracePath.Parse($"198.18.{source}.1 {rest}")),
    ];
}
