namespace Empathy.Grains;

/// <summary>A candidate, with a number that stays the same within an epoch for as long as neither it nor its transitions change.</summary>
internal readonly record struct NumberedCandidate(long Number, MoveCandidate Candidate);

/// <summary>All the candidates of one extended address, in time order.</summary>
internal readonly record struct AddressCandidates(ExtendedAddress Address, NumberedCandidate[] Candidates);

/// <summary>What an address range tells the coordinator.</summary>
/// <param name="Changed">The addresses whose candidates differ from those of the last call.</param>
/// <param name="IsScanOver">True when the latest scan is over.</param>
/// <param name="SettledBefore">The candidates that start before this time are final. Valid only once the scan is over.</param>
[Immutable, Alias("empathy.candidates")]
internal sealed record CandidateBatch(AddressCandidates[] Changed, bool IsScanOver, DateTime SettledBefore) : IPacked<CandidateBatch>
{
    public static CandidateBatch Read(PackReader reader) => new(reader.List(() => ReadAddress(reader)), reader.Flag(), reader.Time());

    public void Write(PackWriter writer)
    {
        writer.List(Changed, changed => Write(writer, changed));
        writer.Flag(IsScanOver);
        writer.Time(SettledBefore);
    }

    private static AddressCandidates ReadAddress(PackReader reader)
    {
        NumberedCandidate ReadCandidate() => new(
            reader.Number(),
            new MoveCandidate(reader.Window(), ReadMoves(reader.Bytes()), ReadMoves(reader.Bytes()))
            {
                Signal = (Signal)reader.Number(),
                Margin = reader.Count(),
                MeshSize = reader.Count(),
            });

        return new AddressCandidates(new ExtendedAddress(reader.Address(), (Side)reader.Number()), reader.List(ReadCandidate));
    }

    private static void Write(PackWriter writer, AddressCandidates changed)
    {
        writer.Address(changed.Address.Address);
        writer.Number((int)changed.Address.Side);
        writer.List(changed.Candidates, numbered =>
        {
            writer.Number(numbered.Number);
            writer.Window(numbered.Candidate.Window);
            Write(writer, numbered.Candidate.Members);
            Write(writer, numbered.Candidate.EarlyOrLate);
            writer.Number((int)numbered.Candidate.Signal);
            writer.Number(numbered.Candidate.Margin);
            writer.Number(numbered.Candidate.MeshSize);
        });
    }

    private static Move[] ReadMoves(byte[] bytes)
    {
        List<Move> moves = [];
        for (var reader = new MoveEditReader(bytes); reader.HasMore;)
        {
            moves.Add(reader.Next().Move);
        }

        return [.. moves];
    }

    private static void Write(PackWriter writer, Move[] moves)
    {
        var packed = new VarintWriter(stackalloc byte[1024]);
        long previousEnd = 0;
        foreach (var move in moves)
        {
            new MoveEdit(move, Side.Pre, IsPresent: true).Write(ref packed, ref previousEnd);
        }

        writer.Bytes(packed.Written);
    }
}

[RegisterConverter]
internal sealed class CandidateBatchPacker : Packer<CandidateBatch>;
