using System.Runtime.InteropServices;

namespace Empathy.Grains;

/// <summary>The part of <see cref="MemoryCodec"/> that encodes a <see cref="HarmMemory"/>. A pair that is well has little of it to write.</summary>
internal static class HarmCodec
{
    [Flags]
    private enum Parts
    {
        None = 0,
        OwesRelief = 1,
        Open = 2,
        WasLasting = 4,
        Series = 8,
        HasProof = 16,
    }

    public static void Write(ref VarintWriter writer, HarmMemory memory, DateTime now, ref PathDictionary paths)
    {
        WriteBytesOf(ref writer, memory.Cadence);
        WriteSparse(ref writer, memory.ReachBaseline);
        WriteBytesOf(ref writer, memory.DelayBaseline);
        memory.Hops.Write(ref writer);
        Write(ref writer, memory.Reach, now);
        Write(ref writer, memory.Delay, now);
        Write(ref writer, memory.Loss, now);
        PairCodec.Write(ref writer, memory.UsualPair, ref paths);
        writer.Number(paths.Add(memory.UsualPath));
        writer.Rtt(memory.UsualRtt);
        PairCodec.WritePast(ref writer, memory.LastReached, now);
        PairCodec.WritePast(ref writer, memory.LastWell, now);
        writer.Float(memory.DelayOverBelow);
        Write(ref writer, memory.DelayProfile, ref paths);
        Write(ref writer, memory.LossProfile, ref paths);
        if (memory.Reach.IsOpen)
        {
            writer.Number(paths.Add(memory.LastShort));
        }
    }

    public static void Read(ref VarintReader reader, HarmMemory memory, Pair pair, DateTime now, in PathDictionary paths)
    {
        memory.Cadence = MemoryMarshal.Read<Cadence>(reader.Record());
        memory.ReachBaseline = ReadSparse<ReachBaseline>(ref reader);
        memory.DelayBaseline = MemoryMarshal.Read<DelayBaseline>(reader.Record());
        memory.Hops.Read(ref reader);
        Read(ref reader, memory.Reach, now);
        Read(ref reader, memory.Delay, now);
        Read(ref reader, memory.Loss, now);
        memory.UsualPair = PairCodec.ReadPair(ref reader, pair, paths);
        memory.UsualPath = paths.PathAt(reader.Count());
        memory.UsualRtt = reader.Rtt();
        memory.LastReached = PairCodec.ReadPast(ref reader, now);
        memory.LastWell = PairCodec.ReadPast(ref reader, now);
        memory.DelayOverBelow = reader.Float();
        memory.DelayProfile = ReadProfile(ref reader, pair, paths);
        memory.LossProfile = ReadProfile(ref reader, pair, paths);
        memory.LastShort = memory.Reach.IsOpen ? paths.PathAt(reader.Count()) : TracePath.Empty;
    }

