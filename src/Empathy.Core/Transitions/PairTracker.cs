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

    /// <summary>The pair, with the address that its latest paths lead to.</summary>
    public required Pair Pair { get; init; }

    /// <summary>True once the pair has had no traceroute for MaxGap, and its path has ended.</summary>
    public bool IsPaused { get; init; }
}

/// <summary>
/// Phase 1 for one pair: takes its traceroutes in time order and outputs <see cref="Findings"/>. A transition that starts at t depends on
/// no traceroute after t + MaxGap.
/// </summary>
/// <param name="pair">The pair, as <see cref="AnalysisOptions.Tracked"/> gives it.</param>
/// <param name="options">The options.</param>
/// <param name="memory">The pair's history, which the tracker updates. Without a state, the tracker clears it first.</param>
/// <param name="state">A saved state to resume from.</param>
internal sealed class PairTracker(Pair pair, AnalysisOptions options, PairMemory memory, PairState? state = null)
{
    private Pair _measuredPair = state?.Pair ?? pair;
    private PathCleaner _cleaner = new(state?.Pair ?? pair, options);
    private bool _isPaused = state?.IsPaused ?? false;
    private DateTime _time = state?.Time ?? default;
    private DateTime _comparedAt = state?.ComparedAt ?? default;
    private TracePath? _measured = state?.Measured;

    // The cleaned form of the last path that was compared, if it is at hand.
    private TracePath? _cleaned;
    private float? _rtt = state?.Rtt;
    private KnownPath _known = state?.Known ?? default;
    private byte _rounds = state?.Rounds ?? 0;
    private DateTime _lastChange = state?.LastChange ?? default;

    /// <summary>Null before the first traceroute and after <see cref="Finish"/>.</summary>
    public PairState? State => _measured is null
        ? null
        : new(_time, _measured, _rtt, _known, _rounds, _lastChange) { ComparedAt = _comparedAt, Pair = _measuredPair, IsPaused = _isPaused };

    /// <summary>The pair is finished if it has no traceroute up to this time.</summary>
    public DateTime GoneAt => _time + (JudgesHarm ? memory.Harm.Cadence.UntilGone(options) : options.MaxGap);

    /// <summary>Up to this time, <see cref="OpenGap"/> is null.</summary>
    public DateTime OverdueAt => !IsEmpty && JudgesHarm && memory.Harm.Cadence.IsKnown ? _time + memory.Harm.Cadence.UntilOverdue : DateTime.MaxValue;

    /// <summary>Up to this time, <see cref="OpenGap"/> is not proven.</summary>
    public DateTime SilentAt => memory.Harm.Cadence.IsSettled ? _time + memory.Harm.Cadence.UntilSilent(options) : DateTime.MaxValue;

    private bool IsEmpty => _measured is null;

    private bool JudgesHarm => options.Method == Method.Robust;

    /// <summary>Takes the next traceroute. One that is not later than the last is ignored.</summary>
    public void Add(Traceroute traceroute, Findings output) =>
        Add(traceroute, CoarseTiming.Of(traceroute, stackalloc CoarseTiming[traceroute.Path.Length]), output);

    /// <summary>The same, with these timings in place of the traceroute's own.</summary>
    public void Add(Traceroute traceroute, ReadOnlySpan<CoarseTiming> timings, Findings output)
    {
        var time = traceroute.Time;
        if (!IsEmpty && time <= _time)
        {
            return;
        }

        Await(time, output);
        var harm = new HarmTracker(memory.Harm, options, output);
        if (JudgesHarm && IsEmpty)
        {
            harm.Begin(time);
        }
        else if (JudgesHarm)
        {
            harm.AddGap(new Window(_time, time));
        }

        var hasNewAddress = Retarget(traceroute.Pair);
        var isRepeat = !hasNewAddress && traceroute.Path.Equals(_measured);
        _cleaned = isRepeat ? _cleaned ?? _cleaner.Clean(traceroute.Path) : _cleaner.Clean(traceroute.Path);
        var path = _cleaned;
        var (missed, lastReached) = (memory.Harm.Reach.Open, memory.Harm.LastReached);
        var isUnresolved = traceroute.Pair.AskedFor is null && _measuredPair.AskedFor is not null;
        var reach = JudgesHarm ? new ReachJudge(memory.Harm, output).Add(_measuredPair, path, time, isUnresolved) : ReachChange.None;
        if (IsEmpty || _isPaused || hasNewAddress)
        {
            Begin(path, time, output.Transitions);
        }
        else if (!Continue(traceroute, isRepeat ? null : path, reach, lastReached, output))
        {
            _time = time;
            _cleaned = null;
            return;
        }

        if (JudgesHarm)
        {
            harm.AddTimings(traceroute, _known.Path, timings, missed);
        }

        memory.CountFlow(traceroute.FlowSlot);
        _time = time;
        _comparedAt = time;
        _measured = traceroute.Path;
        _rtt = traceroute.Rtt;
    }

