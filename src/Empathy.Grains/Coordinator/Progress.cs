namespace Empathy.Grains;

/// <summary>How far the reports are final.</summary>
/// <param name="State">What the next correlation continues from.</param>
/// <param name="SealedBefore">The time that the partitions had sealed.</param>
/// <param name="FlushedAhead">Traceroutes that were ahead of the clock at a flush. What they alone show has been given out.</param>
internal sealed record Progress(CorrelationState State, DateTime SealedBefore, SourceSpan[] FlushedAhead)
{
    public static Progress Initial { get; } = new(CorrelationState.Initial, Traceroute.EarliestTime, []);

    /// <summary>A test for candidates whose transitions all end within the spans.</summary>
    public static Func<Candidate, bool> Within(SourceSpan[] spans)
    {
        var bySource = spans.ToLookup(span => span.Source);
        return candidate =>
            candidate.Members.All(t => bySource[t.Pair.Source].Any(span => span.First <= t.Window.End && t.Window.End <= span.Last));
    }

    public static Progress Read(PackReader reader) => new(
        new CorrelationState(
            reader.Time(),
            reader.Time(),
            reader.Time(),
            reader.Immutable(() => ReadChange(reader)),
            reader.Immutable(() => new Flap(reader.Text(), (Incident)reader.Report(), reader.Time()))),
        reader.Time(),
        reader.List(() => new SourceSpan(reader.Text(), reader.Time(), reader.Time())));

    public void Write(PackWriter writer)
    {
        writer.Time(State.FinalBefore);
        writer.Time(State.KeepFrom);
        writer.Time(State.FlushedAt);
        writer.List(State.Past, change => Write(writer, change));
        writer.List(State.Flaps, flap =>
        {
            writer.Text(flap.Run);
            writer.Report(flap.Incident);
            writer.Time(flap.OpenUntil);
        });
        writer.Time(SealedBefore);
        writer.List(FlushedAhead, span =>
        {
            writer.Text(span.Source);
            writer.Time(span.First);
            writer.Time(span.Last);
        });
    }

    private static PastChange ReadChange(PackReader reader) =>
        new(reader.Text(), reader.Time(), (IncidentKind)reader.Number(), reader.Flag(),
            reader.Immutable(reader.Hash), reader.Addresses(), reader.Addresses())
        {
            Undoes = reader.OptionalText(),
            Run = reader.Text(),
            Position = reader.Count(),
            PreviousTime = reader.Time(),
        };

    private static void Write(PackWriter writer, PastChange change)
    {
        writer.Text(change.Id);
        writer.Time(change.Time);
        writer.Number((int)change.Kind);
        writer.Flag(change.IsLocal);
        writer.List(change.Pairs, writer.Hash);
        writer.Addresses(change.Left.AsSpan());
        writer.Addresses(change.Joined.AsSpan());
        writer.Text(change.Undoes);
        writer.Text(change.Run);
        writer.Number(change.Position);
        writer.Time(change.PreviousTime);
    }
}
