namespace Empathy.Grains;

/// <summary>Owns the address grains of one hash range, so that calls between silos can be batched. The key is the range's number.</summary>
[Alias("empathy.address-range")]
internal interface IAddressRangeGrain : IGrainWithIntegerKey
{
    /// <summary>
    /// Starts an <see cref="Epoch"/>. Returns true if the range keeps its moves, and false if it has cleared them and needs a resend.
    /// </summary>
    /// <param name="epoch">The new epoch.</param>
    /// <param name="neededPositions">For each partition, the log position that the range must have reached to keep its moves.</param>
    [Alias("begin"), ResponseTimeout(Epoch.Timeout)]
    Task<bool> Begin(Guid epoch, long[] neededPositions);

    /// <summary>Takes moves from a partition. With these it has all of them up to a position in that partition's log.</summary>
    [Alias("take"), ResponseTimeout(Epoch.Timeout)]
    Task Take(Guid epoch, int partition, long position, MoveBatch batch);

    /// <summary>
    /// Refreshes the urgent addresses, and then continues the scan for a bounded time. If <paramref name="start"/> is given, it replaces
    /// the current scan.
    /// </summary>
    [Alias("refresh"), ResponseTimeout(Epoch.Timeout)]
    Task<CandidateBatch> Refresh(Guid epoch, DateTime keepFrom, Scan? start);

    /// <summary>The share of its addresses' moves in the crossing counts. The partitions have the rest.</summary>
    [Alias("count"), ResponseTimeout(Epoch.Timeout)]
    Task<CrossingAnswers> Count(Guid epoch, CrossingQuestions questions);

    /// <summary>The moments still in memory for an address, on both sides. For a private address, those behind every source.</summary>
    [Alias("explain")]
    Task<MomentBatch> Explain(string address);
}

/// <summary>A visit to every address that has edits when it starts. It can take many cycles.</summary>
/// <param name="Horizon">
/// If given, no transition that starts before this time will change. The scan then also visits addresses without edits, and each reports up
/// to when its candidates are final.
/// </param>
/// <param name="PairCounts">The pair counts of all partitions, which give the size of the mesh.</param>
[GenerateSerializer, Immutable, Alias("empathy.pass")]
internal sealed record Scan([property: Id(0)] DateTime? Horizon, [property: Id(1)] PairCountSteps PairCounts);

[Immutable, Alias("empathy.moments")]
internal sealed record MomentBatch(Moment[] Moments) : IPacked<MomentBatch>
{
    public static MomentBatch Read(PackReader reader) => new(reader.List(() =>
        new Moment(new ExtendedAddress(reader.Address(), (Side)reader.Number()), reader.Window(), reader.Count(), reader.Count(), (Verdict)reader.Number())
        {
            Incident = reader.OptionalText(),
            Degradation = (IncidentKind?)reader.Optional(),
        }));

    public void Write(PackWriter writer) => writer.List(Moments, moment =>
    {
        writer.Address(moment.Address.Address);
        writer.Number((int)moment.Address.Side);
        writer.Window(moment.Window);
        writer.Number(moment.Pairs);
        writer.Number(moment.Against);
        writer.Number((int)moment.Verdict);
        writer.Text(moment.Incident);
        writer.Optional((int?)moment.Degradation);
    });
}

[RegisterConverter]
internal sealed class MomentBatchPacker : Packer<MomentBatch>;
