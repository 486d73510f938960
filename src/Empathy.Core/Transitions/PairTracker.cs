namespace Empathy.Core;

/// <summary>What a <see cref="PairTracker"/> remembers of the pair's latest path.</summary>
/// <param name="Time">When the pair was last measured.</param>
/// <param name="Measured">The path of the last traceroute that was compared.</param>
/// <param name="Rtt">That traceroute's round-trip time.</param>
/// <param name="Known">The path that the next traceroute is compared with.</param>
/// <param name="Rounds">How many comparisons in a row were made, up to <see cref="Robust.RoundsBack"/>.</param>
/// <param name="LastChange">The end of the latest change.</param>
internal readonly record struct PairState(DateTime Time, TracePath Measured, float? Rtt, KnownPath Known, byte Rounds, DateTime LastChange)
{
    /// <summary>The time of the last traceroute that was compared. It is earlier than <see cref="Time"/> after one that mixed two routes.</summary>
    public DateTime ComparedAt { get; init; } = Time;
}

/// <summary>
/// Phase 1 for one pair: takes its traceroutes in time order and outputs <see cref="Findings"/>. A transition that starts at t depends on
/// no traceroute after t + MaxGap.
/// </summary>
/// <param name="pair">The pair.</param>
/// <param name="options">The options.</param>
/// <param name="memory">The pair's history, which the tracker updates. Without a state, the tracker clears it first.</param>
/// <param name="state">A saved state to resume from.</param>
internal sealed class PairTracker(Pair pair, AnalysisOptions options, PairMemory memory, PairState? state = null)
{
    private readonly PathCleaner _cleaner = new(pair, options);
    private DateTime _time = state?.Time ?? default;
    private DateTime _comparedAt = state?.ComparedAt ?? default;
    private TracePath? _measured = state?.Measured;
    private float? _rtt = state?.Rtt;
    private KnownPath _known = state?.Known ?? default;
    private byte _rounds = state?.Rounds ?? 0;
    private DateTime _lastChange = state?.LastChange ?? default;

    /// <summary>Null before the first traceroute and after <see cref="Finish"/>.</summary>
    public PairState? State => _measured is null ? null : new(_time, _measured, _rtt, _known, _rounds, _lastChange) { ComparedAt = _comparedAt };

    private bool IsEmpty => _measured is null;

    /// <summary>Takes the next traceroute. One that is not later than the last is ignored.</summary>
    public void Add(Traceroute traceroute, Findings output) =>
        Add(traceroute, CoarseTiming.Of(traceroute, stackalloc CoarseTiming[traceroute.Path.Length]), output);

    /// <summary>The same, with these timings in place of the traceroute's own.</summary>
    public void Add(Traceroute traceroute, ReadOnlySpan<CoarseTiming> timings, Findings output)
    {
        var time = traceroute.Time;
        if (!IsEmpty && time - _time > options.MaxGap)
        {
            Finish(output.Transitions);
        }

        if (IsEmpty)
        {
            Begin(traceroute, output.Transitions);
        }
        else if (time <= _time)
        {
            return;
        }
        else if (!Continue(traceroute, output))
        {
            _time = time;
            return;
        }

        if (options.Method == Method.Robust && (!timings.IsEmpty || traceroute.Rtt is not null))
        {
            DegradationTracker.Add(traceroute, _known.Path, timings, memory, options, output);
        }

        memory.CountFlow(traceroute.FlowSlot);
        _time = time;
        _comparedAt = time;
        _measured = traceroute.Path;
        _rtt = traceroute.Rtt;
    }

    /// <summary>Ends the pair at its last traceroute.</summary>
    public void Finish(List<Transition> output)
    {
        if (IsEmpty)
        {
            return;
        }

        output.Add(new Transition(pair, new Window(_time, _time), _known.Path, TracePath.Empty, [], []) { PairCountChange = -1 });
        _measured = null;
    }

