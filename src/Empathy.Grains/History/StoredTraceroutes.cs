using System.Runtime.CompilerServices;

namespace Empathy.Grains;

/// <summary>
/// Reads stored traceroutes by time and then by pair, one per pair and instant. It holds only the blocks around one instant.
/// </summary>
internal sealed class StoredTraceroutes(IGrainFactory grains, Documents documents, ClusterSettings settings)
{
    private static readonly Comparer<Traceroute> Order = Comparer<Traceroute>.Create((x, y) =>
        x.Time != y.Time ? x.Time.CompareTo(y.Time) : !x.Pair.Equals(y.Pair) ? x.Pair.CompareTo(y.Pair) : Traceroute.Compare(x, y));

    public IAsyncEnumerable<Traceroute> Read(TracerouteQuery query, CancellationToken cancellation) =>
        Merge(Enumerable.Range(0, settings.Partitions), query, cancellation);

    public IAsyncEnumerable<Traceroute> Read(Pair pair, DateTime? from, DateTime? to, CancellationToken cancellation) =>
        Merge([Sender.PartitionOf(pair, settings.Partitions)], new TracerouteQuery(from, to, pair.Source, pair.Destination), cancellation)
            .Where(traceroute => traceroute.Pair.Equals(pair));

    private async IAsyncEnumerable<Traceroute> Merge(
        IEnumerable<int> partitions, TracerouteQuery query, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var shares = await Task.WhenAll(partitions.Select(number => grains.GetGrain<IPartitionGrain>(number).Stored(query)))
            .WaitAsync(cancellation);
        var blocks = new Queue<Block>(shares.SelectMany(share => share.Blocks).OrderBy(block => block.First));
        var heads = new PriorityQueue<IEnumerator<Traceroute>, Traceroute>(Order);
        Advance(shares.SelectMany(share => share.Logged).Order(Order).GetEnumerator());

        for (Traceroute? last = null; blocks.Count + heads.Count > 0;)
        {
            if (!heads.TryPeek(out _, out var next) || (blocks.Count > 0 && blocks.Peek().First <= next.Time))
            {
                var traceroutes = await blocks.Dequeue().Load(documents).WaitAsync(cancellation);
                Advance(traceroutes.Where(query.Matches).ToArray().Order(Order).GetEnumerator());
                continue;
            }

            if (last?.Time != next.Time || !last.Value.Pair.Equals(next.Pair))
            {
                yield return next;
            }

            last = next;
            Advance(heads.Dequeue());
        }

        void Advance(IEnumerator<Traceroute> run)
        {
            if (run.MoveNext())
            {
                heads.Enqueue(run, run.Current);
            }
        }
    }
}
