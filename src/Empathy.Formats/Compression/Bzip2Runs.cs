using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Empathy.Formats;

/// <summary>Undoes bzip2's first step, in which four equal bytes are followed by a count of how many more there are.</summary>
internal struct Bzip2Runs(ReadOnlyMemory<byte> packed)
{
    private ReadOnlyMemory<byte> _rest = packed;
    private ReadOnlyMemory<byte> _literal;
    private int _repeats;
    private byte _repeated;

    /// <summary>Writes the next bytes and returns their number, which is zero at the end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Expand(Span<byte> output)
    {
        var free = output;
        while (!free.IsEmpty)
        {
            var count = Math.Min(free.Length, _literal.IsEmpty ? _repeats : _literal.Length);
            if (!_literal.IsEmpty)
            {
                _literal.Span[..count].CopyTo(free);
                _literal = _literal[count..];
            }
            else if (_repeats > 0)
            {
                free[..count].Fill(_repeated);
                _repeats -= count;
            }
            else if (_rest.IsEmpty)
            {
                break;
            }
            else
            {
                var rest = _rest.Span;
                var end = EndOfFour(rest);
                _literal = _rest[..end];
                (_repeated, _repeats) = (rest[end - 1], end < rest.Length ? rest[end] : 0);
                _rest = _rest[Math.Min(end + 1, rest.Length)..];
            }

            free = free[count..];
        }

        return output.Length - free.Length;
    }

    /// <summary>The position after the first four equal bytes, or else the end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int EndOfFour(ReadOnlySpan<byte> bytes)
    {
        // Of 16 comparisons with the next byte, 14 can start three in a row.
        var i = 0;
        for (; i + 17 <= bytes.Length; i += 14)
        {
            var same = Vector128.Equals(Vector128.Create(bytes.Slice(i, 16)), Vector128.Create(bytes.Slice(i + 1, 16)))
                .ExtractMostSignificantBits();
            if ((same & (same >> 1) & (same >> 2)) is var fours and not 0)
            {
                return i + (int)uint.TrailingZeroCount(fours) + 4;
            }
        }

        for (; i + 4 <= bytes.Length; i++)
        {
            if (!bytes.Slice(i + 1, 3).ContainsAnyExcept(bytes[i]))
            {
                return i + 4;
            }
        }

        return bytes.Length;
    }
}
