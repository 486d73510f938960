using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>Reads what a <see cref="VarintWriter"/> wrote.</summary>
internal ref struct VarintReader(ReadOnlySpan<byte> bytes)
{
    private readonly ReadOnlySpan<byte> _bytes = bytes;

    public int Position { get; private set; }

    public readonly bool HasMore => Position < _bytes.Length;

    public long Number() => (long)Unsigned();

    public int Count() => (int)Unsigned();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Ticks()
    {
        var tagged = Unsigned();
        var zigZag = tagged >> 1;
        var value = (long)(zigZag >> 1) ^ -(long)(zigZag & 1);
        return (tagged & 1) == 0 ? value * TimeSpan.TicksPerSecond : value;
    }

    public float? Rtt()
    {
        var milliseconds = Float();
        return float.IsNaN(milliseconds) ? null : milliseconds;
    }

    public float Float() => BinaryPrimitives.ReadSingleLittleEndian(Take(sizeof(float)));

    public ReadOnlySpan<byte> Record() => Take(Count());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> Take(int count)
    {
        var taken = _bytes.Slice(Position, count);
        Position += count;
        return taken;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Unsigned()
    {
        var first = _bytes[Position];
        if (first >= 0x80)
        {
            return SeveralBytes();
        }

        Position++;
        return first;
    }

    private ulong SeveralBytes()
    {
        var bytes = _bytes;
        var position = Position;
        ulong value = 0;
        for (var shift = 0; ; shift += 7)
        {
            var next = bytes[position++];
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                Position = position;
                return value;
            }
        }
    }
}
