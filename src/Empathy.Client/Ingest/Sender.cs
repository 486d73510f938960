namespace Empathy.Client;

/// <summary>What became of a batch.</summary>
/// <param name="Stored">The counts of the stored traceroutes.</param>
/// <param name="Refused">The traceroutes that were not stored, because there is no memory for new pairs.</param>
internal sealed record SendResult(IngestResult Stored, IReadOnlyList<Traceroute> Refused);

/// <summary>Splits a batch by partition, and tells the clock once all of it is stored.</summary>
internal sealed class Sender(IGrainFactory grains)
{
    /// <summary>The most traceroutes in one message.</summary>
    private const int SliceSize = 10_000;

    private readonly IClockGrain _clock = grains.GetGrain<IClockGrain>(0);

    // A cached reading, which other senders may have made stale. The only effect is that a traceroute can be analysed although it could
    // have been classed as late.
    private volatile ClockReading? _reading;

    public static int PartitionOf(Pair pair, int partitions) => (int)Math.BigMul(pair.Tracked.Hash, (ulong)partitions, out _);

    /// <param name="traceroutes">The batch.</param>
    /// <param name="rejected">How many other records in the same input were rejected. The clock keeps their total.</param>
    /// <param name="cancellation">Stops the waiting. Calls that were already sent still complete.</param>
    public async Task<SendResult> Send(IReadOnlyList<Traceroute> traceroutes, long rejected, CancellationToken cancellation)
    {
        var reading = _reading;
        if (reading is null)
        {
            reading = await _clock.Read().WaitAsync(cancellation).ConfigureAwait(false);
            _reading = reading;
        }

        var results = await StoreAll(traceroutes, reading, cancellation).ConfigureAwait(false);
        var stored = results.Aggregate(default(IngestResult), (sum, result) => sum.Plus(result.Stored));
        var refused = results.SelectMany(result => result.Refused).ToList();

        // What was refused must not move the clock.
        var refusedPairs = refused.Select(traceroute => traceroute.Pair).ToHashSet();
        var times = traceroutes
            .Where(traceroute => !refusedPairs.Contains(traceroute.Pair))
            .Select(traceroute => (traceroute.Pair.Source, traceroute.Time));
        var spans = SourceSpan.Of(times, reading.LongestPause);
        _reading = await _clock.Observe(spans, rejected + refused.Count).WaitAsync(cancellation).ConfigureAwait(false);
        return new SendResult(stored, refused);
    }

    private async Task<SendResult[]> StoreAll(IReadOnlyList<Traceroute> traceroutes, ClockReading reading, CancellationToken cancellation)
    {
        try
        {
            var shares = traceroutes.GroupBy(traceroute => PartitionOf(traceroute.Pair, reading.Partitions));
            return await Task.WhenAll(shares.Select(share => Store(share, reading.LateBefore, cancellation))).ConfigureAwait(false);
        }
        catch
        {
            // A reanalysis may have changed the number of partitions.
            _reading = null;
            throw;
        }
    }

    private async Task<SendResult> Store(IGrouping<int, Traceroute> share, DateTime lateBefore, CancellationToken cancellation)
    {
        var partition = grains.GetGrain<IIngestGrain>(share.Key);
        var stored = default(IngestResult);
        List<Traceroute> refused = [];

        // Sort by time before slicing. Appending to a pair's history is cheaper than inserting earlier traceroutes.
        var ordered = share.Count() > SliceSize ? share.OrderBy(traceroute => traceroute.Time) : share.AsEnumerable();
        foreach (var slice in ordered.Chunk(SliceSize))
        {
            var result = await partition.Store(new TracerouteBatch(slice), lateBefore).WaitAsync(cancellation).ConfigureAwait(false);
            stored = stored.Plus(result.Stored);
            refused.AddRange(result.Refused.Select(index => slice[index]));
        }

        return new SendResult(stored, refused);
    }
}
