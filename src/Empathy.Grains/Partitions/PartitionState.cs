namespace Empathy.Grains;

/// <summary>
/// A partition's in-memory state. Recovery rebuilds it from the checkpoint and the log, with the same pair ids and transitions. So the
/// moves that address grains hold stay valid after the partition recovers.
/// </summary>
internal sealed class PartitionState(int partition, ClusterSettings settings, History history)
{
    private readonly Dictionary<PairKey, TrackedPair> _active = [];

    // The active pairs, and the finished pairs whose transitions are still needed. A pair is finished once the late line has passed
    // PairTracker.GoneAt.
    private readonly Dictionary<long, TrackedPair> _byId = [];

    // Checkpoints and the EpisodePublisher list the pairs on other threads, while pairs come and go.
    private readonly Lock _listLock = new();

    // The finished pairs. One that is measured again gets a new id, so a key can have several.
    private readonly Dictionary<Pair, List<TrackedPair>> _finished = [];

    // Finds the pairs that have gone silent. Each active pair is here once. Its priority is updated lazily, so it can be earlier than the
    // pair's last traceroute.
    private readonly PriorityQueue<TrackedPair, DateTime> _byLastTime = new();

    // Every scan needs this list, which is large and seldom changes.
    private TrackedPair[]? _all;

    public TransitionSink Sink { get; } = new(settings);

    public DeliveryDelays Delays { get; } = new();

    public History History => history;

    public DateTime LateBefore { get; set; } = Traceroute.EarliestTime;

    public long Traceroutes { get; set; }

    public long Late { get; set; }

    /// <summary>How many ids have been given out. None is given twice.</summary>
    public long IdsGiven { get; set; }

    /// <summary>The number of log entries that have been applied in full.</summary>
    public long Position { get; set; }

    /// <summary>The position of the checkpoint from which it was recovered.</summary>
    public long CheckpointPosition { get; set; }

    public int PairCount => _active.Count;

    public IEnumerable<TrackedPair> ActivePairs => _active.Values;

    public static int PartitionOf(long pairId, int partitions) => (int)(pairId % partitions);

    public IReadOnlyList<TrackedPair> AllPairs()
    {
        lock (_listLock)
        {
            return _all ??= [.. _byId.Values];
        }
    }

    public TrackedPair? Find(Pair pair) => _active.TryGetValue(new PairKey(settings.Analysis.Tracked(pair)), out var active) ? active : null;

    public Transition? Find(TransitionKey key) => _byId.GetValueOrDefault(key.Pair)?.FindTransition(key.End, key.Signal);

    /// <inheritdoc cref="TrackedPair.Answer"/>
    public Relief? Answer(ReturnQuestion question) =>
        Relief.First(_finished.GetValueOrDefault(question.Pair, []).Append(Find(question.Pair)).Select(pair => pair?.Answer(question)));

    /// <summary>An id that no other pair in the cluster has.</summary>
    public long NewId() => (IdsGiven++ * settings.Partitions) + partition;

    public void Restore(TrackedPair pair)
    {
        List(pair);
        if (pair.LastTime != DateTime.MinValue)
        {
            MarkActive(pair, pair.LastTime);
        }
        else
        {
            _finished.GetOrNew(pair.Pair).Add(pair);
        }
    }

    /// <summary>
    /// Starts to apply a log entry, and returns the work for each pair. Run that work, and then call <see cref="FinishEntry"/>.
    /// </summary>
    /// <param name="entry">The entry.</param>
    /// <param name="stored">Its stored form.</param>
    public List<PairWork> StartEntry(LogEntry entry, Document stored)
    {
        Late += entry.Late.Length;
        history.Add(entry, stored);
        return Distribute(entry.OnTime, entry.LateBefore);
    }

    /// <summary>Completes the entry. Finishes and returns the pairs that are no longer measured.</summary>
    public List<TrackedPair> FinishEntry()
    {
        var finished = FinishSilentPairs();
        Position++;
        return finished;
    }

