namespace Empathy.Grains;

/// <summary>The latest word on one incident id.</summary>
/// <param name="Update">What subscribers are told.</param>
/// <param name="End">The end of the incident's window, from which its retention runs.</param>
/// <param name="Sample">Hashes of some of its transitions, by which a successor is known. Empty once it is final or has one.</param>
internal sealed record IncidentRecord(IncidentUpdate Update, DateTime End, ulong[] Sample)
{
    public static IncidentRecord Read(PackReader reader) => new(IncidentUpdate.Read(reader), reader.Time(), reader.List(reader.Hash));

    public void Write(PackWriter writer)
    {
        Update.Write(writer);
        writer.Time(End);
        writer.List(Sample, writer.Hash);
    }
}
