using System.Collections.Immutable;

namespace Empathy.Grains;

/// <summary>
/// Receives the transitions of one partition's pairs. It updates the crossing and pair counts, and queues the moves for the address ranges.
/// Thread-safe.
/// </summary>
internal sealed class TransitionSink(ClusterSettings settings)
{
    private readonly Lock _lock = new();
    private readonly CrossingCounter _crossings = new();
    private readonly PairCounts _pairCounts = new(settings.Analysis);
    private readonly MoveOutbox _outbox = new(settings.Partitions);

    // What each move in the outbox has added to its address's count.
    private readonly List<(Address Address, int Change)> _unsentCrossings = [];

    public AnalysisOptions Options => settings.Analysis;

    public LargeMeshDetector LargeMesh { get; } = new(settings.Analysis);

    /// <summary>The changes of path since the store was created.</summary>
    public long Changes { get; set; }

    /// <summary>How many transitions and streaks wait to be sent.</summary>
    public int Unsent => _outbox.Count;

    public void Add(long pairId, List<Transition> transitions)
    {
        if (transitions.Count == 0)
        {
            return;
        }

        lock (_lock)
        {
            foreach (var transition in transitions)
            {
                Apply(pairId, transition, isPresent: true);
            }
        }
    }

    /// <summary>
    /// Replaces some of a pair's transitions. Those only in <paramref name="before"/> are retracted, and those only in <paramref
    /// name="after"/> are added.
    /// </summary>
    public void Replace(long pairId, List<Transition> before, List<Transition> after)
    {
        var retracted = before.Except(after).ToList();
        var added = after.Except(before).ToList();
        lock (_lock)
        {
            // Retractions come first, so that a transition can be replaced by another with the same key.
            retracted.ForEach(transition => Apply(pairId, transition, isPresent: false));
            added.ForEach(transition => Apply(pairId, transition, isPresent: true));
        }
    }

    /// <summary>Queues streaks for their addresses. If <paramref name="toRanges"/> is given, only for the flagged ranges.</summary>
    public void Send(long pairId, List<Streak> streaks, bool[]? toRanges)
    {
        if (streaks.Count == 0)
        {
            return;
        }

        lock (_lock)
        {
            foreach (var streak in streaks)
            {
                _outbox.Add(pairId, streak, toRanges);
            }
        }
    }

    /// <summary>Queues the move of a change that has been added before. If <paramref name="toRanges"/> is given, only for those ranges.</summary>
    public void SendAgain(in Move move, ImmutableArray<Address> pre, ImmutableArray<Address> post, bool[]? toRanges)
    {
        lock (_lock)
        {
            _outbox.Add(move, pre, post, isPresent: true, toRanges);
        }
    }

    /// <summary>Removes and returns the queued moves, as one batch for each address range.</summary>
    public MoveBatch[] TakeUnsent()
    {
        lock (_lock)
        {
            _unsentCrossings.ClearAndShrink();
            return _outbox.Take();
        }
    }

    /// <summary>The partition's share of the crossing counts. It matches the moves that the address ranges have been sent.</summary>
    public Crossings[] Count(IReadOnlyList<CrossingQuestion> questions)
    {
        var tally = new CrossingTally(questions);
        lock (_lock)
        {
            _crossings.CountInto(tally);
            foreach (var (address, change) in _unsentCrossings)
            {
                tally.Addresses.GetValueOrDefault(address)?.Open(-change);
            }
        }

        return tally.Answers();
    }

    /// <summary>Reads or changes the crossing counter.</summary>
    public T WithCrossings<T>(Func<CrossingCounter, T> use)
    {
        lock (_lock)
        {
            return use(_crossings);
        }
    }

    /// <inheritdoc cref="WithCrossings{T}"/>
    public void WithCrossings(Action<CrossingCounter> use)
    {
        lock (_lock)
        {
            use(_crossings);
        }
    }

    /// <summary>The <see cref="PairCounts.Steps"/> of its pairs. Only an automatic threshold needs any.</summary>
    public KeyValuePair<DateTime, int>[] PairCountSteps()
    {
        lock (_lock)
        {
            return [.. _pairCounts.Steps];
        }
    }

    public void RestorePairCountStep(DateTime time, int pairs)
    {
        lock (_lock)
        {
            _pairCounts.AddStep(time, pairs);
        }
    }

    /// <summary>Drops the data that only reports before <paramref name="keepFrom"/> need.</summary>
    public void Forget(DateTime keepFrom)
    {
        LargeMesh.Forget(keepFrom);
        lock (_lock)
        {
            _crossings.Forget(AddressTimeline.NeededFrom(keepFrom, Options));
            _pairCounts.Forget(StreakTimeline.NeededFrom(keepFrom, Options));
        }
    }

    private void Apply(long pairId, Transition transition, bool isPresent)
    {
        var weight = isPresent ? 1 : -1;
        _crossings.Apply(new TransitionDelta(transition, isPresent));
        if (transition.PairCountChange != 0 && Options.IsAuto)
        {
            _pairCounts.Add(transition.Window.End, transition.PairCountChange, weight);
        }

        if (transition.IsChange)
        {
            Changes += weight;
            _outbox.Add(Move.Of(pairId, transition), transition.Pre, transition.Post, isPresent, toRanges: null);
            NoteUnsent(transition, Side.Pre, weight);
            NoteUnsent(transition, Side.Post, weight);
        }
    }

    private void NoteUnsent(Transition change, Side side, int weight)
    {
        foreach (var address in change.On(side))
        {
            _unsentCrossings.Add((address, weight * side.CrossingChange()));
        }
    }
}