    /// <summary>Applies an entry during recovery. It calls the pairs directly, since activating a grain for each would be slow.</summary>
    public void Replay(LogEntry entry, Document stored)
    {
        Delays.MoveTo(entry.LateBefore + settings.Lateness);
        foreach (var work in StartEntry(entry, stored))
        {
            Traceroutes += work.Pair.Observe(work.Traceroutes, work.LateBefore, Sink);
        }

        FinishEntry();
    }

    /// <summary>Hands the pairs traceroutes that are in blocks, and so have been counted already.</summary>
    public void Reanalyse(Traceroute[] traceroutes, DateTime lateBefore)
    {
        foreach (var work in Distribute(traceroutes, lateBefore))
        {
            work.Pair.Observe(work.Traceroutes, work.LateBefore, Sink);
        }

        FinishSilentPairs();
    }

    /// <summary>Drops the data that only reports before <paramref name="keepFrom"/> need.</summary>
    public void Forget(DateTime keepFrom)
    {
        Sink.Forget(keepFrom);
        foreach (var pair in _byId.Values)
        {
            // A new pair is also empty until its grain has run, so only finished pairs are removed.
            if (pair.Forget(keepFrom, settings.Analysis) && Find(pair.Pair) != pair)
            {
                RemoveFinished(pair);
            }
        }
    }

    private List<PairWork> Distribute(Traceroute[] onTime, DateTime lateBefore)
    {
        LateBefore = lateBefore;

        // Sorting by id puts each pair's traceroutes side by side.
        var (traceroutes, ids) = Sequences.SortedBy<Traceroute>(onTime, one => (Find(one.Pair) ?? AddNew(one.Pair, one.Time)).Id);
        List<PairWork> works = new(ids.Length);
        for (int first = 0, end = 0; first < ids.Length; first = end)
        {
            while (end < ids.Length && ids[end] == ids[first])
            {
                end++;
            }

            var pair = Find(traceroutes[first].Pair)!;
            Delays.Note(pair.Pair.Origin, traceroutes[first].Time);
            Sink.LargeMesh.Count(pair, traceroutes[first].Time);
            works.Add(new PairWork(pair, new ArraySegment<Traceroute>(traceroutes, first, end - first), lateBefore, Sink));
        }

        return works;
    }

    private List<TrackedPair> FinishSilentPairs()
    {
        List<TrackedPair> finished = [];
        while (_byLastTime.TryPeek(out var pair, out var since) && LateBefore - since > settings.Analysis.MaxGap)
        {
            if (pair.LastTime > since)
            {
                _byLastTime.DequeueEnqueue(pair, pair.LastTime);
                continue;
            }

            if (pair.Await(LateBefore, Sink) is { } goneAt)
            {
                // It can be measured again from the late line on.
                _byLastTime.DequeueEnqueue(pair, Sequences.Min(goneAt - settings.Analysis.MaxGap, LateBefore));
                continue;
            }

            _byLastTime.Dequeue();
            _active.Remove(new PairKey(pair.Pair));
            _finished.GetOrNew(pair.Pair).Add(pair);
            finished.Add(pair);
        }

        return finished;
    }

    private void List(TrackedPair pair)
    {
        lock (_listLock)
        {
            _byId[pair.Id] = pair;
            _all = null;
        }
    }

    private void RemoveFinished(TrackedPair pair)
    {
        lock (_listLock)
        {
            _byId.Remove(pair.Id);
            _all = null;
        }

        var sameName = _finished[pair.Pair];
        sameName.Remove(pair);
        if (sameName.Count == 0)
        {
            _finished.Remove(pair.Pair);
        }
    }

    private TrackedPair AddNew(Pair pair, DateTime time)
    {
        var tracked = new TrackedPair(NewId(), new PackedPair(settings.Analysis.Tracked(pair)));
        List(tracked);
        MarkActive(tracked, time);
        return tracked;
    }

    private void MarkActive(TrackedPair pair, DateTime time)
    {
        _active[new PairKey(pair.Pair)] = pair;
        _byLastTime.Enqueue(pair, time);
    }
}
