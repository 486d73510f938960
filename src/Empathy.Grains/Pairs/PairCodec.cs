using System.Collections.Immutable;
using System.Runtime.InteropServices;

namespace Empathy.Grains;

/// <summary>
/// Turns one pair's traceroutes, states and transitions into records of a few dozen bytes, and back. Each record starts with its time.
/// Checkpoints store these bytes as they are, so a change here needs a new <see cref="MethodVersion"/>.
/// </summary>
internal static class PairCodec
{
    private const int FollowedBit = 1;
    private const int RoundsShift = 1;

    /// <summary>The time of a traceroute or state, or the end of a transition's window.</summary>
    public static DateTime TimeOf(ReadOnlySpan<byte> record)
    {
        var reader = new VarintReader(record);
        return ReadTime(ref reader);
    }

    public static void Write(ref VarintWriter writer, Transition transition, ref PathDictionary paths)
    {
        WriteTime(ref writer, transition.Window.End);
        writer.Number((transition.RoundsBefore << RoundsShift) | (transition.Followed ? FollowedBit : 0));
        writer.Ticks(transition.Window.Duration.Ticks);
        writer.Number(paths.Add(transition.Pre));
        writer.Number(paths.Add(transition.Post));
        Write(ref writer, transition.Pair, ref paths);
        writer.Number(paths.Add(transition.Before));
        writer.Number(paths.Add(transition.After));
        writer.Rtt(transition.RttBefore);
        writer.Rtt(transition.RttAfter);
        writer.Number((int)transition.Reach);
    }

    public static Transition ReadTransition(ref VarintReader reader, Pair pair, in PathDictionary paths)
    {
        var (move, pre, post) = ReadMove(ref reader, pairId: 0, paths);
        var measured = ReadPair(ref reader, pair, paths);
        var before = paths.PathAt(reader.Count());
        var after = paths.PathAt(reader.Count());
        return new Transition(measured, move.Window, before, after, pre, post)
        {
            RttBefore = reader.Rtt(),
            RttAfter = reader.Rtt(),
            Reach = (ReachChange)reader.Count(),
            RoundsBefore = move.RoundsBefore,
            Followed = move.Followed,
        };
    }

    /// <summary>Sets <see cref="Transition.Followed"/> in a transition's record. Returns false if it was set already.</summary>
    public static bool MarkFollowed(Span<byte> record)
    {
        var reader = new VarintReader(record);
        ReadTime(ref reader);
        var wasFollowed = (record[reader.Position] & FollowedBit) != 0;
        record[reader.Position] |= FollowedBit;
        return !wasFollowed;
    }

    /// <summary>Reads the start of a transition, which is all that the addresses need.</summary>
    public static (Move Move, ImmutableArray<Address> Pre, ImmutableArray<Address> Post) ReadMove(
        ref VarintReader reader, long pairId, in PathDictionary paths)
    {
        var end = ReadTime(ref reader);
        var flags = reader.Count();
        var window = new Window(end.AddTicks(-reader.Ticks()), end);
        var move = new Move(pairId, window, (byte)(flags >> RoundsShift), (flags & FollowedBit) != 0);
        var pre = paths.ChangedSetAt(reader.Count());
        var post = paths.ChangedSetAt(reader.Count());
        return (move, pre, post);
    }

    public static void Write(ref VarintWriter writer, Traceroute traceroute, ref PathDictionary paths)
    {
        WriteTime(ref writer, traceroute.Time);
        Write(ref writer, traceroute.Pair, ref paths);
        writer.Number(paths.Add(traceroute.Path));
        writer.Rtt(traceroute.Rtt);
        writer.Number(traceroute.Flow is { } flow ? (uint)flow + 1L : 0);
        writer.Record(traceroute.Timings.Packed);
    }

    public static Traceroute ReadTraceroute(ReadOnlySpan<byte> record, Pair pair, in PathDictionary paths)
    {
        var reader = new VarintReader(record);
        var time = ReadTime(ref reader);
        var measured = ReadPair(ref reader, pair, paths);
        var path = paths.PathAt(reader.Count());
        var rtt = reader.Rtt();
        var flowPlusOne = reader.Number();
        var flow = flowPlusOne == 0 ? null : (int?)(flowPlusOne - 1);
        return new Traceroute(measured, time, path, rtt, flow) { Timings = HopTimings.FromPacked(reader.Record()) };
    }

