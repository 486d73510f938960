using System.Collections.Immutable;

namespace Empathy.Grains;

/// <summary>
/// The stored form of a <see cref="CorrelationState"/>. A group of harm or a watch can hold every pair of the mesh for days. So a state is
/// written against an earlier one, and only points to those that have not changed.
/// </summary>
internal static class CorrelationStateCodec
{
    public static CorrelationState Read(PackReader reader, CorrelationState earlier)
    {
        var state = new CorrelationState(reader.Time(), reader.Time(), reader.Time(), reader.Immutable(() => ReadChange(reader)), ReadFlaps(reader));
        return reader.Version switch
        {
            1 => Upgraded(state) with { Watches = WatchesOfVersion1(state) },
            2 => Upgraded(state) with
            {
                Harm = [.. ReadFlaps(reader).Select(HarmGroupCodec.OfVersion2)],
                Watches = reader.Immutable(() => WatchCodec.Read(reader)),
            },
            _ => state with
            {
                JudgedBefore = reader.Time(),
                Detours = reader.Immutable(() => new Detour(reader.Time(), reader.Addresses())),
                Harm = ReadAgainst(reader, earlier.Harm, HarmGroupCodec.Read),
                Watches = ReadAgainst(reader, earlier.Watches, WatchCodec.Read),
            },
        };
    }

    public static void Write(PackWriter writer, CorrelationState state, CorrelationState earlier)
    {
        writer.Time(state.FinalBefore);
        writer.Time(state.KeepFrom);
        writer.Time(state.FlushedAt);
        writer.List(state.Past, change => Write(writer, change));
        writer.List(state.Flaps, flap => Write(writer, flap));
        writer.Time(state.JudgedBefore);
        writer.List(state.Detours, detour =>
        {
            writer.Time(detour.Time);
            writer.Addresses(detour.Joined.AsSpan());
        });

        // A group that is part of a state is frozen, so the same object is the same group.
        WriteAgainst(writer, state.Harm, earlier.Harm, group => group.Id, ReferenceEquals, HarmGroupCodec.Write);
        WriteAgainst(writer, state.Watches, earlier.Watches, watch => watch.Id, WatchCodec.AreEqual, WatchCodec.Write);
    }

    private static ImmutableArray<T> ReadAgainst<T>(PackReader reader, ImmutableArray<T> earlier, Func<PackReader, T> read) =>
        reader.Immutable(() => reader.Optional() is { } index ? earlier[(int)index] : read(reader));

    private static void WriteAgainst<T>(
        PackWriter writer, ImmutableArray<T> items, ImmutableArray<T> earlier, Func<T, string> idOf, Func<T, T, bool> areEqual, Action<PackWriter, T> write)
    {
        var indexOf = earlier.Index().ToDictionary(known => idOf(known.Item), known => known.Index);
        writer.List(items, item =>
        {
            var isKnown = indexOf.TryGetValue(idOf(item), out var index) && areEqual(item, earlier[index]);
            writer.Optional(isKnown ? index : null);
            if (!isKnown)
            {
                write(writer, item);
            }
        });
    }

    /// <summary>The pairs of a final report can prove their harm only after it, and would then report it again.</summary>
    private static CorrelationState Upgraded(CorrelationState state) => state with
    {
        JudgedBefore = Sequences.Max(state.FinalBefore, state.FlushedAt.AddTicks(1)),
        Detours = [.. state.Past.Where(past => !past.Kind.IsHarm()).Select(past => new Detour(past.Time, past.Joined))],
    };

    /// <summary>Format version 1 stored no pairs to watch, so only a recovery incident can end its final incidents.</summary>
    private static ImmutableArray<Watch> WatchesOfVersion1(CorrelationState state)
    {
        var undoneOrOpen = state.Past.SelectMany(past => past.Undoes).Concat(state.Flaps.Select(flap => flap.Incident.Id)).ToHashSet();
        return
        [
            .. from past in state.Past
               where past.Kind is IncidentKind.Outage or IncidentKind.Reroute && !undoneOrOpen.Contains(past.Id)
               select new Watch(past.Id, past.Time, IsFinal: true, Pairs: []),
        ];
    }

    private static ImmutableArray<Flap> ReadFlaps(PackReader reader) =>
        reader.Immutable(() => new Flap(reader.Text(), (Incident)reader.Report(), reader.Time()));

    private static void Write(PackWriter writer, Flap flap)
    {
        writer.Text(flap.Run);
        writer.Report(flap.Incident);
        writer.Time(flap.OpenUntil);
    }

    private static PastChange ReadChange(PackReader reader)
    {
        var (id, time) = (reader.Text(), reader.Time());
        return new(id, time, (IncidentKind)reader.Number(), reader.Flag(), reader.Immutable(reader.Hash), reader.Addresses(), reader.Addresses())
        {
            AlsoLeft = reader.Additions?.Addresses() ?? [],
            Undoes = ReadUndone(reader),
            Run = reader.Text(),
            Position = reader.Count(),
            PreviousTime = reader.Time(),
            Took = reader.Version < 3 ? new Window(time, time) : reader.Window(),
            Place = reader.Version < 3 ? null : reader.Addresses().FirstOrDefault(),
        };
    }

    private static ImmutableArray<string> ReadUndone(PackReader reader)
    {
        if (reader.Version != PackFormat.First)
        {
            return reader.Immutable(reader.Text);
        }

        return reader.OptionalText() is { } id ? [id] : [];
    }

    private static void Write(PackWriter writer, PastChange change)
    {
        writer.Text(change.Id);
        writer.Time(change.Time);
        writer.Number((int)change.Kind);
        writer.Flag(change.IsLocal);
        writer.List(change.Pairs, writer.Hash);
        writer.Addresses(change.Left.AsSpan());
        writer.Addresses(change.Joined.AsSpan());
        writer.Addresses(change.AlsoLeft.AsSpan());
        writer.List(change.Undoes, writer.Text);
        writer.Text(change.Run);
        writer.Number(change.Position);
        writer.Time(change.PreviousTime);
        writer.Window(change.Took);
        writer.Addresses(change.Place is { } place ? [place] : []);
    }
}
