namespace Empathy.Client;

/// <summary>The side of a partition that senders see. The key is the partition's number.</summary>
[Alias("empathy.ingest")]
internal interface IIngestGrain : IGrainWithIntegerKey
{
    /// <summary>Returns once the traceroutes are durable. Safe to repeat, because the partition knows what it has stored.</summary>
    [Alias("append"), ResponseTimeout("00:02:00")]
    Task<IngestResult> Append(TracerouteBatch batch, DateTime lateBefore);
}

[Immutable, Alias("empathy.traceroutes")]
internal sealed record TracerouteBatch(Traceroute[] Traceroutes) : IPacked<TracerouteBatch>
{
    public static TracerouteBatch Read(PackReader reader) => new(reader.List(reader.Traceroute));

    public void Write(PackWriter writer) => writer.List(Traceroutes, writer.Traceroute);
}

[RegisterConverter]
internal sealed class TracerouteBatchPacker : Packer<TracerouteBatch>;
