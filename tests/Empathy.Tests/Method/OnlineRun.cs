namespace Empathy.Tests.Method;

/// <summary>
/// Drives the incremental pieces as a server does, in one thread: traceroutes arrive out of order within the lateness,
/// provisional transitions and streaks are put and taken back, and the addresses forget what the reports no longer need.
/// </summary>
internal sealed class OnlineRun(AnalysisOptions options, TimeSpan lateness)
{
    private readonly Dictionary<Pair, OnlinePair> _pairs = [];
    private readonly Dictionary<ExtendedAddress, AddressTimeline> _timelines = [];
    private readonly Dictionary<Address, AddressMoves> _moves = [];
    private readonly Dictionary<Address, List<MoveEdit>> _edits = [];
    private readonly IncrementalMerging _merging = new(options);
    private readonly Dictionary<TransitionKey, Transition> _changes = [];
    private readonly Dictionary<string, Incident> _finalIncidents = [];
    private readonly CrossingCounter _crossings = new();
    private readonly PairCounts _pairCounts = new(options);
    private Dictionary<MoveCandidate, Candidate> _resolved = [];
    private MeshSizes _sizes = MeshSizes.AlwaysLarge;
    private CorrelationState _state = CorrelationState.Initial;
    private DateTime _clock = Traceroute.EarliestTime;

    public List<InferredEvent> FinalEvents { get; } = [];

    public IReadOnlyCollection<Incident> FinalIncidents => _finalIncidents.Values;

    public Incident[] Provisional { get; private set; } = [];

    public IEnumerable<Candidate> Candidates => _resolved.Values;

    public int TransitionsHeld => _timelines.Values.Sum(timeline => timeline.MoveCount);

    public void Add(IEnumerable<Traceroute> batch)
    {
        foreach (var traceroute in batch)
        {
            _pairs.GetOrNew(options.Tracked(traceroute.Pair)).Add(traceroute);
            _clock = Sequences.Max(_clock, traceroute.Time);
        }

        var lateBefore = _clock - lateness;
        var horizon = lateBefore - options.MaxGap;
        var correlation = Correlate(lateBefore, isFlush: false);
        var settled = _timelines.Values.Select(timeline => timeline.SettledBefore(horizon))
            .Append(AddressTimeline.EmptySettledBefore(horizon, options)).Min();
        Take(correlation.Conclude(Count(correlation.Questions), settled));
    }

    public void Flush()
    {
        var correlation = Correlate(_clock.AddTicks(1), isFlush: true);
        Take(correlation.Flush(Count(correlation.Questions), _clock));
    }

    /// <summary>Replaces every timeline by a new one that holds the same moves and streaks, as after a restart.</summary>
    public void RebuildTimelines()
    {
        _timelines.Clear();
        _moves.Clear();
        foreach (var (pair, online) in _pairs)
        {
            online.Found.Transitions.ForEach(transition => Tell(transition, isPresent: true));
            online.Found.Streaks.ForEach(streak => Tell(pair, streak));
        }
    }

    private long NumberOf(Pair pair) => (long)(options.Tracked(pair).Hash >> 1);

    private Crossings[] Count(IReadOnlyList<CrossingQuestion> questions)
    {
        var tally = new CrossingTally(questions);
        _crossings.CountInto(tally);
        foreach (var (address, addressTally) in tally.Addresses)
        {
            _moves.GetValueOrDefault(address)?.CountInto(addressTally, pending: []);
        }

        return tally.Answers();
    }

    private Correlation Correlate(DateTime lateBefore, bool isFlush)
    {
        foreach (var (pair, online) in _pairs)
        {
            var old = online.Found;
            if (online.Update(options, lateBefore, isFlush))
            {
                TellDifferences(pair, old, online.Found);
            }
        }

        var sizes = new MeshSizes(options.IsAuto ? _pairCounts.Steps : []);
        _sizes = sizes.IsSameFrom(DateTime.MinValue, _sizes) ? _sizes : sizes;
        foreach (var (address, moves) in _moves)
        {
            MoveEdit[] edits = [.. _edits.GetValueOrDefault(address, [])];
            moves.Apply(edits, _state.KeepFrom);
            _timelines[new ExtendedAddress(address, Side.Pre)].Refresh(edits, _sizes);
            _timelines[new ExtendedAddress(address, Side.Post)].Refresh(edits, _sizes);
        }

        _edits.Clear();
        ResolveCandidates();
        var episodes = _pairs.Values.SelectMany(pair => pair.Episodes(_clock)).Where(episode => episode.IsNeededFrom(_state.KeepFrom));
        return new Correlation(_state, _resolved.Values, [.. episodes], options, _merging);
    }