    private static void WriteBytesOf<T>(ref VarintWriter writer, in T value)
        where T : unmanaged => writer.Record(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));

    private static void WriteSparse<T>(ref VarintWriter writer, T value)
        where T : unmanaged => SparseBytes.Write(ref writer, MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));

    private static T ReadSparse<T>(ref VarintReader reader)
        where T : unmanaged
    {
        T value = default;
        SparseBytes.Read(ref reader, MemoryMarshal.AsBytes(new Span<T>(ref value)));
        return value;
    }

    private static Parts If(bool isSet, Parts part) => isSet ? part : Parts.None;

    private static void Write(ref VarintWriter writer, EpisodeTracker tracker, DateTime now)
    {
        ref readonly var open = ref tracker.Open;
        ref readonly var series = ref tracker.Series;
        var parts = If(tracker.OwesRelief, Parts.OwesRelief) | If(tracker.IsOpen, Parts.Open) | If(series.WasLasting, Parts.WasLasting)
            | If(series.Began != default, Parts.Series) | If(series.HasProof, Parts.HasProof);
        writer.Number((int)parts);
        tracker.Record.Write(ref writer);
        writer.Number(tracker.NormalInRow);
        PairCodec.WritePast(ref writer, tracker.OwesRelief ? tracker.FirstNormal : default, now);
        if (tracker.IsOpen)
        {
            PairCodec.Write(ref writer, open.Began, now);
            writer.Float(open.Surprise);
            writer.Float(open.Inherited);
            writer.Number(open.BadCount);
            writer.Number(open.NormalCount);
            writer.Number((int)open.FirstGrade);
            PairCodec.WritePast(ref writer, open.ProvenAt, now);
            writer.Number(open.NormalBefore);
        }

        if (parts.HasFlag(Parts.Series))
        {
            PairCodec.Write(ref writer, series.Began, now);
            writer.Float(series.SurpriseOfBad);
            writer.Float(series.SurpriseOfWorse);
            writer.Float(series.Surprise);
            writer.Number(series.Unproven);
        }
    }

    private static void Read(ref VarintReader reader, EpisodeTracker tracker, DateTime now)
    {
        var parts = (Parts)reader.Count();
        tracker.OwesRelief = parts.HasFlag(Parts.OwesRelief);
        tracker.Record = TrackRecord.Read(ref reader);
        tracker.NormalInRow = reader.Count();
        tracker.FirstNormal = PairCodec.ReadPast(ref reader, now);
        tracker.Open = !parts.HasFlag(Parts.Open) ? default : new OpenEpisode
        {
            Began = PairCodec.ReadWindow(ref reader, now),
            Surprise = reader.Float(),
            Inherited = reader.Float(),
            BadCount = reader.Count(),
            NormalCount = reader.Count(),
            FirstGrade = (Grade)reader.Count(),
            ProvenAt = PairCodec.ReadPast(ref reader, now),
            NormalBefore = reader.Count(),
        };
        tracker.Series = !parts.HasFlag(Parts.Series) ? default : new Series
        {
            Began = PairCodec.ReadWindow(ref reader, now),
            SurpriseOfBad = reader.Float(),
            SurpriseOfWorse = reader.Float(),
            Surprise = reader.Float(),
            Unproven = reader.Count(),
            HasProof = parts.HasFlag(Parts.HasProof),
            WasLasting = parts.HasFlag(Parts.WasLasting),
        };
    }

    /// <summary>One stray loss starts a profile, and a snapshot keeps the largest array that it has needed. So this form must be short.</summary>
    private static void Write(ref VarintWriter writer, Profile? profile, ref PathDictionary paths)
    {
        writer.Number(profile is null ? 0 : 1);
        if (profile is not null)
        {
            PairCodec.Write(ref writer, profile.Pair, ref paths);
            writer.Number(paths.Add(profile.Path));
            foreach (var hop in profile.Hops)
            {
                WriteSparse(ref writer, hop);
            }

            WriteSparse(ref writer, profile.End);
            writer.Number(profile.Onset + 1);
            writer.Number(paths.Add(profile.Told));
            writer.Number(profile.SecondsUntilTold);
            writer.Number(profile.Avoided);
            writer.Number(profile.IsReported ? 1 : 0);
            writer.Number(profile.IsOnNewPath ? 1 : 0);
        }
    }

    private static Profile? ReadProfile(ref VarintReader reader, Pair pair, in PathDictionary paths)
    {
        if (reader.Count() == 0)
        {
            return null;
        }

        var (measured, path) = (PairCodec.ReadPair(ref reader, pair, paths), paths.PathAt(reader.Count()));
        var hops = new ProfileHop[path.Length];
        foreach (ref var hop in hops.AsSpan())
        {
            hop = ReadSparse<ProfileHop>(ref reader);
        }

        return new Profile(measured, path, hops)
        {
            End = ReadSparse<ProfileHop>(ref reader),
            Onset = reader.Count() - 1,
            Told = paths.ChangedSetAt(reader.Count()),
            SecondsUntilTold = reader.Count(),
            Avoided = reader.Count(),
            IsReported = reader.Count() != 0,
            IsOnNewPath = reader.Count() != 0,
        };
    }
}
