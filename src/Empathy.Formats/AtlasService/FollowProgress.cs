using System.Collections.Immutable;
using System.Threading.Channels;

namespace Empathy.Formats;

/// <summary>
/// Outputs each result once, with the position to resume from after it. The stream and the rechecks call this class concurrently. Each call
/// holds a lock, so a position is never output before a result that it covers. Times are Unix seconds. Cancelling ends only a call that
/// has to wait, so that the results at hand are still output when the follower stops.
/// </summary>
internal sealed class FollowProgress(
    IReadOnlyList<long> measurements, AtlasPosition from, ChannelWriter<AtlasItem> output, TimeProvider clock) : IDisposable
{
    private static readonly long UploadDelay = (long)AtlasFollower.UploadDelay.TotalSeconds;

    private readonly SemaphoreSlim _lock = new(1);
    private readonly DeliveredResults _delivered = new();

    // For each measurement, the wall-clock time up to which we have received everything that Atlas had.
    private readonly Dictionary<long, long> _caughtUpTo = measurements.ToDictionary(id => id, _ => from.Time);

    private long _newestResult = from.Time;
    private ImmutableArray<GapRecheck> _rechecks = from.Rechecks;

    /// <summary>The wall-clock time since which some measurement may have results that we lack.</summary>
    public long CaughtUpTo => _caughtUpTo.Values.Min();

    private long Now => clock.GetUtcNow().ToUnixTimeSeconds();

    /// <summary>
    /// The time of the position. It follows the newest result, because Atlas can lag: being connected does not prove that all
    /// results up to now have arrived.
    /// </summary>
    private long Time => Math.Clamp(_newestResult, CaughtUpTo - GapRecheck.MaxLag, CaughtUpTo);

    private long GapStart => Math.Max(from.Time, Time - UploadDelay);

    /// <summary>
    /// Returns the range that may hold missing results. It also schedules the range for a recheck, before the position can pass it.
    /// </summary>
    public async Task<(long Start, long Stop)> BeginGap(CancellationToken cancellation)
    {
        using var locked = await Lock(cancellation);
        var (start, stop) = (GapStart, Now + 1);
        _rechecks = GapRecheck.Schedule(_rechecks, start, stop);
        return (start, stop);
    }

    /// <summary>Takes the results of a gap, which come in time order.</summary>
    public async Task AddFromGap(AtlasResult result, CancellationToken cancellation)
    {
        using var locked = await Lock(cancellation);
        CatchUpAll(result.Timestamp);
        _newestResult = Math.Max(_newestResult, result.Timestamp);
        await WriteIfNew(result, canWait: false, cancellation);
    }

    public async Task EndGap(long stop, CancellationToken cancellation)
    {
        using var locked = await Lock(cancellation);
        CatchUpAll(stop - 1);
        await Write(null, canWait: false, cancellation);
    }

    /// <summary>Adds a result from the stream, however old it is. The start time limits only what is downloaded.</summary>
    public async Task AddFromStream(StreamedResult streamed, CancellationToken cancellation)
    {
        using var locked = await Lock(cancellation);
        var (result, receivedAt) = (streamed.Result, streamed.ReceivedAt.ToUnixTimeSeconds());
        if (streamed.FollowsStall)
        {
            _rechecks = GapRecheck.Schedule(_rechecks, GapStart, receivedAt + 1);
        }

        _caughtUpTo[result.Measurement] = Math.Max(_caughtUpTo[result.Measurement], receivedAt);
        var isFromTheFuture = result.Timestamp > receivedAt;
        if (!isFromTheFuture)
        {
            _newestResult = Math.Max(_newestResult, result.Timestamp);
        }

        // A restart downloads UploadDelay back from the position. Use only half of that, to allow for the time until the restart.
        var wouldBeDownloadedAgain = result.Timestamp >= _newestResult - (UploadDelay / 2);
        await WriteIfNew(result, canWait: wouldBeDownloadedAgain, cancellation);
    }

    /// <summary>
    /// The next recheck that is due and that the position has passed. If it ran earlier, its results would overtake older ones, which a
    /// server would then treat as late.
    /// </summary>
    public async Task<GapRecheck?> NextDueRecheck(CancellationToken cancellation)
    {
        using var locked = await Lock(cancellation);
        var (now, time) = (Now, Time);
        return _rechecks.Where(recheck => recheck.Due <= now && recheck.Stop <= time).MinBy(recheck => recheck.Start);
    }

    public async Task AddFromRecheck(AtlasResult result, CancellationToken cancellation)
    {
        using var locked = await Lock(cancellation);
        await WriteIfNew(result, canWait: false, cancellation);
    }

    public async Task EndRecheck(GapRecheck recheck, CancellationToken cancellation)
    {
        using var locked = await Lock(cancellation);
        _rechecks = _rechecks.Remove(recheck);
        await Write(null, canWait: false, cancellation);
    }

    /// <summary>Frees the memory of results that cannot come again.</summary>
    public async Task ForgetOldResults(CancellationToken cancellation)
    {
        using var locked = await Lock(cancellation);
        var nextGap = (GapStart, Now + UploadDelay);
        _delivered.KeepOnly([nextGap, .. _rechecks.Select(recheck => (recheck.Start, recheck.Stop))], Now);
    }

    public void Dispose() => _lock.Dispose();

    private void CatchUpAll(long time)
    {
        foreach (var measurement in measurements)
        {
            _caughtUpTo[measurement] = Math.Max(_caughtUpTo[measurement], time);
        }
    }

    private ValueTask WriteIfNew(AtlasResult result, bool canWait, CancellationToken cancellation) =>
        _delivered.Add(result, Now) ? Write(result, canWait, cancellation) : ValueTask.CompletedTask;

    private ValueTask Write(AtlasResult? result, bool canWait, CancellationToken cancellation)
    {
        var item = new AtlasItem(result, new AtlasPosition(Time, _rechecks), canWait);
        return output.TryWrite(item) ? ValueTask.CompletedTask : output.WriteAsync(item, cancellation);
    }

    private async ValueTask<HeldLock> Lock(CancellationToken cancellation)
    {
        if (!await _lock.WaitAsync(TimeSpan.Zero, CancellationToken.None))
        {
            await _lock.WaitAsync(cancellation);
        }

        return new HeldLock(_lock);
    }

    private readonly struct HeldLock(SemaphoreSlim semaphore) : IDisposable
    {
        public void Dispose() => semaphore.Release();
    }
}
