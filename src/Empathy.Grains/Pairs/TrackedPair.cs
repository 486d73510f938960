namespace Empathy.Grains;

/// <summary>
/// Finds one pair's transitions (phase 1 in docs/method.md), from traceroutes that can arrive in any order. The pair's grain changes it
/// while the partition reads it, so each method takes a lock. Transitions go to the sink under that lock, which keeps them in order.
/// </summary>
/// <param name="id">The number by which the addresses know it.</param>
/// <param name="packed">What is remembered of it so far.</param>
internal sealed class TrackedPair(long id, PackedPair packed)
{
    private readonly Lock _lock = new();
    private PackedPair _packed = packed;

    // Not stored. Null for a pair that was restored, until it is asked for.
    private bool? _arrives;

    // Not stored. The time after which its episodes differ from those that were last taken. See TakeEpisodes.
    private DateTime _newsAfter = DateTime.MinValue;
    private bool _hasToldEpisodes;
    private bool _hasToldGap;

    public long Id => id;

    /// <summary>The pair as <see cref="AnalysisOptions.Tracked"/> gives it.</summary>
    public Pair Pair => _packed.Pair;

    /// <summary>The pair with the address that its target had last.</summary>
    public Pair Measured => Pair.Target.IsIP ? Pair : State?.Pair ?? Pair;

    /// <summary>Up to this time, <see cref="TakeEpisodes"/> has nothing new.</summary>
    public DateTime NewsAfter => _newsAfter;

    /// <summary>The time of its latest traceroute. <see cref="DateTime.MinValue"/> before the first, and once it is finished.</summary>
    public DateTime LastTime => _packed.LastTime;

    /// <summary>True when its latest traceroute reached the destination.</summary>
    public bool Arrives
    {
        get
        {
            lock (_lock)
            {
                return _arrives ??= State is { } state && state.Measured.Contains(state.Pair.Target);
            }
        }
    }

    /// <summary>Its grain, once the partition has called it.</summary>
    public IPairGrain? Grain { get; set; }

    private PairState? State
    {
        get
        {
            lock (_lock)
            {
                return _packed.ReadState();
            }
        }
    }

    /// <summary>A scratch object for each thread. A pair unpacks what it has learned into it for the length of one call.</summary>
    [field: ThreadStatic]
    private static PairMemory Memory => field ??= new PairMemory();

    /// <summary>Like <see cref="Memory"/>, for what its tracker finds.</summary>
    [field: ThreadStatic]
    private static Findings Found => field ??= new Findings();

    public static TrackedPair Read(PackReader reader) => new(reader.Number(), PackedPair.Read(reader));

    public void Write(PackWriter writer)
    {
        lock (_lock)
        {
            writer.Number(id);
            _packed.Write(writer);
        }
    }

    /// <summary>The times of its latest traceroutes.</summary>
    public List<DateTime> RecentTimes()
    {
        lock (_lock)
        {
            return _packed.TracerouteTimes();
        }
    }

    /// <summary>True if this is a duplicate of a recent traceroute. For older ones, ask the partition's history.</summary>
    public bool Holds(Traceroute traceroute)
    {
        lock (_lock)
        {
            return traceroute.Time <= LastTime && _packed.Traceroutes(traceroute.Time, traceroute.Time) is [var same] && same == traceroute;
        }
    }

    /// <summary>Processes on-time traceroutes. Returns how many have a timestamp that the pair had no traceroute for.</summary>
    /// <param name="traceroutes">In any order.</param>
    /// <param name="lateBefore">No traceroute before this time will come after these.</param>
    /// <param name="sink">Is told how the pair's transitions and streaks change.</param>
    public int Observe(ReadOnlySpan<Traceroute> traceroutes, DateTime lateBefore, TransitionSink sink)
    {
        lock (_lock)
        {
            _packed.PrefetchForTraceroute();
            traceroutes[0].Path.PrefetchAddresses();
            traceroutes = InOrder(traceroutes);
            _packed.Advance(Sequences.Min(lateBefore, traceroutes[0].Time));
            var newInstants = traceroutes[0].Time > LastTime ? Continue(traceroutes, sink) : Insert(traceroutes, sink);
            _packed.CompactIfDue(Memory);
            return newInstants;
        }
    }