    /// <summary>Takes the news that the pair has no traceroute before this time. After MaxGap its path ends, and later the pair itself.</summary>
    public void Await(DateTime time, Findings output)
    {
        if (!IsEmpty && time - _time > options.MaxGap)
        {
            Pause(output.Transitions);
            if (time > GoneAt)
            {
                Finish(output);
            }
        }
    }

    /// <summary>The episode of a pair that has had no traceroute up to this time. Null unless it is overdue.</summary>
    public Episode? OpenGap(DateTime now) => IsEmpty || !JudgesHarm ? null : memory.Harm.GapEpisode(new Window(_time, now), options);

    /// <summary>Ends the pair's path at its last traceroute.</summary>
    public void Pause(List<Transition> output)
    {
        if (!IsEmpty && !_isPaused)
        {
            output.Add(new Transition(_measuredPair, new Window(_time, _time), _known.Path, TracePath.Empty, [], []) { PairCountChange = -1 });
            _isPaused = true;
        }
    }

    private void Finish(Findings output)
    {
        if (JudgesHarm)
        {
            new HarmTracker(memory.Harm, options, output).End(_time);
        }

        _measured = null;
        _measuredPair = pair;
        _cleaner = new PathCleaner(pair, options);
    }

    /// <summary>Returns true if a named target has another address. A run whose name did not resolve counts toward the last one.</summary>
    private bool Retarget(Pair measured)
    {
        if (measured.AskedFor is null || measured.Equals(_measuredPair))
        {
            return false;
        }

        _measuredPair = measured;
        _cleaner = new PathCleaner(measured, options);
        return true;
    }

    /// <summary>Starts with a path that is compared with no earlier one.</summary>
    private void Begin(TracePath path, DateTime time, List<Transition> output)
    {
        var isNew = IsEmpty || _isPaused;
        var before = isNew ? TracePath.Empty : _known.Path;
        output.Add(new Transition(_measuredPair, new Window(time, time), before, path, [], []) { PairCountChange = (sbyte)(isNew ? 1 : 0) });
        _known = new KnownPath(path);
        _rounds = 0;
        _lastChange = time;
        _isPaused = false;
        memory.ClearPaths();
        memory.Rounds = 1;
    }

    /// <summary>False if the traceroute is left out of the comparison. <paramref name="path"/> is null if it is the same as the last.</summary>
    private bool Continue(Traceroute traceroute, TracePath? path, ReachChange reach, DateTime lastReached, Findings output)
    {
        var time = traceroute.Time;
        Follow(time, output.Followed);
        var followsMixed = _comparedAt != _time;
        if (path is not null && options.Method == Method.Robust && !followsMixed && _known.IsMixedIn(path))
        {
            return false;
        }

        // A traceroute that mixed two routes is in no transition, and neither is its miss.
        reach = !followsMixed ? reach : reach == ReachChange.StillLost ? ReachChange.Lost : ReachChange.None;
        var before = _known.Path;
        if (!_known.LastSeen.IsEmpty)
        {
            Remember(_known.Forget(time - options.MaxGap), new Window(_time, _time), output.Transitions);
        }

        var change = path is null ? null : Compare(traceroute, path, reach, output.Transitions);
        if (options.IsAuto)
        {
            new HabitTracker(memory, options, output.Streaks).Add(before, _known.Path, change, time, traceroute.FlowSlot, reach, lastReached);
        }

        memory.CountRound(time - _time);
        _rounds = (byte)Math.Min(_rounds + 1, Robust.RoundsBack);
        return true;
    }

    private Transition? Compare(Traceroute traceroute, TracePath path, ReachChange reach, List<Transition> output)
    {
        var lastSight = traceroute.Time - _comparedAt <= options.MaxGap ? _comparedAt : _time;
        var difference = options.Method == Method.Robust ? PathDifference.Between(_known, lastSight, path) : CompareByThePaper(path);
        if (difference.Pre.IsEmpty && difference.Post.IsEmpty)
        {
            Remember(difference.Known, new Window(_time, traceroute.Time), output);
            return null;
        }

        var window = new Window(Sequences.Max(difference.Start, _lastChange), traceroute.Time);
        var transition = new Transition(_measuredPair, window, _known.Path, difference.Known.Path, difference.Pre, difference.Post)
        {
            RttBefore = _rtt,
            RttAfter = traceroute.Rtt,
            RoundsBefore = _rounds,
            Reach = reach,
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
            output.Add(new Transition(_measuredPair, window, _known.Path, known.Path, [], []));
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
