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
    public TransitionList(IEnumerable<Transition> transitions) => Append(transitions);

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

    public IEnumerable<Transition> EndingFrom(DateTime time) => _byEnd.Skip(IndexEndingFrom(time));

    /// <summary>Those that end after one time and no later than another.</summary>
    public IEnumerable<Transition> EndingIn(DateTime after, DateTime until)
    {
        var first = IndexEndingFrom(after.AddTicks(1));
        return _byEnd.Skip(first).Take(IndexEndingFrom(until.AddTicks(1)) - first);
    }

    public IEnumerable<Transition> Overlapping(Window window) => EndingIn(window.Start, window.End + _longest).Where(t => t.Window.Start < window.End);

    public List<Transition> ActiveJustBefore(DateTime time) => [.. Overlapping(new Window(time.AddTicks(-1), time))];

    private int IndexEndingFrom(DateTime time) => _byEnd.FirstWhere(transition => transition.Window.End >= time);

    private void Append(IEnumerable<Transition> transitions)
    {
        var sorted = transitions.ToArray();
        var ends = new long[sorted.Length];
        for (var i = 0; i < sorted.Length; i++)
        {
            ends[i] = sorted[i].Window.End.Ticks;
            _longest = Sequences.Max(_longest, sorted[i].Window.Duration);
        }

        Array.Sort(ends, sorted);
        _byEnd.AddRange(sorted);
    }
}
