namespace Empathy.Grains;

/// <summary>
/// The stored form of a <see cref="PartitionState"/>. Each part is a tag and a list. The totals and the blocks have a permanent form. All
/// other parts are the method's, and are read only if they follow the current <see cref="MethodVersion"/>.
/// </summary>
internal sealed class PartitionCheckpoint(PartitionState state)
{
    /// <summary>A part is a few megabytes.</summary>
    private const int PairsPerPart = 1_000;

    private const int AddressesPerPart = 100_000;

    private bool _hasTotals;
    private bool _isOfThisMethod;

    private enum Part
    {
        Totals = 0,
        CrossingOpenings = 3,
        Blocks = 4,
        IdsGiven = 5,
        Pairs = 6,
        CrossingLedgers = 7,
        PairCounts = 8,
        MethodVersion = 9,
        DeliveryDelays = 10,
    }

    /// <summary>True once it has read a checkpoint whose pairs it had to leave out.</summary>
    public bool LacksPairs => _hasTotals && !_isOfThisMethod;

    /// <summary>The parts that list the blocks of the history.</summary>
    public static IEnumerable<Func<Document>> Index(IEnumerable<Block> blocks) =>
        CheckpointPlan.Lists((int)Part.Blocks, blocks, (writer, block) => block.Write(writer));

    /// <summary>Packs all parts except the block index into the buffer. No log entry may be applied meanwhile.</summary>
    /// <returns>For each part, a function that takes it from the buffer.</returns>
    public static List<Func<Document>> Pack(PartitionState state, DocumentBuffer buffer)
    {
        var totals = (state.LateBefore, state.Traceroutes, state.Late, state.Sink.Changes);
        Func<Document>[] parts =
        [
            .. CheckpointPlan.Lists((int)Part.Totals, [totals], WriteTotals),
            .. CheckpointPlan.Lists((int)Part.MethodVersion, [MethodVersion.Current], (writer, version) => writer.Number(version)),
            .. CheckpointPlan.Lists((int)Part.IdsGiven, [state.IdsGiven], (writer, given) => writer.Number(given)),
            .. CheckpointPlan.Lists((int)Part.Pairs, state.AllPairs(), (writer, pair) => pair.Write(writer), PairsPerPart),
            .. CheckpointPlan.Lists((int)Part.PairCounts, state.Sink.PairCountSteps(), PairCountSteps.Write),
            .. CheckpointPlan.Lists((int)Part.DeliveryDelays, state.Delays.All, DeliveryDelays.Write),
        ];
        return [.. PackNow(parts, buffer), .. state.Sink.WithCrossings(counter => PackNow(CrossingParts(counter), buffer))];
    }

    public void ReadPart(PackReader reader)
    {
        var part = (Part)reader.Number();
        if (!_isOfThisMethod && part is not (Part.Totals or Part.Blocks or Part.MethodVersion))
        {
            return;
        }

        for (var count = reader.Count(); count > 0; count--)
        {
            ReadItem(part, reader);
        }
    }

    private static List<Func<Document>> PackNow(IEnumerable<Func<Document>> parts, DocumentBuffer buffer)
    {
        List<Func<Document>> packed = [];
        foreach (var pack in parts)
        {
            var place = buffer.Add(pack());
            packed.Add(() => buffer.Read(place));
        }

        return packed;
    }

    private static Func<Document>[] CrossingParts(CrossingCounter counter) =>
    [
        .. CheckpointPlan.Lists((int)Part.CrossingOpenings, counter.Openings, WriteOpening, AddressesPerPart),
        .. CheckpointPlan.Lists((int)Part.CrossingLedgers, counter.Ledgers, WriteLedger),
    ];

    private static void WriteOpening(PackWriter writer, KeyValuePair<Address, int> opening)
    {
        writer.Address(opening.Key);
        writer.Number(opening.Value);
    }

    private static void WriteTotals(PackWriter writer, (DateTime LateBefore, long Traceroutes, long Late, long Changes) totals)
    {
        writer.Time(totals.LateBefore);
        writer.Number(totals.Traceroutes);
        writer.Number(totals.Late);
        writer.Number(totals.Changes);
    }

    private static void WriteLedger(PackWriter writer, KeyValuePair<Address, CrossingLedger> entry)
    {
        var (address, ledger) = entry;
        writer.Address(address);
        writer.Number(ledger.BaseTicks);
        writer.Number(ledger.LastTicks);
        writer.Bytes(ledger.Entries.Span);
    }

    private void ReadItem(Part part, PackReader reader)
    {
        switch (part)
        {
            case Part.Totals:
                state.LateBefore = reader.Time();
                state.Traceroutes = reader.Number();
                state.Late = reader.Number();
                state.Sink.Changes = reader.Number();
                _hasTotals = true;
                break;
            case Part.MethodVersion:
                _isOfThisMethod = reader.Number() == MethodVersion.Current;
                break;
            case Part.IdsGiven:
                state.IdsGiven = reader.Number();
                break;
            case Part.Pairs:
                state.Restore(TrackedPair.Read(reader));
                break;
            case Part.CrossingOpenings:
                state.Sink.WithCrossings(counter => counter.Open(reader.Address(), reader.Count()));
                break;
            case Part.CrossingLedgers:
                var address = reader.Address();
                var ledger = new CrossingLedger(reader.Number(), reader.Number(), new ByteLog(reader.Bytes()));
                state.Sink.WithCrossings(counter => counter.Restore(address, ledger));
                break;
            case Part.PairCounts:
                state.Sink.RestorePairCountStep(reader.Time(), reader.Count());
                break;
            case Part.DeliveryDelays:
                state.Delays.Restore(reader);
                break;
            case Part.Blocks:
                state.History.Restore(Block.Read(reader));
                break;
            default:
                throw new StoreException($"A checkpoint has a part of the unknown kind {part}. Run the release that wrote it.");
        }
    }
}