    /// <summary>A candidate that its timeline has not replaced stays the same object, so that it need not be merged again.</summary>
    private void ResolveCandidates()
    {
        var resolved = new Dictionary<MoveCandidate, Candidate>(ReferenceEqualityComparer.Instance);
        foreach (var (address, timeline) in _timelines)
        {
            foreach (var found in timeline.Candidates)
            {
                resolved[found] = _resolved.GetValueOrDefault(found) ?? found.Resolve(address, move => _changes[move.Key])!;
            }
        }

        _resolved = resolved;
    }

    private void TellDifferences(Pair pair, Findings old, Findings now)
    {
        foreach (var transition in old.Transitions.Except(now.Transitions))
        {
            Enter(transition, isPresent: false);
        }

        foreach (var transition in now.Transitions.Except(old.Transitions))
        {
            Enter(transition, isPresent: true);
        }

        foreach (var degradation in now.Degradations)
        {
            _changes[new TransitionKey(NumberOf(pair), degradation.Window.End, degradation.Degradation!.Kind.ToSignal())] = degradation;
        }

        var takenBack = old.Streaks.Except(now.Streaks).Select(streak => streak with { Strength = default });
        foreach (var streak in takenBack.Concat(now.Streaks.Except(old.Streaks)))
        {
            Tell(pair, streak);
        }
    }

    private void Enter(Transition transition, bool isPresent)
    {
        _crossings.Apply(new TransitionDelta(transition, isPresent));
        if (transition.PairCountChange != 0)
        {
            _pairCounts.Add(transition.Window.End, transition.PairCountChange, weight: isPresent ? 1 : -1);
        }

        Tell(transition, isPresent);
    }

    private void Tell(Transition transition, bool isPresent)
    {
        var move = Move.Of(NumberOf(transition.Pair), transition);
        if (transition.IsChange && isPresent)
        {
            _changes[move.Key] = transition;
        }
        else if (transition.IsChange)
        {
            _changes.Remove(move.Key);
        }

        foreach (var changed in transition.ChangedSet)
        {
            Tell(changed, new MoveEdit(move, changed.Side, isPresent));
        }
    }

    private void Tell(Pair pair, Streak streak) => Tell(streak.Address, streak.ToEdit(NumberOf(pair)));

    private void Tell(ExtendedAddress changed, MoveEdit edit)
    {
        _edits.GetOrNew(changed.Address).Add(edit);
        foreach (var address in new[] { changed, changed.Opposite }.Where(address => !_timelines.ContainsKey(address)))
        {
            _moves.TryAdd(address.Address, new AddressMoves(options));
            _timelines[address] = new AddressTimeline(address, _moves[address.Address], options);
            _timelines[address].Forget(_state.KeepFrom);
        }
    }

    private void Take(CorrelationResult correlated)
    {
        var watchlist = new Watchlist(correlated, options);
        var keptFrom = AddressTimeline.NeededFrom(_state.KeepFrom, options);
        var result = watchlist.Conclude([.. watchlist.Questions.Select(question => _pairs[question.Pair].Answer(question, keptFrom))], _clock);
        _state = result.Next;
        FinalEvents.AddRange(result.FinalEvents);
        Array.ForEach(result.FinalIncidents, incident => _finalIncidents.Add(incident.Id, incident));
        foreach (var (id, standing) in result.StandingOfEarlier)
        {
            _finalIncidents[id] = _finalIncidents[id].With(standing);
        }

        Provisional = result.ProvisionalIncidents;
        _crossings.Forget(AddressTimeline.NeededFrom(_state.KeepFrom, options));
        foreach (var timeline in _timelines.Values)
        {
            timeline.Forget(_state.KeepFrom);
        }
    }
}
