namespace Empathy.Grains;

/// <summary>
/// Keeps the heap close to the size of its live objects. Left alone, .NET lets it grow to several times that: it collects old objects seldom,
/// and hardly uses the small holes that they leave.
/// </summary>
/// <param name="heap">The heap.</param>
/// <param name="isAlone">Says whether this silo is the only one.</param>
/// <param name="plannedSize">Gives the bytes to which this silo's pairs can be expected to grow.</param>
/// <param name="time">Times the collections.</param>
internal sealed class HeapTrimmer(IHeap heap, Func<bool> isAlone, Func<long> plannedSize, TimeProvider time)
{
    /// <summary>A heap up to this size is compacted in well under a second, so it need not put up with much waste.</summary>
    private const long SmallHeap = 1L << 30;

    private const long WasteOfSmallHeap = 24 << 20;

    /// <summary>The waste that is allowed for the live objects beyond <see cref="SmallHeap"/>, as a share of them.</summary>
    private const double WasteShare = 0.1;

    /// <summary>The waste that is allowed while the heap stays within its planned size, as a share of all live objects.</summary>
    private const double WasteShareWithinPlan = 0.35;

    /// <summary>When the heap has grown by this share of the allowed waste, a background collection shows how much is live.</summary>
    private const double GrowthShare = 0.6;

    /// <summary>The rest after a collection or compaction is this many times as long as that took.</summary>
    private const int RestFactor = 5;

    /// <summary>The same for a small heap, whose short pauses add little to the lag.</summary>
    private const int RestFactorOfSmallHeap = 3;

    /// <summary>After a longer pause, other silos could declare this one dead.</summary>
    private static readonly TimeSpan LongestPauseInCluster = TimeSpan.FromSeconds(3);

    private long _sizeWhenChecked;
    private DateTimeOffset _restUntil;

    // A cautious guess, until the first compaction has been timed.
    private double _secondsPerByte = 1e-9;

    public async Task TrimIfDue()
    {
        var size = heap.Old.Size;
        _sizeWhenChecked = Math.Min(_sizeWhenChecked, size);
        var hasGrown = size - _sizeWhenChecked > AllowedWaste(_sizeWhenChecked) * GrowthShare;
        if (!hasGrown || time.GetUtcNow() < _restUntil)
        {
            return;
        }

        // This is worth doing even where a compaction is ruled out, because new objects can then use the larger holes.
        var started = time.GetTimestamp();
        await heap.Collect().ConfigureAwait(false);
        var collected = heap.Old;
        var live = collected.Size - collected.Holes;
        var isWasteful = collected.Holes > AllowedWaste(live);
        var canPause = isAlone() || live * _secondsPerByte <= LongestPauseInCluster.TotalSeconds;
        if (isWasteful && canPause)
        {
            Compact(live);
        }

        _sizeWhenChecked = heap.Old.Size;
        var restFactor = live <= SmallHeap ? RestFactorOfSmallHeap : RestFactor;
        _restUntil = time.GetUtcNow() + (time.GetElapsedTime(started) * restFactor);
    }

    private double AllowedWaste(long live)
    {
        var always = WasteOfSmallHeap + (Math.Max(0, live - SmallHeap) * WasteShare);

        // Young pairs leave many holes as they grow. A pause is not worth memory that they will soon need anyway.
        var withinPlan = Math.Min(plannedSize() - live, live * WasteShareWithinPlan);
        return Math.Max(always, withinPlan);
    }

    private void Compact(long live)
    {
        var started = time.GetTimestamp();
        heap.DropCaches();
        heap.Compact();
        _secondsPerByte = time.GetElapsedTime(started).TotalSeconds / live;
    }
}
