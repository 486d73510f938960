namespace Empathy.Grains;

/// <summary>Stands between the cluster and a hash range of address grains, so that their work travels in batches. The key is its number.</summary>
[Alias("empathy.address-range")]
internal interface IAddressRangeGrain : IGrainWithIntegerKey
{
    /// <summary>Starts an epoch with no transitions.</summary>
    [Alias("begin"), ResponseTimeout(Epoch.Timeout)]
    Task Begin(Guid epoch);

    [Alias("take"), ResponseTimeout(Epoch.Timeout)]
    Task Take(Guid epoch, EditBatch batch);

    /// <summary>Brings the addresses up to date, or if quick only those where that is cheap. A horizon asks how far they are settled.</summary>
    [Alias("refresh"), ResponseTimeout(Epoch.Timeout)]
    Task<CandidateBatch> Refresh(Guid epoch, DateTime keepFrom, DateTime? horizon, bool quick);

    /// <summary>What has happened at an address, on both sides and behind any source, in the time that is not forgotten yet.</summary>
    [Alias("explain")]
    Task<MomentBatch> Explain(string address);
}

/// <param name="Changed">All the candidates of each address where they differ from those of the last call.</param>
/// <param name="SettledBefore">The candidates that start before this time are final.</param>
[Immutable, Alias("empathy.candidates")]
internal sealed record CandidateBatch((ExtendedAddress Address, Candidate[] Candidates)[] Changed, DateTime SettledBefore) : IPacked<CandidateBatch>
{
    public static CandidateBatch Read(PackReader reader) => new(
        reader.List(() =>
        {
            var address = new ExtendedAddress(reader.Address(), (Side)reader.Number());
            return (address, reader.List(() =>
                new Candidate(address, reader.Window(), reader.Immutable(reader.Transition), reader.Immutable(reader.Transition))));
        }),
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
