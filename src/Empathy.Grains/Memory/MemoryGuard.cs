using System.Threading.RateLimiting;

namespace Empathy.Grains;

internal enum MemoryPressure
{
    Normal,

    /// <summary>New pairs are refused, which leaves the known ones room to grow.</summary>
    NearlyFull,

    /// <summary>All traceroutes are refused, which leaves room for queries and for the analysis.</summary>
    Full,
}

/// <summary>Decides what the partitions of one silo may still take in, so that it never runs out of memory.</summary>
internal sealed class MemoryGuard : IDisposable
{
    public const string FullMessage =
        "The server's memory is full, so it stores no traceroutes for now. Queries still work. It needs more memory or more silos.";

    private const double NearlyFullShare = 0.65;
    private const double FullShare = 0.85;

    /// <summary>The share of the heap reserved for traceroutes that have been admitted, but do not yet show in the measured use.</summary>
    private const double InFlightShare = 0.08;

    /// <summary>The most that one traceroute adds at once, whether it brings a new pair or a transition.</summary>
    private const int BytesPerTraceroute = 5_000;

    /// <summary>What a load-balanced pair grows to, when it is measured every 15 minutes. A pair with stable paths takes less.</summary>
    private const int BytesPerPair = 10_000;

    private readonly HeapGauge _gauge;
    private readonly ConcurrencyLimiter _inFlight;
    private long _pairs;

    public MemoryGuard(IHeap heap, ClusterSettings settings, TimeProvider time)
    {
        _gauge = new HeapGauge(heap, time);

        // New pairs still grow, and after a restart the pairs have no grains yet. So the heap alone would show more room than there is.
        MaxPairs = settings.PairsPerSilo ?? (long)(heap.Limit * NearlyFullShare / BytesPerPair);
        MaxInFlight = (int)Math.Clamp(heap.Limit * InFlightShare / BytesPerTraceroute, 1, int.MaxValue);
        _inFlight = new ConcurrencyLimiter(new() { PermitLimit = MaxInFlight, QueueLimit = int.MaxValue });
    }

    /// <summary>The pairs in this silo's partitions.</summary>
    public long Pairs => Interlocked.Read(ref _pairs);

    public long MaxPairs { get; }

    /// <summary>The bytes that are set aside for the <see cref="Pairs"/>.</summary>
    public long PlannedSize => Pairs * BytesPerPair;

    /// <summary>How many traceroutes the partitions can be admitting and applying at once.</summary>
    public int MaxInFlight { get; }

    /// <summary>As of the last time that anyone asked for room.</summary>
    public MemoryPressure Pressure
    {
        get
        {
            if (_gauge.IsKnownToExceed(FullShare))
            {
                return MemoryPressure.Full;
            }

            return Pairs >= MaxPairs || _gauge.IsKnownToExceed(NearlyFullShare) ? MemoryPressure.NearlyFull : MemoryPressure.Normal;
        }
    }

    public ValueTask<bool> IsFull() => _gauge.Exceeds(FullShare);

    public async ValueTask<bool> HasRoomForPairs() => !await _gauge.Exceeds(NearlyFullShare).ConfigureAwait(false) && Pairs < MaxPairs;

    /// <summary>Waits for a turn to admit and apply so many traceroutes. Dispose the result once they are applied.</summary>
    public async ValueTask<IDisposable?> WaitForTurn(int traceroutes) =>
        traceroutes == 0 ? null : await _inFlight.AcquireAsync(Math.Min(traceroutes, MaxInFlight)).ConfigureAwait(false);

    /// <summary>Opens the account of one partition's pairs.</summary>
    public PairAccount OpenAccount() => new(this);

    public void Dispose() => _inFlight.Dispose();

    /// <summary>One partition's part of <see cref="Pairs"/>. Use it on the partition's scheduler, and dispose it with the partition.</summary>
    internal sealed class PairAccount(MemoryGuard guard) : IDisposable
    {
        private long _count;
        private bool _closed;

        /// <summary>Counts one more pair, unless the silo has as many as it can hold.</summary>
        public bool TryAdd()
        {
            Set(_count + 1);
            if (guard.Pairs <= guard.MaxPairs)
            {
                return true;
            }

            Set(_count - 1);
            return false;
        }

        public void Set(long count)
        {
            if (!_closed)
            {
                Interlocked.Add(ref guard._pairs, count - _count);
                _count = count;
            }
        }

        public void Dispose()
        {
            Set(0);
            _closed = true;
        }
    }
}
