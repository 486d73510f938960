using System.Buffers.Text;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Empathy.Formats;

/// <summary>
/// Parsing primitives for the fast scanners. Each takes a pointer and returns the pointer after what it read, or null to give up. They
/// accept only valid JSON with unescaped ASCII strings, and leave everything else to System.Text.Json. The text must be followed by
/// <see cref="Padding"/> zero bytes. No method moves past a zero, or reads further ahead than the padding.
/// </summary>
internal static unsafe class JsonCursor
{
    public const int Padding = 32;

    private const int MaxDepth = 16;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* SkipSpace(byte* p)
    {
        while (*p <= ' ' && *p is (byte)' ' or (byte)'\n' or (byte)'\r' or (byte)'\t')
        {
            p++;
        }

        return p;
    }

    /// <summary>Moves from a string's opening quote to just after its closing quote.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* SkipString(byte* p)
    {
        for (p++; ; p += Vector128<byte>.Count)
        {
            // As signed bytes, both control characters and non-ASCII are below a space.
            var bytes = Vector128.Load((sbyte*)p);
            var stops = (Vector128.Equals(bytes, Vector128.Create((sbyte)'"'))
                | Vector128.Equals(bytes, Vector128.Create((sbyte)'\\'))
                | Vector128.LessThan(bytes, Vector128.Create((sbyte)' '))).ExtractMostSignificantBits();
            if (stops != 0)
            {
                p += BitOperations.TrailingZeroCount(stops);
                return *p == '"' ? p + 1 : null;
            }
        }
    }

    /// <summary>Reads a key, and moves from its opening quote to the start of its value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* Key(byte* p, out ReadOnlySpan<byte> key)
    {
        key = default;
        var end = *p == '"' ? SkipString(p) : null;
        if (end == null)
        {
            return null;
        }

        key = new ReadOnlySpan<byte>(p + 1, (int)(end - p) - 2);
        end = SkipSpace(end);
        return *end == ':' ? SkipSpace(end + 1) : null;
    }

    /// <summary>Reads a string that is not blank and is within the length limit for names.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* Name(byte* p, out ReadOnlySpan<byte> name)
    {
        var end = *p == '"' ? SkipString(p) : null;
        var isName = end != null && end - p is > 2 and <= Interner.MaxNameLength + 2 && p[1] != ' ';
        name = isName ? new ReadOnlySpan<byte>(p + 1, (int)(end - p) - 2) : default;
        return isName ? end : null;
    }

    /// <summary>Reads an unsigned integer of up to 18 digits. It stops at a decimal point, which makes the next step give up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* Whole(byte* p, out long value)
    {
        var start = p;
        long sum = 0;
        for (uint digit; (digit = (uint)(*p - '0')) <= 9; p++)
        {
            sum = (sum * 10) + digit;
        }

        value = sum;
        return p == start || p - start > 18 || (*start == '0' && p - start > 1) ? null : p;
    }

    /// <summary>The value of a number that <see cref="SkipNumber"/> has accepted.</summary>
    public static double NumberAt(byte* p)
    {
        // Up to 15 digits and their power of ten are exact, so one division rounds as a full parser does.
        var text = new ReadOnlySpan<byte>(p, (int)(SkipNumber(p) - p));
        if (text.Length > 15 || *p == '-')
        {
            return Utf8Parser.TryParse(text, out double value, out _) ? value : double.NaN;
        }

        long digits = 0, scale = 0;
        foreach (var c in text)
        {
            (digits, scale) = c == '.' ? (digits, 1) : ((digits * 10) + (c - '0'), scale * 10);
        }

        return (double)digits / Math.Max(scale, 1);
    }

    /// <summary>
    /// A faster overload for a number whose end is known. Nearly every round-trip time has at most five digits and three decimals. Those
    /// are aligned in one 64-bit word and converted together, which avoids a loop that the branch predictor gets wrong.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double NumberAt(byte* p, byte* end)
    {
        const ulong DigitBits = 0x0F0F_0F0F_0F0F_0F0F;
        var digits = CountDigits(p);
        var decimals = Math.Max((int)(end - p) - digits - 1, 0);
        if (!StartsWithDigit(p) || digits > 5 || decimals > 3 || !BitConverter.IsLittleEndian)
        {
            return NumberAt(p);
        }

        var whole = Unsafe.ReadUnaligned<ulong>(p) << (8 * (8 - digits)) >> 24;
        var fraction = Unsafe.ReadUnaligned<ulong>(p + digits + 1) & ((1UL << (8 * decimals)) - 1);
        var ones = (whole | (fraction << 40)) & DigitBits;
        var hundreds = ((ones * 10) + (ones >> 8)) & 0x00FF_00FF_00FF_00FF;
        var myriads = ((hundreds * 100) + (hundreds >> 16)) & 0x0000_FFFF_0000_FFFF;
        var thousandths = (int)((myriads * 10_000) + (myriads >> 32));
        return thousandths / 1000.0;
    }

