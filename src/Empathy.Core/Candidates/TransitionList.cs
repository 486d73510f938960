using System.Runtime.InteropServices;

namespace Empathy.Core;

/// <summary>
/// The transitions of one extended address in the order of their ends, so that recent ones are cheap to reach and replace.
/// </summary>
internal sealed class TransitionList
{
    private readonly List<Transition> _byEnd = [];

    // Searching these touches no transition, each of which is likely to be a cache miss.
    private readonly List<long> _ends = [];
    private TimeSpan _longest;

    /// <summary>An empty list, for <see cref="Apply"/>.</summary>
    public TransitionList()
    {
    }

    /// <summary>A list that takes no edits, of transitions that are all different.</summary>
    public TransitionList(List<Transition> transitions)
    {
        var (items, ends) = Sequences.SortedBy<Transition>(CollectionsMarshal.AsSpan(transitions), t => t.Window.End.Ticks);
        _byEnd.AddRange(items);
        _ends.AddRange(ends);
        foreach (var transition in items)
        {
            _longest = Sequences.Max(_longest, transition.Window.Duration);
        }
    }

    public IReadOnlyList<Transition> All => _byEnd;

    /// <summary>
    /// Of the edits with one key, the last counts. Returns the earliest start among the windows that came or went,
    /// and among the transitions that were only replaced by another with the same window.
    /// </summary>
    public (DateTime Moved, DateTime Revised) Apply(List<Edit> edits)
    {
        var (moved, revised) = (DateTime.MaxValue, DateTime.MaxValue);
        List<(int Index, Transition? Added)> splices = [];
        foreach (var (transition, present) in LastOfEachKey(edits))
        {
            var index = IndexOf(transition);
            if (index >= 0 && present && _byEnd[index].Window == transition.Window)
            {
                _byEnd[index] = transition;
                revised = Sequences.Min(revised, transition.Window.Start);
                continue;
            }

            if (present)
            {
                splices.Add((index >= 0 ? index : ~index, transition));
                moved = Sequences.Min(moved, transition.Window.Start);
                _longest = Sequences.Max(_longest, transition.Window.Duration);
            }

            if (index >= 0)
            {
                splices.Add((index, null));
                moved = Sequences.Min(moved, _byEnd[index].Window.Start);
            }
        }

        Splice(splices);
        return (moved, revised);
    }

    public void Forget(DateTime endingBefore)
    {
        var count = IndexEndingFrom(endingBefore);
        _byEnd.RemoveRange(0, count);
        _ends.RemoveRange(0, count);
    }

    public ReadOnlySpan<Transition> EndingFrom(DateTime time) => CollectionsMarshal.AsSpan(_byEnd)[IndexEndingFrom(time)..];

    /// <summary>Those that end after one time and no later than another.</summary>
    public ReadOnlySpan<Transition> EndingIn(DateTime after, DateTime until) =>
        CollectionsMarshal.AsSpan(_byEnd)[IndexEndingFrom(after.AddTicks(1))..IndexEndingFrom(until.AddTicks(1))];

    /// <summary>Those that start after one time and end no later than another.</summary>
    public List<Transition> Within(DateTime after, DateTime until) => Starting(EndingIn(after, until), after.AddTicks(1), until);

    public List<Transition> Overlapping(Window window) =>
        Starting(EndingIn(window.Start, window.End + _longest), DateTime.MinValue, window.End);

    public List<Transition> ActiveJustBefore(DateTime time) => Overlapping(new Window(time.AddTicks(-1), time));

    private static List<Transition> Starting(ReadOnlySpan<Transition> transitions, DateTime from, DateTime before)
    {
        var found = new List<Transition>();
        foreach (var transition in transitions)
        {
            if (transition.Window.Start >= from && transition.Window.Start < before)
            {
                found.Add(transition);
            }
        }

        return found;
    }

    /// <summary>In the order of the list: by end, then by pair.</summary>
    private static List<Edit> LastOfEachKey(List<Edit> edits)
    {
        var order = Enumerable.Range(0, edits.Count).ToArray();
        var ends = Array.ConvertAll(order, i => edits[i].Transition.Window.End.Ticks);
        Array.Sort(ends, order);
        Comparison<int> byPair = (x, y) => Compare(edits[x].Transition.Pair, edits[y].Transition.Pair);
        Comparison<int> byPairAndTurn = (x, y) => byPair(x, y) is var sign and not 0 ? sign : x - y;
        var last = new List<Edit>(edits.Count);
        for (int start = 0, end = 1; start < order.Length; start = end++)
        {
            while (end < ends.Length && ends[end] == ends[start])
            {
                end++;
            }

            order.AsSpan(start..end).Sort(byPairAndTurn);
            for (var i = start; i < end; i++)
            {
                if (i + 1 == end || byPair(order[i], order[i + 1]) != 0)
                {
                    last.Add(edits[order[i]]);
                }
            }
        }

        return last;
    }

    private static int Compare(Pair x, Pair y) => x.Hash != y.Hash ? x.Hash.CompareTo(y.Hash) : x.Equals(y) ? 0 : x.CompareTo(y);

    /// <summary>Where the transition with this key is, or the complement of where it would go.</summary>
    private int IndexOf(Transition transition)
    {
        var end = transition.Window.End.Ticks;
        int low = 0, high = _ends.Count;
        while (low < high)
        {
            var middle = (low + high) >>> 1;
            var sign = _ends[middle] != end ? _ends[middle].CompareTo(end) : Compare(_byEnd[middle].Pair, transition.Pair);
            if (sign == 0)
            {
                return middle;
            }

            (low, high) = sign < 0 ? (middle + 1, high) : (low, middle);
        }

        return ~low;
    }

    private int IndexEndingFrom(DateTime time) => ~CollectionsMarshal.AsSpan(_ends).BinarySearch(new EndsFrom(time.Ticks));

    /// <summary>Takes, in order, transitions to put before an index, and nulls to take out what is at an index.</summary>
    private void Splice(List<(int Index, Transition? Added)> splices)
    {
        if (splices.Count == 0)
        {
            return;
        }

        var first = splices[0].Index;
        Transition[] tail = [.. CollectionsMarshal.AsSpan(_byEnd)[first..]];
        long[] ends = [.. CollectionsMarshal.AsSpan(_ends)[first..]];
        _byEnd.RemoveRange(first, tail.Length);
        _ends.RemoveRange(first, tail.Length);
        var next = 0;
        foreach (var (index, added) in splices)
        {
            KeepUntil(index - first);
            if (added is null)
            {
                next++;
                continue;
            }

            _byEnd.Add(added);
            _ends.Add(added.Window.End.Ticks);
        }

        KeepUntil(tail.Length);

        void KeepUntil(int index)
        {
            _byEnd.AddRange(tail.AsSpan(next..index));
            _ends.AddRange(ends.AsSpan(next..index));
            next = index;
        }
    }

    /// <summary>Never equal to an end, so that a search stops just before the first that is at or after the time.</summary>
    private readonly struct EndsFrom(long ticks) : IComparable<long>
    {
        public int CompareTo(long end) => end >= ticks ? -1 : 1;
    }
}
