namespace Empathy.Core;

/// <summary>A log of when pairs started and stopped crossing one address, in about 4 bytes an entry.</summary>
/// <param name="BaseTicks">What the first entry's end is counted from.</param>
/// <param name="LastTicks">The last entry's end.</param>
/// <param name="Entries">For each: its end as a step from the one before, its duration, and its side and weight.</param>
internal record struct CrossingLedger(long BaseTicks, long LastTicks, ByteLog Entries)
{
    private const int PostBit = 1;
    private const int TakenBackBit = 2;

    /// <summary>Records that a pair left or joined the address during the window. A weight of -1 undoes an earlier entry.</summary>
    public void Add(Window window, Side side, int weight)
    {
        var writer = new VarintWriter(stackalloc byte[40]);
        writer.Ticks(window.End.Ticks - LastTicks);
        writer.Ticks(window.Duration.Ticks);
        writer.Number((side == Side.Post ? PostBit : 0) | (weight < 0 ? TakenBackBit : 0));
        var entries = Entries;
        entries.Append(writer.Written);
        Entries = entries;
        LastTicks = window.End.Ticks;
    }

    /// <summary>
    /// Drops the leading entries that end before the time, and returns their sum. It stops at the first entry that does not, so one that
    /// arrived out of order waits for a later call.
    /// </summary>
    public int Forget(DateTime before)
    {
        var entries = Entries;
        var reader = new VarintReader(entries.Span);
        var forgottenBytes = 0;
        var sum = 0;
        while (reader.HasMore)
        {
            var entry = Read(ref reader, BaseTicks);
            if (entry.End >= before.Ticks)
            {
                break;
            }

            sum += entry.Weight * entry.Side.CrossingChange();
            BaseTicks = entry.End;
            forgottenBytes = reader.Position;
        }

        entries.DropFirst(forgottenBytes);
        Entries = entries;
        return sum;
    }

    public readonly void AddTo(CrossingTally.AddressTally tally)
    {
        var reader = new VarintReader(Entries.Span);
        for (var previousEnd = BaseTicks; reader.HasMore;)
        {
            var (start, end, side, weight) = Read(ref reader, previousEnd);
            tally.Add(new Window(new DateTime(start, DateTimeKind.Utc), new DateTime(end, DateTimeKind.Utc)), side, weight);
            previousEnd = end;
        }
    }

    private static (long Start, long End, Side Side, int Weight) Read(ref VarintReader reader, long previousEnd)
    {
        var end = previousEnd + reader.Ticks();
        var start = end - reader.Ticks();
        var flags = reader.Count();
        return (start, end, (flags & PostBit) != 0 ? Side.Post : Side.Pre, (flags & TakenBackBit) != 0 ? -1 : 1);
    }
}
