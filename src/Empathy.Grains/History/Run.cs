namespace Empathy.Grains;

/// <summary>Either the on-time traceroutes of one log entry, or its late ones.</summary>
/// <param name="Entry">Where the entry is in the <see cref="DocumentBuffer"/>.</param>
/// <param name="Count">How many there are.</param>
/// <param name="First">The time of the earliest.</param>
/// <param name="Last">The time of the latest.</param>
/// <param name="LateAt">For late ones, the entry's late line.</param>
/// <param name="CanBeCopied">True if the entry's bytes can go into a block as they are.</param>
internal sealed record Run(BufferPlace Entry, int Count, DateTime First, DateTime Last, DateTime? LateAt, bool CanBeCopied)
{
    public DateTime RetentionStart => LateAt ?? First;

    public ulong[]? Fingerprints { get; set; }

    public Traceroute[] Load(Document stored)
    {
        var entry = LogEntry.Read(stored.Open(LogEntry.Name));
        return LateAt is null ? entry.OnTime : entry.Late;
    }
}
