namespace Empathy.Grains;

/// <summary>
/// A document of stored traceroutes from a short span of time. It is a list of packed <see cref="LogEntry"/>s, so that a checkpoint can
/// copy entries into it without decoding them. In format version 1 it is a list of traceroutes.
/// </summary>
/// <param name="Name">The document's name.</param>
/// <param name="First">The time of its earliest traceroute.</param>
/// <param name="Last">The time of its latest.</param>
/// <param name="RetentionStart">
/// When its retention starts: at its last traceroute or, for late traceroutes, at the late line when they arrived.
/// </param>
/// <param name="Written">The real time at which it was written.</param>
internal sealed record Block(string Name, DateTime First, DateTime Last, DateTime RetentionStart, DateTime Written)
{
    public bool IsLate => RetentionStart != Last;

    public static Block Read(PackReader reader) => new(reader.Text(), reader.Time(), reader.Time(), reader.Time(), reader.Time());

    /// <summary>Packs a block's document from log entries that have no late traceroutes.</summary>
    public static Document Pack(List<Document> entries) =>
        Document.Pack(writer => writer.List(entries, entry => writer.Bytes(entry.Open(LogEntry.Name).Source)));

    public static Document Pack(Traceroute[] traceroutes)
    {
        using var entry = new PackWriter { IsDocument = true };
        new LogEntry(Traceroute.EarliestTime, traceroutes, []).Write(entry);
        return Document.Pack(writer =>
        {
            writer.Number(1);
            writer.Bytes(entry.Written);
        });
    }

    public void Write(PackWriter writer)
    {
        writer.Text(Name);
        writer.Time(First);
        writer.Time(Last);
        writer.Time(RetentionStart);
        writer.Time(Written);
    }

    /// <summary>Its traceroutes, in any order. Null if it is gone: its retention has ended meanwhile, or it is lost.</summary>
    public async Task<Traceroute[]?> Load(Documents documents)
    {
        if ((await documents.Read(Name).ConfigureAwait(false)).Reader is not { } reader)
        {
            return null;
        }

        if (reader.Version == PackFormat.First)
        {
            return reader.List(reader.Traceroute);
        }

        return [.. reader.List(() => LogEntry.Read(reader.Nested())).SelectMany(entry => entry.OnTime)];
    }

    /// <summary>The exception for a block that is listed and gone.</summary>
    public StoreException Lost(Documents documents) => documents.Damaged(Name, $"It held traceroutes from {First:u} to {Last:u}.");
}