    private void Begin(Traceroute traceroute, List<Transition> output)
    {
        var time = traceroute.Time;
        _known = new KnownPath(_cleaner.Clean(traceroute.Path));
        _rounds = 0;
        _lastChange = time;
        memory.Clear();
        memory.Rounds = 1;
        output.Add(new Transition(pair, new Window(time, time), TracePath.Empty, _known.Path, [], []) { PairCountChange = 1 });
    }

    /// <summary>False if the traceroute is left out of the comparison.</summary>
    private bool Continue(Traceroute traceroute, Findings output)
    {
        var time = traceroute.Time;
        Follow(time, output.Followed);
        var path = traceroute.Path.Equals(_measured) ? null : _cleaner.Clean(traceroute.Path);
        var followsMixed = _comparedAt != _time;
        if (path is not null && options.Method == Method.Robust && !followsMixed && _known.IsMixedIn(path))
        {
            return false;
        }

        var before = _known.Path;
        if (!_known.LastSeen.IsEmpty)
        {
            Remember(_known.Forget(time - options.MaxGap), new Window(_time, _time), output.Transitions);
        }

        var change = path is null ? null : Compare(traceroute, path, output.Transitions);
        if (options.IsAuto)
        {
            new HabitTracker(memory, options, output.Streaks).Add(before, _known.Path, change, time, traceroute.FlowSlot);
        }

        memory.CountRound(time - _time);
        _rounds = (byte)Math.Min(_rounds + 1, Robust.RoundsBack);
        return true;
    }

    private Transition? Compare(Traceroute traceroute, TracePath path, List<Transition> output)
    {
        var lastSight = traceroute.Time - _comparedAt <= options.MaxGap ? _comparedAt : _time;
        var difference = options.Method == Method.Robust ? PathDifference.Between(_known, lastSight, path) : CompareByThePaper(path);
        if (difference.Pre.IsEmpty && difference.Post.IsEmpty)
        {
            Remember(difference.Known, new Window(_time, traceroute.Time), output);
            return null;
        }

        var window = new Window(Sequences.Max(difference.Start, _lastChange), traceroute.Time);
        var transition = new Transition(pair, window, _known.Path, difference.Known.Path, difference.Pre, difference.Post)
        {
            RttBefore = _rtt,
            RttAfter = traceroute.Rtt,
            RoundsBefore = _rounds,
        };
        _known = difference.Known;
        _lastChange = traceroute.Time;
        output.Add(transition);
        if (options.Method == Method.Robust)
        {
            memory.RecentChanges.Add(new RecentChange(window, RoundsSince: 0));
        }

        return transition;
    }

    private PathDifference CompareByThePaper(TracePath path)
    {
        var changed = ChangedSubpaths.Between(pair, _known.Path, path);
        return new PathDifference(new KnownPath(path), _time, changed.Pre, changed.Post);
    }

    /// <summary>
    /// Updates the known path when the route has not changed. If the path differs, outputs a transition with an empty changed
    /// set, for the crossing counts.
    /// </summary>
    private void Remember(KnownPath known, Window window, List<Transition> output)
    {
        if (!known.Path.Equals(_known.Path))
        {
            output.Add(new Transition(pair, window, _known.Path, known.Path, [], []));
        }

        _known = known;
    }

    /// <summary>Counts a round for each recent change, and outputs the ends of those that have now been followed for long enough.</summary>
    private void Follow(DateTime time, List<DateTime> followed)
    {
        var changes = memory.RecentChanges;
        var done = 0;
        for (var i = 0; i < changes.Count; i++)
        {
            var change = changes[i] with { RoundsSince = changes[i].RoundsSince + 1 };
            changes[i] = change;
            var isInTime = time - change.Window.Start <= options.MaxGap;
            var isFollowed = isInTime && change.RoundsSince == Robust.RoundsAhead;
            if (isFollowed)
            {
                followed.Add(change.Window.End);
            }

            if (isFollowed || !isInTime)
            {
                done++;
            }
        }

        changes.RemoveRange(0, done);
    }
}
