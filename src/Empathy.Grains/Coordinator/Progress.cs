namespace Empathy.Grains;

/// <summary>How far the reports are final.</summary>
/// <param name="State">What the next correlation continues from.</param>
/// <param name="LateBefore">The late line that the partitions had in their logs.</param>
/// <param name="FlushedAhead">
/// The spans of traceroutes that were ahead of the clock at a flush. Candidates and episodes that lie wholly within them have already been
/// reported as final.
/// </param>
internal sealed record Progress(CorrelationState State, DateTime LateBefore, SourceSpan[] FlushedAhead)
{
    public static Progress Initial { get; } = new(CorrelationState.Initial, Traceroute.EarliestTime, []);

    /// <summary>A test for the times of a pair that lie within the spans.</summary>
    public static Func<Pair, DateTime, bool> Within(SourceSpan[] spans)
    {
        var bySource = spans.ToLookup(span => span.Source);
        return (pair, time) => bySource[pair.Source].Any(span => span.First <= time && time <= span.Last);
    }

    /// <summary>Needs the same <paramref name="earlier"/> progress as <see cref="Write"/> had.</summary>
    public static Progress Read(PackReader reader, Progress earlier) => new(
        CorrelationStateCodec.Read(reader, earlier.State),
        reader.Time(),
        reader.List(() => new SourceSpan(reader.Text(), reader.Time(), reader.Time())));

    public void Write(PackWriter writer, Progress earlier)
    {
        CorrelationStateCodec.Write(writer, State, earlier.State);
        writer.Time(LateBefore);
        writer.List(FlushedAhead, span =>
        {
            writer.Text(span.Source);
            writer.Time(span.First);
            writer.Time(span.Last);
        });
    }
}
