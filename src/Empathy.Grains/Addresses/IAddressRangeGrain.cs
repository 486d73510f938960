namespace Empathy.Grains;

/// <summary>
/// Stands between the cluster and a hash range of address grains, so that their work travels in batches. The key is its number.
/// </summary>
[Alias("empathy.address-range")]
internal interface IAddressRangeGrain : IGrainWithIntegerKey
{
    /// <summary>Starts an epoch with no transitions.</summary>
    [Alias("begin"), ResponseTimeout(Epoch.Timeout)]
    Task Begin(Guid epoch);

    [Alias("take"), ResponseTimeout(Epoch.Timeout)]
    Task Take(Guid epoch, EditBatch batch);

    /// <summary>Refreshes the urgent addresses, and goes on for a while with the pass, or starts the given one.</summary>
    [Alias("refresh"), ResponseTimeout(Epoch.Timeout)]
    Task<CandidateBatch> Refresh(Guid epoch, DateTime keepFrom, Pass? start);

    /// <summary>What has happened at an address, on both sides and behind any source, in the time that is not forgotten yet.</summary>
    [Alias("explain")]
    Task<MomentBatch> Explain(string address);
}

/// <summary>A visit to every address that has edits when it starts. It can take many rounds.</summary>
/// <param name="Horizon">If given, the other addresses are visited too, and each says how far it is settled.</param>
[GenerateSerializer, Immutable, Alias("empathy.pass")]
internal sealed record Pass([property: Id(0)] DateTime? Horizon);

/// <param name="Changed">All the candidates of each address where they differ from those of the last call.</param>
/// <param name="Passed">True when the latest pass is over.</param>
/// <param name="SettledBefore">Once it is, the candidates that start before this time are final.</param>
[Immutable, Alias("empathy.candidates")]
internal sealed record CandidateBatch((ExtendedAddress Address, Candidate[] Candidates)[] Changed, bool Passed, DateTime SettledBefore)
    : IPacked<CandidateBatch>
{
    public static CandidateBatch Read(PackReader reader) => new(
        reader.List(() =>
        {
            var address = new ExtendedAddress(reader.Address(), (Side)reader.Number());
            return (address, reader.List(() =>
                new Candidate(address, reader.Window(), reader.Immutable(reader.Transition), reader.Immutable(reader.Transition))));
        }),
        reader.Flag(),
        reader.Time());

    public void Write(PackWriter writer)
    {
        writer.List(Changed, changed =>
        {
            writer.Address(changed.Address.Address);
            writer.Number((int)changed.Address.Side);
            writer.List(changed.Candidates, candidate =>
            {
                writer.Window(candidate.Window);
                writer.List(candidate.Members, writer.Transition);
                writer.List(candidate.Stragglers, writer.Transition);
            });
        });
        writer.Flag(Passed);
        writer.Time(SettledBefore);
    }
}

[Immutable, Alias("empathy.moments")]
internal sealed record MomentBatch(Moment[] Moments) : IPacked<MomentBatch>
{
    public static MomentBatch Read(PackReader reader) => new(reader.List(() =>
        new Moment(new ExtendedAddress(reader.Address(), (Side)reader.Number()), reader.Window(), reader.Count(), reader.Count(), (Verdict)reader.Number())
        {
            Incident = reader.OptionalText(),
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
    });
}

[RegisterConverter]
internal sealed class CandidateBatchPacker : Packer<CandidateBatch>;

[RegisterConverter]
internal sealed class MomentBatchPacker : Packer<MomentBatch>;
