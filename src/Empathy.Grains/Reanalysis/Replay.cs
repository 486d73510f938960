namespace Empathy.Grains;

/// <summary>
/// Feeds the traceroutes of the earlier generation to the grains of the current one. They go in time order, so none is late.
/// The clock hears of a batch only once it is stored, so the clock's time is also the place to carry on from after a crash.
/// </summary>
internal sealed class Replay(
    Label label, ReanalysisProgress progress, IGrainFactory grains, Documents documents, ClusterSettings settings, TimeProvider time)
{
    private const int BatchSize = 10_000;

    /// <summary>
    /// Backpressure: while the lag is above <see cref="UsualLag"/>, the replay sends at most this many more traceroutes per pair, and then
    /// waits.
    /// </summary>
    private const int MaxLeadPerPair = 8;

    private static readonly TimeSpan UsualLag = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(500);

    private readonly IClockGrain _clock = grains.GetGrain<IClockGrain>(0);
    private readonly ICoordinatorInside _coordinator = grains.GetGrain<ICoordinatorInside>(0);

    // The traceroutes that were sent since the analysis last had its usual lag.
    private long _lead;

    /// <summary>Returns once all traceroutes are durable in the current generation, and show in its reports.</summary>
    public async Task Run(CancellationToken cancellation)
    {
        ReplayContext.Enter();
        var source = label.Source!;
        var stored = (await StoredPartition.OpenAll(documents, source)).SelectMany(partition => partition.Batches).ToList();
        var earlierClock = (await ClockState.Load(documents, source.Number, settings)).State.Watermark;

        // The coordinator copies the earlier reports before its first cycle.
        await WaitForAnalysis(cancellation);
        await Feed(stored, earlierClock.Time ?? DateTime.MaxValue, cancellation);
        var wasAllFinal = stored.Count > 0 && stored.TrueForAll(batch => batch.Last <= earlierClock.FlushedAt);
        if (wasAllFinal && label.DiscardAfter is null)
        {
            await _coordinator.Flush().WaitAsync(cancellation);
        }

        await WaitForAnalysis(cancellation);
        await WaitUntil(IsClockSaved, cancellation);
    }

    private async Task Feed(List<StoredBatch> stored, DateTime clockLimit, CancellationToken cancellation)
    {
        var wanted = new TracerouteQuery((await _clock.Read()).Clock, label.DiscardAfter);
        var remaining = stored.Where(batch => wanted.Overlaps(batch.First, batch.Last));
        await foreach (var batch in TracerouteMerge.InOrder(remaining, onHeld: null, cancellation).Where(wanted.Matches).Chunk(BatchSize))
        {
            await Retry(() => Send(batch, clockLimit), cancellation);
            var reached = batch[^1].Time;
            progress.Reach(reached, ReplayEstimate.Share(stored, reached, label.DiscardAfter ?? DateTime.MaxValue));
            _lead += batch.Length;
            await WaitUntil(IsAnalysisKeepingUp, cancellation);
        }
    }

    /// <summary>
    /// Stores a batch, and tells the clock only the times up to the previous generation's clock. In a replay by time, a source that runs
    /// ahead of the others comes last and alone, and the clock would otherwise follow it.
    /// </summary>
    private async Task Send(Traceroute[] batch, DateTime clockLimit)
    {
        var lateBefore = (await _clock.Read()).LateBefore;
        var shares = batch.GroupBy(traceroute => Sender.PartitionOf(traceroute.Pair, settings.Partitions));
        var results = await Task.WhenAll(
            shares.Select(share => grains.GetGrain<IIngestGrain>(share.Key).Store(new TracerouteBatch([.. share]), lateBefore)));
        if (Array.Exists(results, result => result.Refused.Length > 0))
        {
            throw new OverloadedException("There is no memory for all the stored pairs. Add memory or silos.");
        }

        var times = batch.Where(t => t.Time <= clockLimit).Select(t => (t.Pair.Source, t.Time));
        await _clock.Observe(SourceSpan.Of(times, settings.LongestPause), rejected: 0);
    }

    /// <summary>Waits until all that is stored by now shows in the reports.</summary>
    private Task WaitForAnalysis(CancellationToken cancellation)
    {
        var began = time.GetTimestamp();
        return WaitUntil(
            async () =>
            {
                var hasCaughtUp = await _coordinator.HasCaughtUp();
                var waited = time.GetElapsedTime(began);
                return (await ReadStatus()).LagSeconds < waited.TotalSeconds && hasCaughtUp;
            },
            cancellation);
    }

    /// <summary>The clock saves only every few seconds, and those can be days of a replay.</summary>
    private async Task<bool> IsClockSaved()
    {
        var reached = (await _clock.Read()).Clock;
        var (saved, etag) = await ClockState.Load(documents, label.Current.Number, settings);
        return etag is not null && saved.Watermark.Time == reached;
    }

    /// <summary>Transitions stay in memory until the analysis has settled them, so the feed must not outrun it.</summary>
    private async Task<bool> IsAnalysisKeepingUp()
    {
        var status = await ReadStatus();
        if (status.LagSeconds <= UsualLag.TotalSeconds)
        {
            _lead = 0;
        }

        return _lead <= status.Pairs * MaxLeadPerPair;
    }

    private async Task<ClusterStatus> ReadStatus()
    {
        var status = await _coordinator.GetStatus();
        progress.Show(status);
        return status;
    }

    private Task Retry(Func<Task> step, CancellationToken cancellation) => WaitUntil(
        async () =>
        {
            await step();
            return true;
        },
        cancellation);

    /// <summary>Also waits out overload, and silos that come and go.</summary>
    private async Task WaitUntil(Func<Task<bool>> condition, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                if (await condition().WaitAsync(cancellation))
                {
                    return;
                }

                await Task.Delay(Poll, time, cancellation);
            }
            catch (Exception e) when (TransientFailure.Is(e) && !cancellation.IsCancellationRequested)
            {
                progress.Fail(e);
                await Task.Delay(RetryPause, time, cancellation);
            }
        }
    }
}
