using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Empathy.Formats;

/// <summary>
/// An address that a fast scanner has read. An IPv4 address is at first only its number, so that <see cref="IPv4Hops"/> can look up a
/// whole path at once.
/// </summary>
/// <param name="IPv4">The number of an IPv4 address, or 0.</param>
/// <param name="Other">Any other address or name, or null.</param>
internal readonly unsafe record struct ScannedAddress(uint IPv4, Address? Other)
{
    private const uint InvalidPart = 256;

    /// <summary>
    /// Reads a JSON string of four dotted numbers, as <see cref="Address.ParseIPv4"/> would, and returns the position after it. Returns null
    /// for any other text, and for 0.0.0.0. It has no loop, because the lengths of the numbers cannot be predicted.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* ReadIPv4(byte* p, out uint bits)
    {
        bits = 0;
        if (*p != '"' || !BitConverter.IsLittleEndian)
        {
            return null;
        }

        var text = p + 1;
        var dots = Vector128.Equals(Vector128.Load(text), Vector128.Create((byte)'.')).ExtractMostSignificantBits();
        var length = BitOperations.TrailingZeroCount(~(dots | JsonCursor.DigitMask(text)));
        dots &= (1u << length) - 1;
        if (BitOperations.PopCount(dots) != 3 || text[length] != '"')
        {
            return null;
        }

        var firstDot = BitOperations.TrailingZeroCount(dots);
        var secondDot = BitOperations.TrailingZeroCount(dots & (dots - 1));
        var thirdDot = BitOperations.Log2(dots);
        var first = Part(text, 0, firstDot);
        var second = Part(text, firstDot + 1, secondDot);
        var third = Part(text, secondDot + 1, thirdDot);
        var fourth = Part(text, thirdDot + 1, length);
        if ((first | second | third | fourth) is 0 or >= InvalidPart)
        {
            return null;
        }

        bits = (first << 24) | (second << 16) | (third << 8) | fourth;
        return text + length + 1;
    }

    public Address LookUp() => Other ?? AddressCache.GetIPv4(IPv4);

    /// <summary>The value of the digits in a range. At least <see cref="InvalidPart"/> unless there are one to three.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Part(byte* text, int start, int end)
    {
        // The shift pads the digits with zeros in front, so that the three low bytes are the hundreds, tens and ones.
        var missingDigits = 3 - (end - start);
        var digits = Unsafe.ReadUnaligned<uint>(text + start) << (8 * missingDigits);
        var value = ((digits & 0xF) * 100) + (((digits >> 8) & 0xF) * 10) + ((digits >> 16) & 0xF);
        return (uint)missingDigits > 2 ? InvalidPart : value;
    }
}
