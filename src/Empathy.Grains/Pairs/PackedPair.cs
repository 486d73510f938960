namespace Empathy.Grains;

/// <summary>
/// One pair's whole state, packed into byte arrays that the garbage collector need not trace. They are changed in place, so a pair makes
/// hardly any long-lived garbage. Objects are decoded on demand.
/// </summary>
internal struct PackedPair(Pair pair)
{
    /// <summary>A path dictionary up to this size is not worth compacting.</summary>
    private const int SmallDictionary = 512;

    private const int UsualStateBytes = 2048;

    private PathDictionary _paths;
    private int _pathsSizeWhenCompacted;
    private TrackerStates _states;

    // The traceroutes from the time of the base state on, kept so that they can be replayed. See TrackerStates.
    private RecordLog _traceroutes;

    // The changes of path, by the end of their windows.
    private RecordLog _transitions;

    // The streaks, degradations, episodes and reliefs, by the time of the traceroute that gave them.
    private RecordLog _evidence;

    public readonly Pair Pair => pair;

    /// <summary>The time of its latest state. <see cref="DateTime.MinValue"/> if it has none.</summary>
    public DateTime LastTime { readonly get; private set; }

    public readonly bool IsEmpty => LastTime == DateTime.MinValue && _transitions.IsEmpty && _evidence.IsEmpty;

    public static PackedPair Read(PackReader reader)
    {
        var packed = new PackedPair(reader.Pair())
        {
            _paths = PathDictionary.Read(reader),
            _pathsSizeWhenCompacted = reader.Count(),
            _states = TrackerStates.Read(reader),
            _traceroutes = new RecordLog(reader.BytesInPlace()),
            _transitions = new RecordLog(reader.BytesInPlace()),
            _evidence = new RecordLog(reader.BytesInPlace()),
        };
        packed.LastTime = TrackerStates.TimeOf(packed._states.Latest);
        return packed;
    }

    public readonly void Write(PackWriter writer)
    {
        writer.Pair(pair);
        _paths.Write(writer);
        writer.Number(_pathsSizeWhenCompacted);
        _states.Write(writer);
        writer.Bytes(_traceroutes.Bytes);
        writer.Bytes(_transitions.Bytes);
        writer.Bytes(_evidence.Bytes);
    }

    /// <summary>Starts to load the memory that the next traceroute needs.</summary>
    public readonly void PrefetchForTraceroute()
    {
        _paths.PrefetchAll();
        Prefetch.Items(_states.Latest);
        Prefetch.End(_traceroutes.Bytes);
        Prefetch.End(_transitions.Bytes);
    }

    /// <summary>The latest state of the tracker.</summary>
    /// <param name="memory">If given, it is filled with what the pair has learned.</param>
    public readonly PairState? ReadState(PairMemory? memory = null) => ReadState(_states.Latest, memory);

    public void SaveState(PairState state, PairMemory memory)
    {
        var writer = new VarintWriter(stackalloc byte[UsualStateBytes]);
        PairCodec.Write(ref writer, state, ref _paths);
        MemoryCodec.Write(ref writer, memory, state.Time, ref _paths);
        _states.SetLatest(writer.Written);
        LastTime = state.Time;
    }

    /// <summary>Drops the states and traceroutes that only a traceroute before this time would need for a replay.</summary>
    public void Advance(DateTime lateBefore)
    {
        if (_states.Advance(lateBefore))
        {
            _traceroutes.ForgetBefore(TrackerStates.TimeOf(_states.Base));
        }
    }

    /// <summary>
    /// Rolls back to a saved state before <paramref name="time"/>, and removes what came later. Returns the traceroutes that were undone,
    /// and adds their evidence to <paramref name="undoneEvidence"/>.
    /// </summary>
    public List<Traceroute> Rewind(DateTime time, Findings undoneEvidence)
    {
        _states.Rewind(time);
        LastTime = TrackerStates.TimeOf(_states.Latest);
        var from = LastTime.AddTicks(1);
        var undone = Traceroutes(from, DateTime.MaxValue);
        ReadEvidence(from, undoneEvidence);
        _traceroutes.RemoveFrom(from);
        _evidence.RemoveFrom(from);
        if (undone.Count > 0)
        {
            _transitions.RemoveFrom(undone[0].Time);
        }

        return undone;
    }

    /// <summary>Drops the tracker states and traceroutes. The transitions and evidence stay.</summary>
    public void ForgetTracker()
    {
        _states = default;
        _traceroutes = default;
        LastTime = DateTime.MinValue;
    }

    /// <summary>Appends a traceroute, which must be later than all the stored ones.</summary>
    public void Add(Traceroute traceroute)
    {
        var writer = new VarintWriter(stackalloc byte[256]);
        PairCodec.Write(ref writer, traceroute, ref _paths);
        _traceroutes.Append(writer.Written);
    }

    /// <summary>The stored traceroutes between two times, both included.</summary>
    public readonly List<Traceroute> Traceroutes(DateTime from, DateTime to)
    {
        List<Traceroute> traceroutes = [];
        foreach (var record in _traceroutes.From(from))
        {
            if (PairCodec.TimeOf(record) <= to)
            {
                traceroutes.Add(PairCodec.ReadTraceroute(record, pair, _paths));
            }
        }

        return traceroutes;
    }

