namespace Empathy.Core;

/// <summary>
/// A list of bytes that grows at the end and is dropped from the front. It reuses its array, so a log of steady size makes no garbage.
/// Copies of this struct share that array, and only one of them may be kept.
/// </summary>
internal struct ByteLog(byte[] bytes)
{
    private const int LeastSpare = 24;

    /// <summary>An array up to this size is not worth shrinking.</summary>
    private const int SmallArray = 256;

    private const float UsualSpareShare = 0.125f;

    private byte[]? _bytes = bytes;

    public int Length { readonly get; private set; } = bytes.Length;

    public readonly int Capacity => _bytes?.Length ?? 0;

    public readonly Span<byte> Span => _bytes.AsSpan(0, Length);

    /// <summary>A copy of the bytes, with the room to grow that it would have after an append.</summary>
    public static ByteLog WithRoom(ReadOnlySpan<byte> bytes)
    {
        var log = default(ByteLog);
        log.Append(bytes);
        return log;
    }

    /// <param name="added">The bytes.</param>
    /// <param name="spareShare">If the array has to grow, it gets this share of spare room.</param>
    public void Append(scoped ReadOnlySpan<byte> added, float spareShare = UsualSpareShare)
    {
        var needed = Length + added.Length;
        if (needed > Capacity)
        {
            Array.Resize(ref _bytes, needed + Math.Max((int)(needed * spareShare), LeastSpare));
        }

        added.CopyTo(_bytes.AsSpan(Length));
        Length = needed;
    }

    /// <summary>Replaces all its bytes.</summary>
    public void Set(scoped ReadOnlySpan<byte> bytes)
    {
        Length = 0;
        Append(bytes, spareShare: 0.05f);
    }

    public void Truncate(int length) => Length = length;

    public void DropFirst(int count)
    {
        if (count == 0)
        {
            return;
        }

        var kept = Span[count..];
        if (Capacity > SmallArray && kept.Length < Capacity / 8)
        {
            this = new ByteLog(kept.ToArray());
            return;
        }

        kept.CopyTo(_bytes);
        Length = kept.Length;
    }
}