    /// <summary>Skips a number that has no exponent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* SkipNumber(byte* p)
    {
        // One mask serves both parts of a short positive number.
        var notDigits = ~DigitMask(p);
        var digits = BitOperations.TrailingZeroCount(notDigits);
        var endOfDecimals = BitOperations.TrailingZeroCount(notDigits & (notDigits - 1));
        if (!StartsWithDigit(p) || endOfDecimals >= Vector128<byte>.Count)
        {
            return SkipAnyNumber(p);
        }

        if (digits > 1 && *p == '0')
        {
            return null;
        }

        if (p[digits] != '.')
        {
            return p + digits;
        }

        return endOfDecimals > digits + 1 ? p + endOfDecimals : null;
    }

    /// <summary>A bit for each of the next 16 bytes, which is set for a digit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint DigitMask(byte* p) =>
        Vector128.LessThan(Vector128.Load(p) - Vector128.Create((byte)'0'), Vector128.Create((byte)10)).ExtractMostSignificantBits();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* SkipValue(byte* p) => StartsWithDigit(p) ? SkipNumber(p) : *p == '"' ? SkipString(p) : SkipOther(p, 0);

    /// <summary>Moves from an opening bracket to the first item or, if there is none, to just after the closing bracket.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* Enter(byte* p, char open, out bool more)
    {
        more = false;
        if (*p != open)
        {
            return null;
        }

        // In ASCII, both closing brackets come two after their opening ones.
        p = SkipSpace(p + 1);
        more = *p != open + 2;
        return more ? p : p + 1;
    }

    /// <summary>
    /// Moves from the end of an item to the next one or, if there is none, to just after the closing bracket. Null in gives null out.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* Next(byte* p, char close, out bool more)
    {
        more = false;
        if (p == null)
        {
            return null;
        }

        p = SkipSpace(p);
        more = *p == ',';
        if (more)
        {
            return SkipSpace(p + 1);
        }

        return *p == close ? p + 1 : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool StartsWith(byte* p, ReadOnlySpan<byte> text) => new ReadOnlySpan<byte>(p, text.Length).SequenceEqual(text);

    /// <summary>
    /// Compares the text at $p with earlier text that was accepted. That text has no zero, so the comparison stops at the padding.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AreEqual(byte* p, byte* accepted, long length)
    {
        for (long done = 0; ; done += Vector128<byte>.Count)
        {
            var same = BitOperations.TrailingZeroCount(
                ~Vector128.Equals(Vector128.Load(p + done), Vector128.Load(accepted + done)).ExtractMostSignificantBits());
            if (same < Vector128<byte>.Count || done + same >= length)
            {
                return done + same >= length;
            }
        }
    }

    /// <summary>Marks a field as seen. Returns false for a duplicate field, which is left to the general reader.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Once(ref int seen, int field)
    {
        var isFirst = (seen & field) == 0;
        seen |= field;
        return isFirst;
    }

    // Use this instead of comparing a count of digits with zero. .NET 10 gets TrailingZeroCount(x) == 0 wrong in code that is compiled
    // ahead of time, and on processors without BMI1 (https://github.com/dotnet/runtime/issues/133783).
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool StartsWithDigit(byte* p) => (uint)(*p - '0') <= 9;

    // Counts at most 16 digits. Any digit left over makes the next step give up on the record.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int CountDigits(byte* p) => BitOperations.TrailingZeroCount(~DigitMask(p));

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static byte* SkipAnyNumber(byte* p)
    {
        p += *p == '-' ? 1 : 0;
        var digits = CountDigits(p);
        if (!StartsWithDigit(p) || (*p == '0' && digits > 1))
        {
            return null;
        }

        p += digits;
        if (*p != '.')
        {
            return p;
        }

        p++;
        return StartsWithDigit(p) ? p + CountDigits(p) : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static byte* SkipOther(byte* p, int depth)
    {
        if (*p is not ((byte)'{' or (byte)'['))
        {
            return *p == '"' ? SkipString(p)
                : StartsWith(p, "true"u8) || StartsWith(p, "null"u8) ? p + 4
                : StartsWith(p, "false"u8) ? p + 5
                : SkipNumber(p);
        }

        var open = (char)*p;
        for (p = Enter(p, open, out var more); more; p = Next(p, (char)(open + 2), out more))
        {
            p = open == '{' ? Key(p, out _) : p;
            p = p == null || depth == MaxDepth ? null : SkipOther(p, depth + 1);
        }

        return p;
    }
}