    public readonly List<DateTime> TracerouteTimes()
    {
        List<DateTime> times = [];
        foreach (var record in _traceroutes.All)
        {
            times.Add(PairCodec.TimeOf(record));
        }

        return times;
    }

    /// <summary>Appends a change of path, which must end after all the stored ones.</summary>
    public void Add(Transition change)
    {
        var writer = new VarintWriter(stackalloc byte[80]);
        PairCodec.Write(ref writer, change, ref _paths);
        _transitions.Append(writer.Written);
    }

    /// <summary>The first stored change that matches the predicate and ends between two times, both included.</summary>
    public readonly Transition? FindTransition(DateTime from, DateTime to, Func<Transition, bool> isWanted)
    {
        foreach (var record in _transitions.From(from))
        {
            if (PairCodec.TimeOf(record) <= to && ReadTransition(record) is var transition && isWanted(transition))
            {
                return transition;
            }
        }

        return null;
    }

    /// <summary>Marks the change that ends at this time as followed, and tells its addresses unless it was marked already.</summary>
    public void MarkFollowed(DateTime end, long pairId, TransitionSink sink)
    {
        var record = _transitions.At(end);
        if (!record.IsEmpty && PairCodec.MarkFollowed(record))
        {
            SendMove(record, pairId, sink, toRanges: null);
        }
    }

    /// <summary>Sends the moves of all stored changes to the address ranges that are marked.</summary>
    public readonly void ResendMoves(long pairId, TransitionSink sink, bool[] toRanges)
    {
        foreach (var record in _transitions.All)
        {
            SendMove(record, pairId, sink, toRanges);
        }
    }

    /// <summary>Takes the evidence that one traceroute gave. It must be later than all the others.</summary>
    public void AddEvidence(DateTime time, Findings findings)
    {
        var writer = new VarintWriter(stackalloc byte[256]);
        EvidenceCodec.Write(ref writer, time, findings, ref _paths);
        _evidence.Append(writer.Written);
    }

    /// <summary>Adds to the findings what the traceroutes from a time on gave, and returns them.</summary>
    public readonly Findings ReadEvidence(DateTime from, Findings findings)
    {
        foreach (var record in _evidence.From(from))
        {
            EvidenceCodec.Read(record, pair, _paths, findings);
        }

        return findings;
    }

    /// <summary>Drops the data that only reports before <paramref name="keepFrom"/> need.</summary>
    public void Forget(DateTime keepFrom, AnalysisOptions options)
    {
        _transitions.ForgetBefore(AddressTimeline.NeededFrom(keepFrom, options));
        _evidence.ForgetBefore(StreakTimeline.NeededFrom(keepFrom, options));
    }

    /// <summary>Repacks the pair once its path dictionary has doubled, to drop the paths that nothing refers to.</summary>
    /// <param name="scratch">It is overwritten.</param>
    public void CompactIfDue(PairMemory scratch)
    {
        if (_paths.Size <= Math.Max(SmallDictionary, 2 * _pathsSizeWhenCompacted))
        {
            return;
        }

        var compact = new PackedPair(pair);
        foreach (var record in _transitions.All)
        {
            compact.Add(ReadTransition(record));
        }

        var findings = new Findings();
        foreach (var record in _evidence.All)
        {
            EvidenceCodec.Read(record, pair, _paths, findings);
            compact.AddEvidence(PairCodec.TimeOf(record), findings);
            findings.Clear();
        }

        foreach (var traceroute in Traceroutes(DateTime.MinValue, DateTime.MaxValue))
        {
            compact.Add(traceroute);
        }

        if (ReadState(_states.Base, scratch) is { } @base)
        {
            compact.SaveState(@base, scratch);
            compact._states.Advance(DateTime.MaxValue);
        }

        compact.SaveState(ReadState(scratch)!.Value, scratch);
        compact._pathsSizeWhenCompacted = compact._paths.Size;
        this = compact;
    }

    private readonly PairState? ReadState(ReadOnlySpan<byte> bytes, PairMemory? memory)
    {
        if (bytes.IsEmpty)
        {
            return null;
        }

        var reader = new VarintReader(bytes);
        var state = PairCodec.ReadState(ref reader, pair, _paths);
        if (memory is not null)
        {
            MemoryCodec.Read(ref reader, memory, pair, state.Time, _paths);
        }

        return state;
    }

    private readonly void SendMove(ReadOnlySpan<byte> record, long pairId, TransitionSink sink, bool[]? toRanges)
    {
        var reader = new VarintReader(record);
        var (move, pre, post) = PairCodec.ReadMove(ref reader, pairId, _paths);
        sink.SendAgain(move, pre, post, toRanges);
    }

    private readonly Transition ReadTransition(ReadOnlySpan<byte> record)
    {
        var reader = new VarintReader(record);
        return PairCodec.ReadTransition(ref reader, pair, _paths);
    }
}
