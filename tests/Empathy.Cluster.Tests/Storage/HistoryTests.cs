using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests;

public class HistoryTests
{
    [Fact]
    public async Task Large_entries_that_a_checkpoint_has_copied_into_blocks_are_read_back_and_known_as_duplicates()
    {
        await using var server = await LocalServer.Start("Tuning:CheckpointAfter=1");
        var rounds = Enumerable.Range(0, 12).Select(LargeRound).ToArray();
        foreach (var round in rounds)
        {
            await server.Ingest(round);
        }

        var partition = server.Services.GetRequiredService<IGrainFactory>().GetGrain<IPartitionGrain>(0);
        await Wait.Until(async () => (await partition.Stored(new TracerouteQuery())).Blocks.Length > 0);
        await server.Restart();
        await server.Ingest(rounds[0]);

        var stored = server.Services.GetRequiredService<Queries>().Traceroutes(new(), Wait.Cancellation);
        Assert.Equal(rounds.SelectMany(round => round).OrderBy(t => t.Time).ThenBy(t => t.Pair), await stored.ToListAsync(Wait.Cancellation));
        Assert.Equal(0, (await server.Status()).Late);
    }

    /// <summary>Enough for each partition's entry to be copied as it is. The paths have IPv4 and IPv6 addresses, and names.</summary>
    private static Traceroute[] LargeRound(int round) =>
    [
        .. from pair in Enumerable.Range(0, 1_800)
           let path = TracePath.Parse($"198.51.{pair / 256}.{pair % 256} * 2001:db8::{pair % 7}|r{pair % 3}.example 203.0.113.9")
           select new Traceroute(new Pair($"s{pair}", "203.0.113.9"), Mesh.TimeOf(round).AddSeconds(pair % 50), path),
    ];
}