    /// <summary>
    /// Takes the news that it has no traceroute before this time. Returns when it will be finished, or null if it is now. Its transitions
    /// and evidence then stay until they are forgotten.
    /// </summary>
    public DateTime? Await(DateTime time, TransitionSink sink)
    {
        lock (_lock)
        {
            var tracker = LatestTracker(sink.Options);
            var goneAt = tracker.GoneAt;
            Found.Clear();
            tracker.Await(time, Found);
            sink.Add(id, Found.Transitions);
            if (tracker.State is { } paused)
            {
                _packed.SaveState(paused, Memory);
                return goneAt;
            }

            if (Found.HasEvidence)
            {
                _packed.AddEvidence(goneAt, Found);
            }

            _packed.ForgetTracker();
            _newsAfter = DateTime.MinValue;
            return null;
        }
    }

    /// <summary>All its episodes, with the gap that it has at this time. Null if it has none, and had none when they were last taken.</summary>
    public Episode[]? TakeEpisodes(DateTime now, AnalysisOptions options)
    {
        lock (_lock)
        {
            var tracker = LatestTracker(options);
            var gap = tracker.OpenGap(now);
            var stored = Episode.LastVersions(EvidenceFrom(DateTime.MinValue).Episodes);

            // When a whole feed resumes, the first source must not be found silent before the others are known to have paused too.
            bool IsAhead(Episode episode) => episode is { Signal: Signal.Silence, IsProven: true } && episode.ProvenAt >= now;
            Episode[] episodes = [.. stored.Select(one => IsAhead(one) ? one with { ProvenAt = DateTime.MaxValue } : one), .. gap is null ? [] : new[] { gap }];
            var isNews = episodes.Length > 0 || _hasToldEpisodes;
            var gapChangesAt = gap is null ? tracker.OverdueAt : gap.IsProven ? DateTime.MaxValue : tracker.SilentAt;
            _newsAfter = stored.Where(IsAhead).Select(one => one.ProvenAt).Append(gapChangesAt).Min();
            (_hasToldEpisodes, _hasToldGap) = (episodes.Length > 0, gap is not null);
            return isNews ? episodes : null;
        }
    }

    /// <summary>
    /// The transitions that would record the end of the pair's path if it were never measured again. They change no path, and serve only
    /// for counting.
    /// </summary>
    public List<Transition> EndMarks(AnalysisOptions options)
    {
        lock (_lock)
        {
            List<Transition> marks = [];
            new PairTracker(Pair, options, Memory, _packed.ReadState()).Pause(marks);
            return marks;
        }
    }

    /// <summary>Its transition of this signal that ends at this time. Null if it has been taken back or forgotten.</summary>
    public Transition? FindTransition(DateTime end, Signal signal)
    {
        lock (_lock)
        {
            if (signal.Degradation() is { } kind)
            {
                return EvidenceFrom(end).Degradations.FindLast(found => found.Window.End == end && found.Degradation!.Kind == kind);
            }

            return _packed.FindTransition(end, end, _ => true);
        }
    }

    /// <summary>When the pair was back to normal after an incident. Null if its stored data shows no return.</summary>
    public Relief? Answer(ReturnQuestion question)
    {
        bool IsReturn(Transition change) => change.Window.End > question.Since && change.After.Contains(question.Address);

        lock (_lock)
        {
            var relief = question.FirstAnswer(EvidenceFrom(question.Since).Reliefs);
            var back = question.Signal == Signal.Move ? _packed.FindTransition(question.Since, DateTime.MaxValue, IsReturn) : null;
            return back is null ? relief : Relief.First([relief, new Relief(Signal.Move, back.Window.End, back.Window.End)]);
        }
    }

    /// <summary>Sends all its changes and streaks again, to the address ranges that are marked.</summary>
    public void Resend(TransitionSink sink, bool[] toRanges)
    {
        lock (_lock)
        {
            _packed.ResendMoves(id, sink, toRanges);
            sink.Send(id, EvidenceFrom(DateTime.MinValue).Streaks, toRanges);
        }
    }

    /// <summary>Drops the data that only reports before <paramref name="keepFrom"/> need. Returns true if the pair is then empty.</summary>
    public bool Forget(DateTime keepFrom, AnalysisOptions options)
    {
        lock (_lock)
        {
            _packed.Forget(keepFrom, options);
            return _packed.IsEmpty;
        }
    }