    public static void Write(ref VarintWriter writer, PairState state, ref PathDictionary paths)
    {
        WriteTime(ref writer, state.Time);
        writer.Ticks((state.Time - state.ComparedAt).Ticks);
        writer.Number(paths.Add(state.Measured));
        writer.Rtt(state.Rtt);
        writer.Number(paths.Add(state.Known.Path));
        writer.Number(state.Known.LastSeen.Length);
        foreach (var lastSeen in state.Known.LastSeen)
        {
            // A silent hop that was filled in last answered before state.Time, so its age is positive. 0 means "not filled in".
            writer.Ticks(lastSeen == DateTime.MaxValue ? 0 : (state.Time - lastSeen).Ticks);
        }

        writer.Number(state.Rounds);
        writer.Ticks((state.Time - state.LastChange).Ticks);
        Write(ref writer, state.Pair, ref paths);
        writer.Number(state.IsPaused ? 1 : 0);
    }

    public static PairState ReadState(ref VarintReader reader, Pair pair, in PathDictionary paths)
    {
        var time = ReadTime(ref reader);
        var comparedAt = time.AddTicks(-reader.Ticks());
        var measured = paths.PathAt(reader.Count());
        var rtt = reader.Rtt();
        var knownPath = paths.PathAt(reader.Count());
        var known = new KnownPath(knownPath, ReadLastSeen(ref reader, time));
        var rounds = (byte)reader.Count();
        var lastChange = time.AddTicks(-reader.Ticks());
        return new PairState(time, measured, rtt, known, rounds, lastChange)
        {
            ComparedAt = comparedAt,
            Pair = ReadPair(ref reader, pair, paths),
            IsPaused = reader.Count() != 0,
        };
    }

    /// <summary>Writes the address that a named target had. The rest is known from the pair that is tracked.</summary>
    public static void Write(ref VarintWriter writer, Pair? measured, ref PathDictionary paths) =>
        writer.Number(measured?.AskedFor is null ? 0 : paths.NumberOf(measured.Target) + 1);

    public static Pair ReadPair(ref VarintReader reader, Pair tracked, in PathDictionary paths) =>
        reader.Count() is > 0 and var numberPlusOne && tracked.AskedFor is null ? tracked.At(paths.AddressAt(numberPlusOne - 1)) : tracked;

    public static void WriteTime(ref VarintWriter writer, DateTime time) => writer.Ticks((time - Traceroute.EarliestTime).Ticks);

    public static DateTime ReadTime(ref VarintReader reader) => Traceroute.EarliestTime.AddTicks(reader.Ticks());

    /// <summary>Writes a time that is no later than <paramref name="now"/>, or the default time.</summary>
    public static void WritePast(ref VarintWriter writer, DateTime time, DateTime now) =>
        writer.Ticks(time == default ? 0 : (now - time).Ticks + TimeSpan.TicksPerSecond);

    public static DateTime ReadPast(ref VarintReader reader, DateTime now) =>
        reader.Ticks() is > 0 and var age ? now.AddTicks(TimeSpan.TicksPerSecond - age) : default;

    /// <summary>Writes a window relative to <paramref name="now"/>. The reader must pass the same time.</summary>
    public static void Write(ref VarintWriter writer, Window window, DateTime now)
    {
        writer.Ticks((now - window.End).Ticks);
        writer.Ticks(window.Duration.Ticks);
    }

    public static Window ReadWindow(ref VarintReader reader, DateTime now)
    {
        var end = now.AddTicks(-reader.Ticks());
        return new Window(end.AddTicks(-reader.Ticks()), end);
    }

    private static ImmutableArray<DateTime> ReadLastSeen(ref VarintReader reader, DateTime now)
    {
        var count = reader.Count();
        DateTime[] times = count == 0 ? [] : new DateTime[count];
        for (var i = 0; i < count; i++)
        {
            var age = reader.Ticks();
            times[i] = age == 0 ? DateTime.MaxValue : now.AddTicks(-age);
        }

        return ImmutableCollectionsMarshal.AsImmutableArray(times);
    }
}
