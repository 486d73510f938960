namespace Empathy.Client;

/// <summary>Splits a batch by partition, and tells the clock once all of it is stored.</summary>
internal sealed class Sender(IGrainFactory grains)
{
    /// <summary>The most traceroutes in one message.</summary>
    private const int SliceSize = 10_000;

    private readonly IClockGrain _clock = grains.GetGrain<IClockGrain>(0);

    // It may lag behind what other senders have heard, which only lets a traceroute be analysed that could have been called late.
    private volatile ClockReading? _reading;

    public static int PartitionOf(Pair pair, int partitions) => (int)Math.BigMul(pair.Hash, (ulong)partitions, out _);

    public async Task<IngestResult> Send(IReadOnlyList<Traceroute> traceroutes, long rejected, CancellationToken cancellation)
    {
        var reading = _reading ??= await _clock.Read().WaitAsync(cancellation).ConfigureAwait(false);
        var results = await Task.WhenAll(traceroutes
            .GroupBy(traceroute => PartitionOf(traceroute.Pair, reading.Partitions))
            .Select(share => Append(share, reading.LateBefore, cancellation))).ConfigureAwait(false);

        var spans = SourceSpan.Of(traceroutes.Select(traceroute => (traceroute.Pair.Source, traceroute.Time)));
        _reading = await _clock.Hear(spans, rejected).WaitAsync(cancellation).ConfigureAwait(false);
        return results.Aggregate(default(IngestResult), (sum, result) => sum.Plus(result));
    }

    private async Task<IngestResult> Append(IGrouping<int, Traceroute> share, DateTime lateBefore, CancellationToken cancellation)
    {
        var partition = grains.GetGrain<IIngestGrain>(share.Key);
        var result = default(IngestResult);

        // In time order, each slice continues its pairs, which is cheaper than going back.
        foreach (var slice in (share.Count() > SliceSize ? share.OrderBy(traceroute => traceroute.Time) : share.AsEnumerable()).Chunk(SliceSize))
        {
            result =
                result.Plus(await partition.Append(new TracerouteBatch(slice), lateBefore).WaitAsync(cancellation).ConfigureAwait(false));
        }

        return result;
    }
}