    /// <summary>Sorts by time. Of several traceroutes with one timestamp, it keeps the one that sorts first.</summary>
    private static ReadOnlySpan<Traceroute> InOrder(ReadOnlySpan<Traceroute> traceroutes) => traceroutes.Length == 1
        ? traceroutes
        : traceroutes.ToArray().Order(Comparer<Traceroute>.Create(Traceroute.Compare)).DistinctBy(traceroute => traceroute.Time).ToArray();

    private PairTracker LatestTracker(AnalysisOptions options) => new(Pair, options, Memory, _packed.ReadState(Memory));

    private Findings EvidenceFrom(DateTime time) => _packed.ReadEvidence(time, new Findings());

    private int Continue(ReadOnlySpan<Traceroute> traceroutes, TransitionSink sink)
    {
        var streaks = Track(traceroutes, sink, Found);
        sink.Add(id, Found.Transitions);
        MarkFollowed(Found, sink);
        sink.Send(id, streaks, toRanges: null);
        return traceroutes.Length;
    }

    /// <summary>
    /// Handles out-of-order traceroutes: rolls the tracker back to before the earliest, replays, and sends the differences. More traceroutes
    /// can only make a change followed sooner, so no earlier change loses that mark.
    /// </summary>
    private int Insert(ReadOnlySpan<Traceroute> traceroutes, TransitionSink sink)
    {
        var undoneEvidence = new Findings();
        var undone = _packed.Rewind(traceroutes[0].Time, undoneEvidence);
        _newsAfter = DateTime.MinValue;
        var before = TransitionsOf(undone, sink.Options);
        var all = InOrder((Traceroute[])[.. undone, .. traceroutes]);
        var streaks = Track(all, sink, Found);
        sink.Replace(id, before, after: Found.Transitions);
        MarkFollowed(Found, sink);

        // Send the latest version of every streak that was undone or produced. One that has no version left is retracted, by sending it
        // with no strength.
        var lastForms = EvidenceFrom(DateTime.MinValue).Streaks.GroupBy(streak => streak.Key).ToDictionary(same => same.Key, same => same.Last());
        var touched = undoneEvidence.Streaks.Concat(streaks).DistinctBy(streak => streak.Key);
        sink.Send(id, [.. touched.Select(streak => lastForms.GetValueOrDefault(streak.Key, streak with { Strength = default }))], toRanges: null);
        return all.Length - undone.Count;
    }

    /// <summary>Call it after a rewind. Finds the transitions that the undone traceroutes produced, by running them again.</summary>
    private List<Transition> TransitionsOf(List<Traceroute> undone, AnalysisOptions options)
    {
        var tracker = LatestTracker(options);
        var findings = new Findings();
        undone.ForEach(traceroute => tracker.Add(traceroute, findings));
        findings.MarkFollowedTransitions();
        return findings.Transitions;
    }

    /// <summary>Feeds traceroutes to the tracker and stores the results. Refills the findings, apart from the streaks, which it returns.</summary>
    private List<Streak> Track(ReadOnlySpan<Traceroute> traceroutes, TransitionSink sink, Findings findings)
    {
        findings.Clear();
        List<Streak> streaks = [];

        // The traceroutes are stored first, so that the tracker's state can share their paths and need not decode them.
        foreach (var traceroute in traceroutes)
        {
            _packed.Add(traceroute);
        }

        var tracker = LatestTracker(sink.Options);

        // Its last news was due when it would be overdue, unless a gap or some other change was still to be told.
        var hasNews = _hasToldGap || _newsAfter != tracker.OverdueAt;
        foreach (var traceroute in traceroutes)
        {
            tracker.Add(traceroute, findings);
            hasNews = hasNews || findings.Episodes.Count > 0;
            sink.LargeMesh.RemoveWeakStreaks(findings.Streaks);
            if (findings.HasEvidence)
            {
                _packed.AddEvidence(traceroute.Time, findings);
                streaks.AddRange(findings.Streaks);
                findings.ClearEvidence();
            }
        }

        _arrives = traceroutes[^1].Path.Contains(traceroutes[^1].Pair.Target);
        _newsAfter = hasNews ? DateTime.MinValue : tracker.OverdueAt;
        _packed.SaveState(tracker.State!.Value, Memory);
        findings.MarkFollowedTransitions();
        foreach (var transition in findings.Transitions)
        {
            if (transition.IsChange)
            {
                _packed.Add(transition);
            }
        }

        return streaks;
    }

    private void MarkFollowed(Findings findings, TransitionSink sink)
    {
        foreach (var end in findings.Followed)
        {
            _packed.MarkFollowed(end, id, sink);
        }
    }
}
