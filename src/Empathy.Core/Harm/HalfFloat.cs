using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>
/// The casts between <see cref="Half"/> and <see cref="float"/>, with a shortcut for ordinary numbers. Each hop of each traceroute needs six,
/// and the runtime's own are not inlined.
/// </summary>
internal static class HalfFloat
{
    private const int ExtraFractionBits = 13;
    private const uint ExtraBias = (127 - 15) << 23;
    private const uint HalfSign = 0x8000;
    private const uint FloatSign = 0x8000_0000;

    // The magnitudes of the smallest half that is not subnormal, and of the largest finite one.
    private const uint Smallest = 0x0400;
    private const uint Largest = 0x7BFF;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Widen(Half value)
    {
        uint bits = BitConverter.HalfToUInt16Bits(value);
        var magnitude = bits & ~HalfSign;
        if (magnitude is < Smallest or > Largest)
        {
            return (float)value;
        }

        return BitConverter.UInt32BitsToSingle(((bits & HalfSign) << 16) | ((magnitude << ExtraFractionBits) + ExtraBias));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Half Narrow(float value)
    {
        var bits = BitConverter.SingleToUInt32Bits(value);
        var rebiased = (bits & ~FloatSign) - ExtraBias;
        if (rebiased is < Smallest << ExtraFractionBits or > Largest << ExtraFractionBits)
        {
            return (Half)value;
        }

        // Rounds to the nearest, and a tie to the even one.
        var lastKeptBit = (rebiased >> ExtraFractionBits) & 1;
        var magnitude = (rebiased + (1 << (ExtraFractionBits - 1)) - 1 + lastKeptBit) >> ExtraFractionBits;
        return BitConverter.UInt16BitsToHalf((ushort)(((bits & FloatSign) >> 16) | magnitude));
    }
}
