using System.Runtime.InteropServices;

namespace Empathy.Core;

/// <summary>One pair's traceroutes, read in time order with one per instant.</summary>
internal sealed class PairHistory(Pair pair, PathTable paths)
{
    private Sample[] _samples = new Sample[2];
    private int _count;

    // For each traceroute with timings: two items for its path's number, and then one item for each hop.
    private ushort[] _timed = [];
    private int _timedLength;
    private bool _ordered = true;

    // Kept apart, because reading the last sample would likely miss the cache.
    private long _latestTicks;

    public Pair Pair => pair;

    public DateTime LatestTime => new(_latestTicks, DateTimeKind.Utc);

    /// <summary>The times of its traceroutes, in order.</summary>
    public IEnumerable<DateTime> Times => Enumerable.Range(0, Count).Select(i => new DateTime(_samples[i].Ticks, DateTimeKind.Utc));

    public int Count
    {
        get
        {
            Order();
            return _count;
        }
    }

    public void Add(Traceroute traceroute)
    {
        if (_count == _samples.Length)
        {
            MakeRoom();
        }

        var path = paths.Add(traceroute.Path);
        var timings = CoarseTiming.Of(traceroute, stackalloc CoarseTiming[traceroute.Path.Length]);
        var place = timings.IsEmpty ? path : AddTimed(path, timings);
        _ordered = _ordered && _latestTicks < traceroute.Time.Ticks;
        _latestTicks = Math.Max(_latestTicks, traceroute.Time.Ticks);
        _samples[_count++] = new Sample(Sample.Combine(traceroute.Time, traceroute.FlowSlot), place, traceroute.Rtt ?? float.NaN);
    }

    /// <summary>Makes the next <see cref="Add"/> quicker.</summary>
    public void PrefetchEnd()
    {
        Prefetch.End<Sample>(_samples.AsSpan(0, _count));
        Prefetch.End<ushort>(_timed.AsSpan(0, _timedLength));
    }

    /// <summary>
    /// Yields the traceroutes, with rounded timings and with flow slots in place of flows. Equal paths share one object, which this
    /// history does not keep alive.
    /// </summary>
    public IEnumerator<Traceroute> GetEnumerator()
    {
        var built = new Dictionary<int, TracePath>();
        for (var i = 0; i < Count; i++)
        {
            yield return WithTimings(_samples[i], Build(PathOf(_samples[i]), built));
        }
    }

    /// <summary>Hands all traceroutes to the tracker.</summary>
    public void Feed(PairTracker tracker, Findings output)
    {
        var built = new Dictionary<int, TracePath>();
        Order();
        foreach (var sample in _samples.AsSpan(0, _count))
        {
            tracker.Add(Expand(sample, Build(PathOf(sample), built)), TimingsOf(sample, _timed), output);
        }
    }

    public bool Crosses(Address address) =>
        Enumerable.Range(0, Count).Select(i => PathOf(_samples[i])).Distinct().Any(path => paths.Build(path).Contains(address));

    public TimeSpan? ShortestGap() =>
        Enumerable.Range(1, Count - 1).Min(i => (TimeSpan?)new TimeSpan(_samples[i].Ticks - _samples[i - 1].Ticks));

    /// <summary>How many of its traceroutes come more than this long after the one before.</summary>
    public int GapsOver(TimeSpan limit) => Enumerable.Range(1, Count - 1).Count(i => _samples[i].Ticks - _samples[i - 1].Ticks > limit.Ticks);

    private Traceroute Expand(Sample sample, TracePath path) =>
        new(pair, new DateTime(sample.Ticks, DateTimeKind.Utc), path, float.IsNaN(sample.Rtt) ? null : sample.Rtt, sample.FlowSlot);

    private Traceroute WithTimings(Sample sample, TracePath path) =>
        Expand(sample, path) with { Timings = sample.IsTimed ? CoarseTiming.ToTimings(TimingsOf(sample, _timed)) : default };

    private TracePath Build(int number, Dictionary<int, TracePath> built) =>
        CollectionsMarshal.GetValueRefOrAddDefault(built, number, out _) ??= paths.Build(number);

    private int PathOf(Sample sample) => PathOf(sample, _timed);

