using System.Collections.Immutable;

namespace Empathy.Grains;

/// <summary>The stored form of a <see cref="CorrelationState"/>.</summary>
internal static class CorrelationStateCodec
{
    public static CorrelationState Read(PackReader reader)
    {
        var state = new CorrelationState(reader.Time(), reader.Time(), reader.Time(), reader.Immutable(() => ReadChange(reader)), ReadFlaps(reader));
        return reader.Version switch
        {
            1 => state with { Watches = WatchesOfVersion1(state) },
            2 => state with { Harm = [.. ReadFlaps(reader).Select(HarmGroupCodec.OfVersion2)], Watches = ReadWatches(reader) },
            _ => state with { Harm = reader.Immutable(() => HarmGroupCodec.Read(reader)), Watches = ReadWatches(reader) },
        };
    }

    public static void Write(PackWriter writer, CorrelationState state)
    {
        writer.Time(state.FinalBefore);
        writer.Time(state.KeepFrom);
        writer.Time(state.FlushedAt);
        writer.List(state.Past, change => Write(writer, change));
        writer.List(state.Flaps, flap => Write(writer, flap));
        writer.List(state.Harm, group => HarmGroupCodec.Write(writer, group));
        writer.List(state.Watches, watch => Write(writer, watch));
    }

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

    private static ImmutableArray<Watch> ReadWatches(PackReader reader) =>
        reader.Immutable(() => new Watch(reader.Text(), reader.Time(), reader.Flag(), reader.Immutable(() => ReadWatchedPair(reader))));

    private static (ReturnQuestion, Relief?) ReadWatchedPair(PackReader reader)
    {
        var question = ReturnQuestions.ReadQuestion(reader);
        return reader.Version >= 3
            ? (question, ReturnAnswers.ReadAnswer(reader))
            : (question, reader.Flag() && reader.Time() is var back ? new Relief(question.Signal, back, back) : null);
    }

    private static void Write(PackWriter writer, Watch watch)
    {
        writer.Text(watch.Id);
        writer.Time(watch.Began);
        writer.Flag(watch.IsFinal);
        writer.List(watch.Pairs, pair =>
        {
            ReturnQuestions.Write(writer, pair.Question);
            ReturnAnswers.Write(writer, pair.Return);
        });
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
