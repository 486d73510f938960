namespace Empathy.Client;

/// <summary>The interface through which senders write to a partition. The key is the partition's number.</summary>
[Alias("empathy.ingest")]
internal interface IIngestGrain : IGrainWithIntegerKey
{
    /// <summary>Returns once the traceroutes are durable. It is safe to repeat, because the partition detects duplicates.</summary>
    [Alias("store"), ResponseTimeout("00:02:00")]
    Task<StoreResult> Store(TracerouteBatch batch, DateTime lateBefore);
}

/// <summary>A partition's answer to a batch.</summary>
/// <param name="Stored">The counts of the stored traceroutes.</param>
/// <param name="Refused">The indexes of the traceroutes that were not stored, because there is no memory for new pairs.</param>
[GenerateSerializer, Immutable, Alias("empathy.store-result")]
internal sealed record StoreResult([property: Id(0)] IngestResult Stored, [property: Id(1)] int[] Refused);

[Immutable, Alias("empathy.traceroutes")]
internal sealed record TracerouteBatch(Traceroute[] Traceroutes) : IPacked<TracerouteBatch>
{
    public static TracerouteBatch Read(PackReader reader) => new(reader.List(reader.Traceroute));

    public void Write(PackWriter writer) => writer.List(Traceroutes, writer.Traceroute);
}

[RegisterConverter]
internal sealed class TracerouteBatchPacker : Packer<TracerouteBatch>;