    private static int PathOf(Sample sample, ushort[] timed) =>
        sample.IsTimed ? timed[~sample.Place] | (timed[~sample.Place + 1] << 16) : sample.Place;

    private ReadOnlySpan<CoarseTiming> TimingsOf(Sample sample, ushort[] timed) =>
        sample.IsTimed ? MemoryMarshal.Cast<ushort, CoarseTiming>(timed.AsSpan(~sample.Place + 2, paths.LengthOf(PathOf(sample, timed)))) : [];

    /// <summary>Appends a path's number and its timings, and returns the value for <see cref="Sample.Place"/>.</summary>
    private int AddTimed(int path, ReadOnlySpan<CoarseTiming> timings)
    {
        var first = _timedLength;
        _timedLength += 2 + timings.Length;
        if (_timedLength > _timed.Length)
        {
            Array.Resize(ref _timed, _timedLength + (_timedLength / 4));
        }

        _timed[first] = (ushort)path;
        _timed[first + 1] = (ushort)(path >> 16);
        MemoryMarshal.Cast<CoarseTiming, ushort>(timings).CopyTo(_timed.AsSpan(first + 2));
        return ~first;
    }

    /// <summary>Frees the timings of the duplicates that have been dropped.</summary>
    private void CompactTimed()
    {
        var old = _timed;
        _timed = [];
        _timedLength = 0;
        foreach (ref var sample in _samples.AsSpan(0, _count))
        {
            sample = sample.IsTimed ? sample with { Place = AddTimed(PathOf(sample, old), TimingsOf(sample, old)) } : sample;
        }
    }

    /// <summary>Drops the duplicates, and grows the array unless that freed enough room to put off the next sort.</summary>
    private void MakeRoom()
    {
        Order();
        var capacity = _count + (_count / 2) + 2;
        if (capacity > _samples.Length)
        {
            Array.Resize(ref _samples, capacity);
        }
    }

    private void Order()
    {
        if (_ordered)
        {
            return;
        }

        var samples = _samples.AsSpan(0, _count);
        samples.Sort();
        _count = 0;
        foreach (var sample in samples)
        {
            if (_count == 0 || _samples[_count - 1].Ticks != sample.Ticks)
            {
                _samples[_count++] = sample;
            }
            else if (Beats(sample, _samples[_count - 1]))
            {
                _samples[_count - 1] = sample;
            }
        }

        _ordered = true;
        if (_count < samples.Length && _timedLength > 0)
        {
            CompactTimed();
        }
    }

    private bool Beats(Sample one, Sample other)
    {
        var isSame = one.Rtt.Equals(other.Rtt) && one.FlowSlot == other.FlowSlot && PathOf(one) == PathOf(other)
            && TimingsOf(one, _timed).SequenceEqual(TimingsOf(other, _timed));
        return !isSame && Traceroute.Compare(WithTimings(one, paths.Build(PathOf(one))), WithTimings(other, paths.Build(PathOf(other)))) < 0;
    }

    /// <summary>One traceroute. It has no reference fields, so the garbage collector need not scan it.</summary>
    /// <param name="TimeAndFlow">As <see cref="Combine"/> gives it.</param>
    /// <param name="Place">Its path's number. If it has timings, the bitwise complement of its offset in <c>_timed</c> instead.</param>
    /// <param name="Rtt">NaN when unknown.</param>
    private readonly record struct Sample(ulong TimeAndFlow, int Place, float Rtt) : IComparable<Sample>
    {
        private const int NoFlow = FlowHabit.Slots;
        private const int FlowValues = NoFlow + 1;

        public long Ticks => (long)(TimeAndFlow / FlowValues) + Traceroute.EarliestTime.Ticks;

        public int? FlowSlot => (int)(TimeAndFlow % FlowValues) is not NoFlow and var slot ? slot : null;

        public bool IsTimed => Place < 0;

        /// <summary>Packs a time and a flow slot into 64 bits. The range of valid times leaves just enough room for the slot.</summary>
        public static ulong Combine(DateTime time, int? flowSlot) =>
            ((ulong)(time - Traceroute.EarliestTime).Ticks * FlowValues) + (ulong)(flowSlot ?? NoFlow);

        public int CompareTo(Sample other) => TimeAndFlow.CompareTo(other.TimeAndFlow);
    }
}
