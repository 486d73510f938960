namespace Empathy.Grains;

/// <summary>
/// Keeps the heap close to the size of its live objects. Left alone, .NET lets it grow to several times that: it collects old objects seldom,
/// and hardly uses the small holes that they leave.
/// </summary>
/// <param name="heap">The heap.</param>
/// <param name="isAlone">Says whether this silo is the only one.</param>
/// <param name="time">Times the collections.</param>
internal sealed class HeapTrimmer(IHeap heap, Func<bool> isAlone, TimeProvider time)
{
    /// <summary>When the heap has grown by this share, a collection in the background shows how much of it is live.</summary>
    private const double GrowthShare = 0.06;

    /// <summary>If the rest is more than this share of the live objects, the heap is compacted.</summary>
    private const double WasteShare = 0.1;

    private const long LeastGrowth = 64 << 20;
    private const long LeastWaste = 128 << 20;

    /// <summary>The rest after a collection or compaction is this many times as long as that took.</summary>
    private const int RestFactor = 5;

    /// <summary>After a longer pause, other silos could declare this one dead.</summary>
    private static readonly TimeSpan LongestPauseInCluster = TimeSpan.FromSeconds(3);

    private long _sizeWhenChecked;
    private DateTimeOffset _restUntil;

    // A cautious guess, until the first compaction has been timed.
    private double _secondsPerByte = 2e-9;

    public async Task TrimIfDue()
    {
        _sizeWhenChecked = Math.Min(_sizeWhenChecked, heap.Size);
        var hasGrown = heap.Size - _sizeWhenChecked > Math.Max(LeastGrowth, _sizeWhenChecked * GrowthShare);
        if (!hasGrown || time.GetUtcNow() < _restUntil)
        {
            return;
        }

        var started = time.GetTimestamp();
        await heap.Collect().ConfigureAwait(false);
        var live = heap.Used;
        var isWasteful = heap.Size - live > Math.Max(LeastWaste, live * WasteShare);
        var canPause = isAlone() || live * _secondsPerByte <= LongestPauseInCluster.TotalSeconds;
        if (isWasteful && canPause)
        {
            Compact(live);
        }

        _sizeWhenChecked = heap.Size;
        _restUntil = time.GetUtcNow() + (time.GetElapsedTime(started) * RestFactor);
    }

    private void Compact(long live)
    {
        var started = time.GetTimestamp();
        heap.Compact();
        _secondsPerByte = time.GetElapsedTime(started).TotalSeconds / live;
    }
}
