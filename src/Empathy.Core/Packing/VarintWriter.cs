using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>Writes numbers in as few bytes as they need. It starts in the caller's buffer, and moves to the heap if that fills up.</summary>
internal ref struct VarintWriter(Span<byte> buffer)
{
    private const int LongestNumber = 10;

    private Span<byte> _buffer = buffer;
    private int _length;

    public readonly ReadOnlySpan<byte> Written => _buffer[.._length];

    /// <summary>A number that is not negative.</summary>
    public void Number(long value) => Unsigned((ulong)value);

    /// <summary>A positive or negative number of ticks, in seconds where that is exact.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Ticks(long ticks)
    {
        var (seconds, rest) = Math.DivRem(ticks, TimeSpan.TicksPerSecond);
        Unsigned(rest == 0 ? ZigZag(seconds) << 1 : (ZigZag(ticks) << 1) | 1);
    }

    public void Rtt(float? milliseconds) => Float(milliseconds ?? float.NaN);

    public void Float(float value)
    {
        MakeRoom(sizeof(float));
        BinaryPrimitives.WriteSingleLittleEndian(_buffer[_length..], value);
        _length += sizeof(float);
    }

    /// <summary>Writes the length, and then the bytes.</summary>
    public void Record(scoped ReadOnlySpan<byte> bytes)
    {
        Number(bytes.Length);
        MakeRoom(bytes.Length);
        bytes.CopyTo(_buffer[_length..]);
        _length += bytes.Length;
    }

    private static ulong ZigZag(long value) => (ulong)((value << 1) ^ (value >> 63));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Unsigned(ulong value)
    {
        if (value < 0x80 && _length < _buffer.Length)
        {
            _buffer[_length++] = (byte)value;
        }
        else
        {
            SeveralBytes(value);
        }
    }

    private void SeveralBytes(ulong value)
    {
        MakeRoom(LongestNumber);
        var buffer = _buffer;
        var length = _length;
        for (; value >= 0x80; value >>= 7)
        {
            buffer[length++] = (byte)(value | 0x80);
        }

        buffer[length] = (byte)value;
        _length = length + 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MakeRoom(int count)
    {
        if (_length + count > _buffer.Length)
        {
            Grow(count);
        }
    }

    private void Grow(int count)
    {
        var larger = new byte[2 * (_length + count)];
        Written.CopyTo(larger);
        _buffer = larger;
    }
}
