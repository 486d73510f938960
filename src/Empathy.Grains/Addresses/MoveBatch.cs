namespace Empathy.Grains;

/// <summary>What one partition sends to one address range.</summary>
/// <param name="Addresses">The address of each edit.</param>
/// <param name="Edits">The bytes of a <see cref="MoveEditLog"/>.</param>
[Immutable, Alias("empathy.moves")]
internal sealed record MoveBatch(Address[] Addresses, byte[] Edits) : IPacked<MoveBatch>
{
    /// <summary>
    /// The range that owns an address. Only the text is hashed, so a private address has the same range behind every source.
    /// </summary>
    public static int RangeOf(Address address, int ranges) =>
        (int)Math.BigMul(address.Owner is null ? address.Hash : StableHash.Of(address.Text), (ulong)ranges, out _);

    public static MoveBatch Read(PackReader reader) => new(reader.List(reader.Address), reader.Bytes());

    public void Write(PackWriter writer)
    {
        writer.Addresses(Addresses);
        writer.Bytes(Edits);
    }
}

[RegisterConverter]
internal sealed class MoveBatchPacker : Packer<MoveBatch>;
