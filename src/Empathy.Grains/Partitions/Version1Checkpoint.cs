namespace Empathy.Grains;

/// <summary>
/// Reads the pairs of a checkpoint in format version 1. That format stores a tracker state for each pair, with the traceroutes that came
/// after it. All transitions are in a separate, unordered list. Of the crossing counter it stores only the opening counts.
/// </summary>
internal sealed class Version1Checkpoint(PartitionState state)
{
    private readonly OrderedDictionary<Pair, Stored> _pairs = [];

    public void ReadPair(PackReader reader)
    {
        var stored = StoredOf(reader.Pair());
        if (reader.Flag())
        {
            stored.Tracker = ReadTracker(reader);
            stored.RecentChanges = reader.List(() => new RecentChange(reader.Transition().Window, RoundsSince: reader.Count()));
        }

        stored.Since = reader.List(reader.Traceroute);
    }

    public void ReadTransition(PackReader reader)
    {
        var transition = reader.Transition();
        StoredOf(transition.Pair).Transitions.Add(transition);
    }

    /// <summary>Packs the pairs that have been read, and hands them to the partition.</summary>
    public void Complete()
    {
        foreach (var (pair, stored) in _pairs)
        {
            var tracked = new TrackedPair(state.NewId(), Pack(pair, stored));
            if (stored.Since.Length > 0)
            {
                tracked.Observe(stored.Since, state.LateBefore, state.Sink);
            }

            state.Restore(tracked);
        }

        _pairs.Clear();
    }

    private static PairState ReadTracker(PackReader reader) => new(
        Time: reader.Time(),
        Measured: reader.Path(),
        Rtt: reader.Rtt(),
        Known: new KnownPath(reader.Path(), reader.Immutable(reader.Time)),
        Rounds: (byte)reader.Number(),
        LastChange: reader.Time());

    /// <summary>
    /// Packs the pair as of its stored tracker state. Transitions from later traceroutes are left out, because replaying those traceroutes
    /// produces them again.
    /// </summary>
    private PackedPair Pack(Pair pair, Stored stored)
    {
        var packed = new PackedPair(pair);
        if (stored.Tracker is { } tracker)
        {
            packed.Add(new Traceroute(pair, tracker.Time, tracker.Measured, tracker.Rtt));
            var memory = new PairMemory();
            memory.RecentChanges.AddRange(stored.RecentChanges);
            packed.SaveState(tracker, memory);
        }

        foreach (var transition in stored.Transitions.OrderBy(transition => transition.Window.End))
        {
            if (stored.CameSince(transition))
            {
                state.Sink.Changes -= transition.IsChange ? 1 : 0;
                continue;
            }

            state.Sink.WithCrossings(counter => counter.Apply(new TransitionDelta(transition, true)));
            if (transition.IsChange)
            {
                packed.Add(transition);
            }
        }

        return packed;
    }

    private Stored StoredOf(Pair pair)
    {
        _pairs.TryAdd(pair, new Stored());
        return _pairs[pair];
    }

    private sealed class Stored
    {
        public PairState? Tracker { get; set; }

        public RecentChange[] RecentChanges { get; set; } = [];

        public Traceroute[] Since { get; set; } = [];

        public List<Transition> Transitions { get; } = [];

        /// <summary>True if the transition came from one of the traceroutes in <see cref="Since"/>.</summary>
        public bool CameSince(Transition transition)
        {
            if (Since.Length == 0)
            {
                return false;
            }

            // That a pair has ended, or that a silent hop's remembered address has expired, is noticed only at the next traceroute.
            var isNoticedLater = transition.Window.Start == Tracker?.Time && transition.Before.Length > 0;
            return transition.Window.End >= Since[0].Time || isNoticedLater;
        }
    }
}
