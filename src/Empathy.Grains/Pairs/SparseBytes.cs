namespace Empathy.Grains;

/// <summary>Encodes bytes of which many are zero. Each group of eight has a mask, which is followed by those that are not.</summary>
internal static class SparseBytes
{
    private const int Group = 8;

    public static void Write(ref VarintWriter writer, scoped ReadOnlySpan<byte> bytes)
    {
        bytes = bytes.TrimEnd((byte)0);
        Span<byte> packed = stackalloc byte[bytes.Length + (bytes.Length / Group) + 1];
        var (length, maskAt) = (0, 0);
        for (var i = 0; i < bytes.Length; i++)
        {
            maskAt = i % Group == 0 ? length++ : maskAt;
            if (bytes[i] != 0)
            {
                packed[maskAt] |= (byte)(1 << (i % Group));
                packed[length++] = bytes[i];
            }
        }

        writer.Record(packed[..length]);
    }

    /// <param name="reader">The reader.</param>
    /// <param name="bytes">As many as were written, all zero.</param>
    public static void Read(ref VarintReader reader, scoped Span<byte> bytes)
    {
        var packed = reader.Record();
        for (int start = 0, at = 0; at < packed.Length; start += Group)
        {
            for (int mask = packed[at++]; mask != 0; mask &= mask - 1)
            {
                bytes[start + int.TrailingZeroCount(mask)] = packed[at++];
            }
        }
    }
}
