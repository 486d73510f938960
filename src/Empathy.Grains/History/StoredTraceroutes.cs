using System.Runtime.CompilerServices;

namespace Empathy.Grains;

/// <summary>
/// Reads stored traceroutes by time and then by pair, one per pair and instant. It holds only the blocks around one instant.
/// </summary>
internal sealed class StoredTraceroutes(IGrainFactory grains, Documents documents, ClusterSettings settings)
{
    /// <param name="query">Which to read.</param>
    /// <param name="cancellation">Ends the reading.</param>
    /// <param name="onHeld">Is told how many traceroutes are in memory, each time that more have been loaded.</param>
    public IAsyncEnumerable<Traceroute> Read(TracerouteQuery query, CancellationToken cancellation, Action<long>? onHeld = null) =>
        Merge([.. Enumerable.Range(0, settings.Partitions)], query, onHeld, cancellation);

    /// <summary>For a named target, this covers all its addresses.</summary>
    public IAsyncEnumerable<Traceroute> Read(Pair pair, DateTime? from, DateTime? to, CancellationToken cancellation)
    {
        var query = new TracerouteQuery(from, to, pair.Source, pair.Tracked.Destination);
        return Merge([Sender.PartitionOf(pair, settings.Partitions)], query, onHeld: null, cancellation)
            .Where(traceroute => traceroute.Pair.Tracked.Equals(pair.Tracked));
    }

    private async IAsyncEnumerable<Traceroute> Merge(
        int[] numbers, TracerouteQuery query, Action<long>? onHeld, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var partitions = Array.ConvertAll(numbers, number => grains.GetGrain<IPartitionGrain>(number));
        var shares = await Task.WhenAll(partitions.Select(partition => partition.Stored(query))).WaitAsync(cancellation);
        Traceroute[] logged = [.. shares.SelectMany(share => share.Logged)];
        var blocks = shares.SelectMany((share, i) => share.Blocks.Select(block =>
            new StoredBatch(block.First, block.Last, async () => Array.FindAll(await Load(block, partitions[i]), query.Matches))));
        var batches = blocks.Prepend(new StoredBatch(DateTime.MinValue, DateTime.MaxValue, () => Task.FromResult(logged)));
        await foreach (var traceroute in TracerouteMerge.InOrder(batches, onHeld, cancellation))
        {
            yield return traceroute;
        }
    }

    /// <summary>
    /// Reads a block. A partition stops listing a block before it deletes it, so a missing block that is still listed means damage.
    /// </summary>
    private async Task<Traceroute[]> Load(Block block, IPartitionGrain owner)
    {
        if (await block.Load(documents) is { } traceroutes)
        {
            return traceroutes;
        }

        var listed = await owner.Stored(new TracerouteQuery(block.First, block.First));
        return listed.Blocks.Contains(block) ? throw block.Lost(documents) : [];
    }
}
