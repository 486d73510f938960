namespace Empathy.Core;

/// <summary>The transitions of one extended address, gathered from the logs of a batch analysis.</summary>
internal sealed class LoggedTransitionList : TransitionList
{
    private readonly TransitionLog[] _logs;
    private readonly Place[] _places;

    // The end of each window, in ticks. The copy lets a search avoid the logs, where each read would likely miss the cache.
    private readonly long[] _ends;

    public LoggedTransitionList(TransitionLog[] logs, ExtendedAddress address)
    {
        _logs = logs;
        _places = new Place[CountIn(logs, address)];
        _ends = new long[_places.Length];
        var count = 0;
        long longest = 0;
        for (var log = 0; log < logs.Length; log++)
        {
            foreach (var number in logs[log].Changing(address))
            {
                var window = logs[log].WindowAt(number);
                _places[count] = new Place(window.Start.Ticks, log, number);
                _ends[count++] = window.End.Ticks;
                longest = Math.Max(longest, window.Duration.Ticks);
            }
        }

        Longest = new TimeSpan(longest);
        TimeSort.Sort<Place>(_ends, _places);
    }

    public override int Count => _ends.Length;

    /// <summary>The length that the list would have, without building it.</summary>
    public static int CountIn(TransitionLog[] logs, ExtendedAddress address) => logs.Sum(log => log.Changing(address).Length);

    public override long StartTicksAt(int index) => _places[index].StartTicks;

    public override void CopyTicks(int first, Span<long> starts, Span<long> ends)
    {
        _ends.AsSpan(first, ends.Length).CopyTo(ends);
        for (var i = 0; i < starts.Length; i++)
        {
            starts[i] = _places[first + i].StartTicks;
        }
    }

    public override Move MoveAt(int index)
    {
        // Pair numbers are unique only within a log, so encode the log's index into them.
        var (_, log, number) = _places[index];
        var move = _logs[log].MoveAt(number);
        return move with { Pair = (move.Pair * _logs.Length) + log, Index = index };
    }

    public override int IndexEndingFrom(DateTime time) => ~_ends.AsSpan().BinarySearch(new EndsFrom(time.Ticks));

    /// <summary>Builds the move's whole transition. That is costly, so call it only for the moves of a candidate.</summary>
    public Transition TransitionOf(Move move) => _logs[_places[move.Index].Log].TransitionAt(_places[move.Index].Number);

    private readonly record struct Place(long StartTicks, int Log, int Number);

    /// <summary>Never compares equal, so a binary search yields the insertion point: the first end at or after the time.</summary>
    private readonly struct EndsFrom(long ticks) : IComparable<long>
    {
        public int CompareTo(long end) => end >= ticks ? -1 : 1;
    }
}
