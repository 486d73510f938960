namespace Empathy.Grains;

/// <summary>The latest state of one incident id.</summary>
/// <param name="Update">What subscribers are told.</param>
/// <param name="End">The end of the incident's window, from which its retention runs.</param>
/// <param name="Sample">
/// Hashes of some of its transitions, used to find the incident that replaces it. Empty once it is final or has a successor.
/// </param>
internal sealed record IncidentRecord(IncidentUpdate Update, DateTime End, ulong[] Sample)
{
    /// <summary>
    /// The revision at which its <see cref="Standing"/> last changed after it had become final. The update keeps the revision at
    /// which it became final.
    /// </summary>
    public long? AmendedAt { get; init; }

    /// <summary>The revision at which subscribers get it.</summary>
    public long LatestRevision => AmendedAt ?? Update.Revision;

    /// <summary>The incident without its transitions, if it is final.</summary>
    public Incident? Final => Update.Incident is { State: IncidentState.Final, Head: Incident incident } ? incident : null;

    public static IncidentRecord Read(PackReader reader)
    {
        var record = new IncidentRecord(IncidentUpdate.Read(reader), reader.Time(), reader.List(reader.Hash));

        // The format has a flag for slowdown and loss here. The incident's kind says the same.
        _ = reader.Additions?.Flag();
        return record with { AmendedAt = reader.Additions?.Optional() };
    }

    /// <summary>For a final incident only.</summary>
    public IncidentRecord With(Standing standing) =>
        this with { Update = Update with { Incident = Update.Incident! with { Head = Final!.With(standing) } } };

    /// <summary>For a record that moves to another analysis, which may never see its pairs come back. Without this an outage could stay open forever.</summary>
    public IncidentRecord Unwatched() => Final is { Kind: IncidentKind.Outage, StillAffected: > 0 } ? With(new Standing(Over: null, StillAffected: null)) : this;

    public void Write(PackWriter writer)
    {
        Update.Write(writer);
        writer.Time(End);
        writer.List(Sample, writer.Hash);
        writer.Flag(Update.Incident?.Head.IsDegradation() ?? false);
        writer.Optional(AmendedAt);
    }
}
