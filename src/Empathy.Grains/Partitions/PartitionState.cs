namespace Empathy.Grains;

/// <summary>What a partition holds in memory. It depends only on the checkpoint and on the log entries applied since.</summary>
internal sealed class PartitionState(AnalysisOptions options, History history)
{
    private readonly Dictionary<Pair, PairSlot> _pairs = [];

    // Each pair once, under a time no later than its last traceroute.
    private readonly PriorityQueue<PairSlot, DateTime> _bySilence = new();
    private long _open;

    private enum Part
    {
        Totals,
        Pairs,
        Transitions,
        Census,
        Blocks,
    }

    public RecentTransitions Recent { get; } = new();

    public History History => history;

    public DateTime LateBefore { get; private set; } = Traceroute.EarliestTime;

    public long Traceroutes { get; private set; }

    public long Late { get; private set; }

    public long Transitions { get; private set; }

    public int PairCount => _pairs.Count;

    /// <summary>About how many items a checkpoint would hold.</summary>
    public long Size => _pairs.Count + _open + Recent.All.Count;

    public IEnumerable<PairImage> Images => _pairs.Values.Select(slot => slot.Image);

    public PairImage? ImageOf(Pair pair) => _pairs.GetValueOrDefault(pair)?.Image;

    /// <summary>Starts on an entry. Give each pair's outcome to <see cref="Take"/>, and then call <see cref="Expire"/>.</summary>
    public IEnumerable<(PairSlot Slot, Traceroute[] Traceroutes)> Begin(LogEntry entry)
    {
        LateBefore = entry.LateBefore;
        Late += entry.Late.Length;
        history.Add(entry);
        var byPair = entry.OnTime.GroupBy(traceroute => traceroute.Pair).Select(own => own.ToArray());
        return byPair.Select(own => (_pairs.GetValueOrDefault(own[0].Pair) ?? Add(PairImage.Empty(own[0].Pair), own[0].Time), own));
    }

    public void Take(PairSlot slot, PairOutcome outcome)
    {
        _open += outcome.Image.Open.Length - slot.Image.Open.Length;
        slot.Image = outcome.Image;
        Traceroutes += outcome.NewInstants;
        Transitions += Recent.Apply(outcome.Edits);
    }

    /// <summary>Finishes and returns the pairs that no traceroute can continue any more.</summary>
    public List<PairSlot> Expire()
    {
        List<PairSlot> expired = [];
        while (_bySilence.TryPeek(out var slot, out var since) && LateBefore - since > options.MaxGap)
        {
            if (slot.Image.LastTime > since)
            {
                _bySilence.DequeueEnqueue(slot, slot.Image.LastTime);
                continue;
            }

            _pairs.Remove(_bySilence.Dequeue().Image.Pair);
            _open -= slot.Image.Open.Length;
            Transitions += Recent.Apply(slot.Image.Finish(options));
            expired.Add(slot);
        }

        return expired;
    }

    /// <summary>Applies an entry during recovery, when waking a grain for every pair would only cost time.</summary>
    public void Replay(PackReader reader)
    {
        var entry = LogEntry.Read(reader);
        entry = entry with { OnTime = Array.ConvertAll(entry.OnTime, t => ImageOf(t.Pair)?.Share(t) ?? t) };
        foreach (var (slot, traceroutes) in Begin(entry))
        {
            Take(slot, slot.Image.Observe(traceroutes, entry.LateBefore, options));
        }

        Expire();
    }

    /// <summary>The parts of a checkpoint that list the blocks of its history.</summary>
    public static IEnumerable<Action<PackWriter>> Index(IEnumerable<Block> blocks) =>
        CheckpointPlan.Lists((int)Part.Blocks, blocks, (writer, block) => block.Write(writer));

    /// <summary>The other parts of a checkpoint of this moment.</summary>
    public Action<PackWriter>[] Snapshot() =>
    [
        .. CheckpointPlan.Lists((int)Part.Totals, [(LateBefore, Traceroutes, Late, Transitions)], (writer, totals) =>
        {
            writer.Time(totals.LateBefore);
            writer.Number(totals.Traceroutes);
            writer.Number(totals.Late);
            writer.Number(totals.Transitions);
        }),
        .. CheckpointPlan.Lists((int)Part.Pairs, Images, (writer, image) => image.Write(writer)),
        .. CheckpointPlan.Lists((int)Part.Transitions, Recent.All, (writer, transition) => writer.Transition(transition)),
        .. CheckpointPlan.Lists((int)Part.Census, Recent.Census.Opening, (writer, opening) =>
        {
            writer.Address(opening.Key);
            writer.Number(opening.Value);
        }),
    ];

    public void Restore(PackReader reader)
    {
        var part = (Part)reader.Number();
        for (var count = reader.Count(); count > 0; count--)
        {
            switch (part)
            {
                case Part.Totals:
                    (LateBefore, Traceroutes, Late, Transitions) = (reader.Time(), reader.Number(), reader.Number(), reader.Number());
                    break;
                case Part.Pairs:
                    var image = PairImage.Read(reader, options);
                    Add(image, image.LastTime);
                    break;
                case Part.Transitions:
                    Recent.Apply(new Edit(reader.Transition(), true));
                    break;
                case Part.Census:
                    Recent.Census.Open(reader.Address(), reader.Count());
                    break;
                case Part.Blocks:
                    history.Restore(Block.Read(reader));
                    break;
            }
        }
    }

    private PairSlot Add(PairImage image, DateTime time)
    {
        var slot = _pairs[image.Pair] = new PairSlot(image);
        _bySilence.Enqueue(slot, time);
        _open += image.Open.Length;
        return slot;
    }
}
