namespace Empathy.Grains;

/// <summary>
/// Says whether the live objects fill a share of the heap. Only a full collection can tell them from garbage, so it asks for one,
/// but only when the answer is in doubt.
/// </summary>
internal sealed class HeapGauge(IHeap heap, TimeProvider time)
{
    /// <summary>After a collection, the heap must grow by this share before it is worth another.</summary>
    private const double Resolution = 0.03;

    /// <summary>
    /// While the heap is over the bound, the pause between two collections is at least this many times as long as a collection.
    /// </summary>
    private const int RestFactor = 20;

    private static readonly TimeSpan ShortestRest = TimeSpan.FromSeconds(10);

    private readonly Lock _lock = new();
    private Task _measuring = Task.CompletedTask;
    private long _measuredAt = time.GetTimestamp();
    private TimeSpan _rest = ShortestRest;

    // The least that has been in use since the last collection.
    private long _live;

    /// <summary>The answer as far as it is known, with no collection.</summary>
    public bool IsKnownToExceed(double share) => Interlocked.Read(ref _live) > heap.Limit * share;

    public async ValueTask<bool> Exceeds(double share)
    {
        var bound = (long)(heap.Limit * share);
        Task measuring;
        lock (_lock)
        {
            var used = heap.Used;
            _live = Math.Min(_live, used);
            if (used <= bound)
            {
                return false;
            }

            if (_live > bound)
            {
                // The heap was over the bound at the last collection. Answer at once, and check in the background whether it still is.
                if (time.GetElapsedTime(_measuredAt) >= _rest)
                {
                    StartMeasuring();
                }

                return true;
            }

            if (used - _live < heap.Limit * Resolution)
            {
                return false;
            }

            StartMeasuring();
            measuring = _measuring;
        }

        await measuring.ConfigureAwait(false);
        return IsKnownToExceed(share);
    }

    private void StartMeasuring()
    {
        if (_measuring.IsCompleted)
        {
            _measuring = Task.Run(Measure);
        }
    }

    private async Task Measure()
    {
        var started = time.GetTimestamp();
        heap.DropCaches();
        await heap.Collect().ConfigureAwait(false);
        lock (_lock)
        {
            _live = heap.Used;
            _measuredAt = time.GetTimestamp();
            _rest = Sequences.Max(ShortestRest, time.GetElapsedTime(started) * RestFactor);
        }
    }
}
