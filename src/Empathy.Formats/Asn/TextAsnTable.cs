using System.Buffers;
using System.Buffers.Binary;
using System.Globalization;
using System.Net;
using System.Text;

namespace Empathy.Formats;

/// <summary>
/// Reads the pfx2as, pyasn and iptoasn tables. Each line shows by its shape which it belongs to, so they can be joined with cat.
/// Few of a million lines are ever asked for, so a range only notes where in the text its origin stands.
/// </summary>
internal static class TextAsnTable
{
    private const int MaxLines = 20_000_000;
    private const int MostBadLinesAtTheStart = 100;
    private static readonly SearchValues<byte> Blanks = SearchValues.Create(" \t"u8);

    public static AsnTable Read(ReadOnlyMemory<byte> text, string name)
    {
        var count = text.Span.Count((byte)'\n') + 1;
        var ranges = count <= MaxLines
            ? new AddressRange[count]
            : throw new InputException(InputFault.TooLarge, $"{name}: an AS table has at most {MaxLines:N0} lines");
        var (number, good, bad, firstBad) = (0, 0, 0, 0);
        foreach (var line in text.Span.Split((byte)'\n'))
        {
            var range = Parse(text.Span, line);
            ranges[number++] = range ?? default;
            good += range is { Width: > 0 } ? 1 : 0;
            firstBad = range is null && ++bad == 1 ? number : firstBad;
            if (good == 0 && (number == count || bad == MostBadLinesAtTheStart))
            {
                throw new InputException(InputFault.Broken, $"{name}: not a pfx2as, iptoasn, pyasn or MaxMind ASN table");
            }
        }

        var (ipv4, ipv6) = (new AddressRanges(ranges, 32), new AddressRanges(ranges, 128));
        return new AsnTable(address =>
            (address.IsIPv4 ? ipv4.Find((uint)address.Bits) : ipv6.Find(address.Bits)) is { } at ? Origin(text.Span[at..]) : null)
        {
            Warning = bad == 0
                ? null
                : $"{name}: skipped {bad:N0} unreadable {(bad == 1 ? "line" : "lines")}, the first at line {firstBad}",
        };
    }

    /// <summary>One or more numbers, then perhaps a country and a name. AS 0 is no origin.</summary>
    private static AutonomousSystem? Origin(ReadOnlySpan<byte> text)
    {
        text = text.IndexOfAny("\r\n"u8) is var end and >= 0 ? text[..end] : text;
        var numbers = new List<uint>();
        TryParseNumbers(NextField(ref text), numbers);
        NextField(ref text);
        var name = text.IsEmpty ? null : Encoding.UTF8.GetString(text).TrimEnd();
        return numbers is [> 0 and var first, .. var others] ? new(first, name) { OtherOrigins = [.. others] } : null;
    }

    private static bool TryParseNumbers(ReadOnlySpan<byte> list, List<uint>? numbers)
    {
        foreach (var range in list.SplitAny("_,"u8))
        {
            if (!AutonomousSystem.TryParseNumber(list[range].Trim("{}"u8), out var number))
            {
                return false;
            }

            numbers?.Add(number);
        }

        return true;
    }

    private static ReadOnlySpan<byte> NextField(scoped ref ReadOnlySpan<byte> line)
    {
        var field = line.IndexOfAny(Blanks) is var end and >= 0 ? line[..end] : line;
        line = line[field.Length..].TrimStart(" \t"u8);
        return field;
    }

    /// <summary>Also reads IPv4 written as one number, as iptoasn offers it.</summary>
    private static bool TryParseAddress(ReadOnlySpan<byte> text, out UInt128 bits, out int width)
    {
        Span<byte> bytes = stackalloc byte[16];
        var length = 0;
        var isValid = IPAddress.TryParse(text, out var address) && address.TryWriteBytes(bytes, out length);
        bits = length == 4 ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt128BigEndian(bytes);
        width = 8 * length;
        return isValid;
    }

    /// <summary>Null for a bad line, and a range of no width for a blank line or a comment.</summary>
    private static AddressRange? Parse(ReadOnlySpan<byte> text, Range range)
    {
        var line = text[range].TrimEnd(" \t\r"u8);
        var end = range.Start.Value + line.Length;
        line = line.TrimStart(" \t"u8);
        if (line is [] or [(byte)';' or (byte)'#', ..])
        {
            return default(AddressRange);
        }

        var first = NextField(ref line);
        var slash = first.IndexOf((byte)'/');
        var second = slash >= 0 ? first[(slash + 1)..] : NextField(ref line);
        var origin = end - line.Length;
        return !TryParseNumbers(NextField(ref line), null) ? null
            : slash >= 0 ? ParsePrefix(first[..slash], second, origin)
            : line.IsEmpty && !second.ContainsAny(".:"u8) ? ParsePrefix(first, second, origin)
            : ParseRange(first, second, origin);
    }

    private static AddressRange? ParsePrefix(ReadOnlySpan<byte> network, ReadOnlySpan<byte> lengthText, int origin)
    {
        if (!(network.Count((byte)'.') == 3 || network.Contains((byte)':'))
            || !TryParseAddress(network, out var bits, out var width)
            || !int.TryParse(lengthText, NumberStyles.None, null, out var length)
            || length > width)
        {
            return null;
        }

        var hosts = length == width ? UInt128.Zero : UInt128.MaxValue >> (128 - width + length);
        return new AddressRange(bits & ~hosts, bits | hosts, width, origin);
    }

    private static AddressRange? ParseRange(ReadOnlySpan<byte> firstText, ReadOnlySpan<byte> lastText, int origin) =>
        TryParseAddress(firstText, out var first, out var width) && TryParseAddress(lastText, out var last, out var lastWidth)
        && width == lastWidth && first <= last
            ? new AddressRange(first, last, width, origin)
            : null;
}
