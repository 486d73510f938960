using System.Runtime.InteropServices;

namespace Empathy.Grains;

/// <summary>
/// Encodes a <see cref="PairMemory"/>: what a pair has learned from its own history. Times are relative to the time of the state.
/// Checkpoints store these bytes as they are, so a change here changes the stored format.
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

        memory.Baselines.Write(ref writer);
        Write(ref writer, memory.Delay, now, ref paths);
        Write(ref writer, memory.Loss, now, ref paths);
    }

    /// <summary>Replaces all that the memory holds.</summary>
    public static void Read(ref VarintReader reader, PairMemory memory, DateTime now, in PathDictionary paths)
    {
        memory.Clear();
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

        memory.Baselines.Read(ref reader);
        Read(ref reader, memory.Delay, now, paths);
        Read(ref reader, memory.Loss, now, paths);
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

    private static void Write(ref VarintWriter writer, EpisodeList list, DateTime now, ref PathDictionary paths)
    {
        writer.Number(list.AffectedCount);
        writer.Number(list.NormalCount);
        writer.Number(list.Episodes.Count);
        foreach (var episode in list.Episodes)
        {
            PairCodec.Write(ref writer, episode.Began, now);
            writer.Number(paths.Add(episode.Path));
            writer.Record(MemoryMarshal.AsBytes(episode.Hops.AsSpan()));
            writer.Float(episode.Rate);
            writer.Number(episode.Onset + 1);
            writer.Number(paths.Add(episode.Reported));
            writer.Number(episode.Affected);
            writer.Float(episode.Surprise);
            writer.Number(episode.SecondsUntilStrong);
            writer.Number(episode.NormalInRow);
            writer.Ticks((now - episode.LastNews).Ticks);
            writer.Float(episode.UsualRtt);
            writer.Float(episode.Excess);
            writer.Number(episode.HasDestination ? 1 : 0);
        }
    }

    private static void Read(ref VarintReader reader, EpisodeList list, DateTime now, in PathDictionary paths)
    {
        list.AffectedCount = reader.Count();
        list.NormalCount = reader.Count();
        for (var left = reader.Count(); left > 0; left--)
        {
            list.Episodes.Add(new Episode
            {
                Began = PairCodec.ReadWindow(ref reader, now),
                Path = paths.PathAt(reader.Count()),
                Hops = MemoryMarshal.Cast<byte, EpisodeHop>(reader.Record()).ToArray(),
                Rate = reader.Float(),
                Onset = reader.Count() - 1,
                Reported = paths.ChangedSetAt(reader.Count()),
                Affected = (byte)reader.Count(),
                Surprise = reader.Float(),
                SecondsUntilStrong = reader.Count(),
                NormalInRow = (byte)reader.Count(),
                LastNews = now.AddTicks(-reader.Ticks()),
                UsualRtt = reader.Float(),
                Excess = reader.Float(),
                HasDestination = reader.Count() != 0,
            });
        }
    }
}
