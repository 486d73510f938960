namespace Empathy.Core;

/// <summary>The transitions of one extended address, sorted by end time, as phase 2 reads them. Subclasses provide the storage.</summary>
internal abstract class TransitionList
{
    public abstract int Count { get; }

    /// <summary>An upper bound on the duration of the windows in the list.</summary>
    protected TimeSpan Longest { get; set; }

    public abstract long StartTicksAt(int index);

    /// <summary>Fills the two spans with the starts and ends of the windows from an index on.</summary>
    public abstract void CopyTicks(int first, Span<long> starts, Span<long> ends);

    public abstract Move MoveAt(int index);

    /// <summary>The index of the first that ends at or after the time.</summary>
    public abstract int IndexEndingFrom(DateTime time);

    public Move[] ToArray()
    {
        var moves = new Move[Count];
        for (var i = 0; i < moves.Length; i++)
        {
            moves[i] = MoveAt(i);
        }

        return moves;
    }

    /// <summary>Those that end after one time and no later than another.</summary>
    public Selection EndingIn(DateTime after, DateTime until) => Select(after, until, DateTime.MinValue, DateTime.MaxValue);

    /// <summary>Those that start after one time and end no later than another.</summary>
    public Selection Within(DateTime after, DateTime until) => Select(after, until, after.AddTicks(1), until);

    public List<Move> Overlapping(Window window) => SelectOverlapping(window).ToList();

    public Selection ActiveJustBefore(DateTime time) => SelectOverlapping(new Window(time.AddTicks(-1), time));

    /// <summary>Lets a subclass skip transitions that it knows start at or after the time. Returns the next index to examine.</summary>
    protected virtual int SkipStartingFrom(int index, DateTime start) => index;

    private Selection SelectOverlapping(Window window) => Select(window.Start, window.End + Longest, DateTime.MinValue, window.End);

    private Selection Select(DateTime endingAfter, DateTime endingBy, DateTime startingFrom, DateTime startingBefore)
    {
        var starts = new Window(startingFrom, startingBefore);
        return new(this, IndexEndingFrom(endingAfter.AddTicks(1)), IndexEndingFrom(endingBy.AddTicks(1)), starts);
    }

    /// <summary>A lazy view of the transitions in an index range that start within a window. Most callers only count them.</summary>
    internal readonly struct Selection(TransitionList list, int first, int end, Window starts)
    {
        private const int ReadAtOnce = 32;

        public int Count() => CountAndLatestStart().Count;

        public (int Count, DateTime LatestStart) CountAndLatestStart()
        {
            var count = 0;
            long latest = 0;
            Span<long> startTicks = stackalloc long[ReadAtOnce];
            Span<long> endTicks = stackalloc long[ReadAtOnce];
            for (var i = list.SkipStartingFrom(first, starts.End); i < end; i = list.SkipStartingFrom(i + ReadAtOnce, starts.End))
            {
                var read = Math.Min(ReadAtOnce, end - i);
                list.CopyTicks(i, startTicks[..read], endTicks[..read]);
                foreach (var start in startTicks[..read])
                {
                    if (start >= starts.Start.Ticks && start < starts.End.Ticks)
                    {
                        count++;
                        latest = Math.Max(latest, start);
                    }
                }
            }

            return (count, new DateTime(latest, DateTimeKind.Utc));
        }

        public bool All(Func<Move, bool> test)
        {
            for (var i = NextFrom(first); i < end; i = NextFrom(i + 1))
            {
                if (!test(list.MoveAt(i)))
                {
                    return false;
                }
            }

            return true;
        }

        public List<Move> ToList()
        {
            var moves = new List<Move>(Count());
            for (var i = NextFrom(first); i < end; i = NextFrom(i + 1))
            {
                moves.Add(list.MoveAt(i));
            }

            return moves;
        }

        /// <summary>
        /// The first selected index at or after this one. If there is none, the result is at or past the end of the range.
        /// </summary>
        private int NextFrom(int index)
        {
            index = list.SkipStartingFrom(index, starts.End);
            while (index < end && !starts.Contains(new DateTime(list.StartTicksAt(index))))
            {
                index = list.SkipStartingFrom(index + 1, starts.End);
            }

            return index;
        }
    }
}
