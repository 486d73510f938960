using System.Runtime.InteropServices;

namespace Empathy.Grains;

/// <summary>
/// Encodes a <see cref="PairMemory"/>: what a pair has learned from its own history. Times are relative to the time of the state.
/// Checkpoints store these bytes as they are, so a change here needs a new <see cref="MethodVersion"/>.
/// </summary>
internal static class MemoryCodec
{
    private const int OnPathBit = 1;
    private const int ReportedBit = 2;

    public static void Write(ref VarintWriter writer, PairMemory memory, DateTime now, ref PathDictionary paths)
    {
        writer.Number(memory.Rounds);
        writer.Number(memory.RoundSeconds);
        writer.Number(memory.SeenFlows);
        writer.Number(memory.RecentChanges.Count);
        foreach (var change in memory.RecentChanges)
        {
            PairCodec.Write(ref writer, change.Window, now);
            writer.Number(change.RoundsSince);
        }

        writer.Number(memory.Habits.Count);
        foreach (ref readonly var habit in CollectionsMarshal.AsSpan(memory.Habits))
        {
            Write(ref writer, habit, now, ref paths);
        }

        HarmCodec.Write(ref writer, memory.Harm, now, ref paths);
    }

    /// <summary>Replaces all that the memory holds.</summary>
    public static void Read(ref VarintReader reader, PairMemory memory, Pair pair, DateTime now, in PathDictionary paths)
    {
        memory.ClearPaths();
        memory.Rounds = reader.Count();
        memory.RoundSeconds = reader.Count();
        memory.SeenFlows = (ushort)reader.Count();
        for (var left = reader.Count(); left > 0; left--)
        {
            memory.RecentChanges.Add(new RecentChange(PairCodec.ReadWindow(ref reader, now), RoundsSince: reader.Count()));
        }

        for (var left = reader.Count(); left > 0; left--)
        {
            memory.Habits.Add(ReadHabit(ref reader, now, paths));
        }

        HarmCodec.Read(ref reader, memory.Harm, pair, now, paths);
    }

    private static void Write(ref VarintWriter writer, in Habit habit, DateTime now, ref PathDictionary paths)
    {
        var isReported = habit.Reported != default;
        var flags = (byte)((habit.IsOnPath ? OnPathBit : 0) | (isReported ? ReportedBit : 0));
        writer.Number(paths.NumberOf(habit.Address));
        writer.Record([flags, habit.With, habit.Without, habit.Recent, habit.RunLength, habit.Rate, habit.FlowRate, habit.Ended]);
        writer.Number(habit.Added);
        writer.Record(MemoryMarshal.AsBytes(new ReadOnlySpan<FlowHabit>(in habit.Flows)));
        PairCodec.Write(ref writer, habit.Began, now);
        if (isReported)
        {
            habit.Reported.Write(ref writer);
        }
    }

    private static Habit ReadHabit(ref VarintReader reader, DateTime now, in PathDictionary paths)
    {
        var address = paths.AddressAt(reader.Count());
        var bytes = reader.Record();
        return new Habit
        {
            Address = address,
            IsOnPath = (bytes[0] & OnPathBit) != 0,
            With = bytes[1],
            Without = bytes[2],
            Recent = bytes[3],
            RunLength = bytes[4],
            Rate = bytes[5],
            FlowRate = bytes[6],
            Ended = bytes[7],
            Added = (ushort)reader.Count(),
            Flows = MemoryMarshal.Read<FlowHabit>(reader.Record()),
            Began = PairCodec.ReadWindow(ref reader, now),
            Reported = (bytes[0] & ReportedBit) != 0 ? Strength.Read(ref reader) : default,
        };
    }
}
