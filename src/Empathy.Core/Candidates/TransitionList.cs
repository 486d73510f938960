using System.Runtime.InteropServices;

namespace Empathy.Core;

/// <summary>The transitions of one extended address in the order of their ends, so that recent ones are cheap to reach and replace.</summary>
internal sealed class TransitionList
{
    private readonly List<Transition> _byEnd = [];
    private List<(Transition Transition, bool Present)>? _edits;
    private TimeSpan _longest;

    public TransitionList()
    {
    }

    /// <summary>Takes transitions that are all different.</summary>
    public TransitionList(IEnumerable<Transition> transitions) => Append(transitions as List<Transition> ?? [.. transitions]);

    public IReadOnlyList<Transition> All => _byEnd;

    /// <summary>Notes that the transition with this key is now present, or absent. It takes effect at <see cref="Commit"/>.</summary>
    public void Edit(Transition transition, bool present) => (_edits ??= []).Add((transition, present));

    /// <summary>Applies the edits, and returns the earliest start of what they added, replaced or removed.</summary>
    public DateTime Commit()
    {
        if (_edits is not { } edits)
        {
            return DateTime.MaxValue;
        }

        _edits = null;
        var latest = new Dictionary<(Pair, DateTime), Transition?>(edits.Count);
        var ends = new HashSet<DateTime>();
        DateTime earliestStart = DateTime.MaxValue, earliestEnd = DateTime.MaxValue;
        foreach (var (transition, present) in edits)
        {
            latest[transition.Key] = present ? transition : null;
            ends.Add(transition.Window.End);
            earliestStart = Sequences.Min(earliestStart, transition.Window.Start);
            earliestEnd = Sequences.Min(earliestEnd, transition.Window.End);
        }

        var first = IndexEndingFrom(earliestEnd);
        var tail = latest.Values.OfType<Transition>().ToList();
        foreach (var transition in _byEnd.Skip(first))
        {
            if (ends.Contains(transition.Window.End) && latest.ContainsKey(transition.Key))
            {
                earliestStart = Sequences.Min(earliestStart, transition.Window.Start);
            }
            else
            {
                tail.Add(transition);
            }
        }

        _byEnd.RemoveRange(first, _byEnd.Count - first);
        Append(tail);
        return earliestStart;
    }

    public void Forget(DateTime endingBefore) => _byEnd.RemoveRange(0, IndexEndingFrom(endingBefore));

    public ReadOnlySpan<Transition> EndingFrom(DateTime time) => CollectionsMarshal.AsSpan(_byEnd)[IndexEndingFrom(time)..];

    /// <summary>Those that end after one time and no later than another.</summary>
    public ReadOnlySpan<Transition> EndingIn(DateTime after, DateTime until) =>
        CollectionsMarshal.AsSpan(_byEnd)[IndexEndingFrom(after.AddTicks(1))..IndexEndingFrom(until.AddTicks(1))];

    /// <summary>Those that start after one time and end no later than another.</summary>
    public List<Transition> Within(DateTime after, DateTime until) => Starting(EndingIn(after, until), after.AddTicks(1), until);

    public List<Transition> Overlapping(Window window) => Starting(EndingIn(window.Start, window.End + _longest), DateTime.MinValue, window.End);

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

    private int IndexEndingFrom(DateTime time) => ~CollectionsMarshal.AsSpan(_byEnd).BinarySearch(new EndsFrom(time));

    private void Append(List<Transition> transitions)
    {
        _byEnd.AddRange(Sequences.SortedBy<Transition>(CollectionsMarshal.AsSpan(transitions), transition => transition.Window.End.Ticks).Items);
        foreach (var transition in transitions)
        {
            _longest = transition.Window.Duration > _longest ? transition.Window.Duration : _longest;
        }
    }

    /// <summary>Never equal to a transition, so that a search ends just before the first that ends at or after the time.</summary>
    private readonly struct EndsFrom(DateTime time) : IComparable<Transition>
    {
        public int CompareTo(Transition? transition) => transition!.Window.End >= time ? -1 : 1;
    }
}
