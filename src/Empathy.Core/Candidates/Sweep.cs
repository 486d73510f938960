using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>Walks over the endpoints of transitions in time order, applying all those of one instant together.</summary>
internal sealed class Sweep : IDisposable
{
    private readonly int _first;
    private readonly int _count;

    // The starts in order, and the index in the list of each. The ends are in the order of the list.
    private readonly long[] _starts;
    private readonly int[] _byStart;
    private readonly long[] _ends;
    private int _started;
    private int _ended;
    private int _startedBefore;
    private int _endedBefore;

    /// <summary>Takes the transitions that end at or after a time.</summary>
    public Sweep(TransitionList list, DateTime endingFrom)
    {
        _first = list.IndexEndingFrom(endingFrom);
        _count = list.Count - _first;
        _starts = ScratchArrays.Rent<long>(_count);
        _ends = ScratchArrays.Rent<long>(_count);
        _byStart = ScratchArrays.Rent<int>(_count);
        list.CopyTicks(_first, _starts.AsSpan(0, _count), _ends.AsSpan(0, _count));
        for (var i = 0; i < _count; i++)
        {
            _byStart[i] = _first + i;
        }

        TimeSort.Sort(_starts.AsSpan(0, _count), _byStart.AsSpan(0, _count));
    }

    public DateTime Time { get; private set; }

    /// <summary>The number of transitions that are active at <see cref="Time"/>.</summary>
    public int Active => _started - _ended;

    /// <summary>The indexes in the list of those that start at <see cref="Time"/>.</summary>
    public ReadOnlySpan<int> Starting => _byStart.AsSpan(_startedBefore, _started - _startedBefore);

    /// <summary>The range of list indexes of the transitions that end at <see cref="Time"/>.</summary>
    public (int First, int Count) Ending => (_first + _endedBefore, _ended - _endedBefore);

    /// <summary>The shortest window among those that start at <see cref="Time"/>.</summary>
    public TimeSpan ShortestStarting
    {
        get
        {
            var earliestEnd = long.MaxValue;
            foreach (var index in Starting)
            {
                earliestEnd = Math.Min(earliestEnd, _ends[index - _first]);
            }

            return new TimeSpan(earliestEnd - Time.Ticks);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MoveNext()
    {
        if (_ended == _count)
        {
            return false;
        }

        var nextStart = _started < _count ? _starts[_started] : long.MaxValue;
        MoveTo(new DateTime(Math.Min(nextStart, _ends[_ended]), DateTimeKind.Utc));
        return true;
    }

    /// <summary>The most transitions of a list that were ever active together.</summary>
    public static int MostActive(TransitionList list)
    {
        using var sweep = new Sweep(list, Traceroute.EarliestTime);
        var most = 0;
        while (sweep.MoveNext())
        {
            most = Math.Max(most, sweep.Active);
        }

        return most;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MoveTo(DateTime time)
    {
        Time = time;
        _startedBefore = _started;
        _endedBefore = _ended;
        _started = CountUpTo(_starts.AsSpan(0, _count), _started, time.Ticks);
        _ended = CountUpTo(_ends.AsSpan(0, _count), _ended, time.Ticks);
    }

    public void Dispose()
    {
        ScratchArrays.Return(_starts);
        ScratchArrays.Return(_ends);
        ScratchArrays.Return(_byStart);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int CountUpTo(ReadOnlySpan<long> sorted, int counted, long ticks)
    {
        while (counted < sorted.Length && sorted[counted] <= ticks)
        {
            counted++;
        }

        return counted;
    }
}
