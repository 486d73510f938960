using System.Buffers.Binary;
using System.Globalization;
using System.Net;
using System.Text;
using System.Text.RegularExpressions;

namespace Empathy.Formats;

/// <summary>
/// Reads pfx2as, pyasn, iptoasn and GeoLite2's CSV. The format is detected for each line, so tables can be concatenated. Few of a table's
/// million lines are ever looked up, so a range stores only its line's offset, and the line is parsed again on demand.
/// </summary>
internal static partial class TextAsnTable
{
    private const int MaxLines = 20_000_000;
    private const int MostBadLinesAtTheStart = 100;
    private const int MaxFieldLength = 1000;
    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    /// <summary>True if one of the first lines is a valid table line.</summary>
    public static bool Recognizes(ReadOnlySpan<byte> text)
    {
        for (int start = 0, bad = 0; start < text.Length && bad < MostBadLinesAtTheStart; start = NextLine(text, start))
        {
            var line = LineAt(text, start);
            if (IsRemark(line))
            {
                continue;
            }

            // MaxMind's tables of countries and cities have a number after each prefix too.
            if (line.IndexOf("geoname_id"u8) >= 0)
            {
                return false;
            }

            if (Parse(new AsnLine(line), start) is not null)
            {
                return true;
            }

            bad++;
        }

        return false;
    }

    public static AsnTable Read(ReadOnlyMemory<byte> memory, string name)
    {
        var text = memory.Span;
        var count = text.Count((byte)'\n') + text.Count((byte)'\r') - text.Count("\r\n"u8) + 1;
        if (count > MaxLines)
        {
            throw new InputException(InputFault.TooLarge, $"{name}: an AS table has at most {MaxLines:N0} lines");
        }

        var spelling = new AsNumberSpelling();
        var ranges = Recognizes(text) ? new AddressRange[count] : throw NotATable(name);
        var (badLines, oddLines) = ReadLines(text, ranges, spelling);
        foreach (var index in oddLines)
        {
            if (Numbers(new AsnLine(LineAt(text, ranges[index].Origin)), spelling) is null)
            {
                ranges[index] = default;
                badLines.Add(index);
            }
        }

        var (ipv4, ipv6) = (new AddressRanges(ranges, 32), new AddressRanges(ranges, 128));
        return new AsnTable(address => (address.IsIPv4 ? ipv4.Find(address.IPv4Bits) : ipv6.Find(address.Bits)) is { } start
            ? Origin(new AsnLine(LineAt(memory.Span, start)), spelling)
            : null)
        {
            Warning = badLines.Count == 0
                ? null
                : $"{name}: skipped {Words.Count(badLines.Count, "unreadable line")}, the first at line {badLines.Min() + 1}",
        };
    }

    private static InputException NotATable(string name) =>
        new(InputFault.Broken, $"{name}: not a pfx2as, iptoasn, pyasn or MaxMind ASN table");

    /// <summary>Fills in the ranges. Returns the lines that cannot be read, and those whose origin is not a plain number.</summary>
    private static (List<int> Bad, List<int> Odd) ReadLines(ReadOnlySpan<byte> text, AddressRange[] ranges, AsNumberSpelling spelling)
    {
        var (bad, odd) = (new List<int>(), new List<int>());
        for (int start = 0, index = 0; start < text.Length; start = NextLine(text, start), index++)
        {
            var content = LineAt(text, start);
            if (IsRemark(content))
            {
                continue;
            }

            var line = new AsnLine(content);
            if (Parse(line, start) is not { } range)
            {
                var isHeader = content.Length < MaxFieldLength && Header().IsMatch(Encoding.UTF8.GetString(content));
                bad.AddRange(isHeader ? [] : [index]);
                continue;
            }

            ranges[index] = range;
            if (uint.TryParse(line.Origin, NumberStyles.None, null, out var number))
            {
                spelling.HasUngroupedNumbers |= number >= 1000;
            }
            else
            {
                spelling.Learn(LineReader.Decode(line.Origin));
                odd.Add(index);
            }
        }

        return (bad, odd);
    }

    private static ReadOnlySpan<byte> LineAt(ReadOnlySpan<byte> text, int start)
    {
        text = text[start..];
        text = text.IndexOfAny("\r\n"u8) is var end and >= 0 ? text[..end] : text;
        return (text.StartsWith(Encoding.UTF8.Preamble) ? text[Encoding.UTF8.Preamble.Length..] : text).Trim(" \t"u8);
    }

    private static int NextLine(ReadOnlySpan<byte> text, int start)
    {
        var end = text[start..].IndexOfAny("\r\n"u8) is var length and >= 0 ? start + length : text.Length;
        return end + (text[end..].StartsWith("\r\n"u8) ? 2 : 1);
    }

    /// <summary>True for a comment, and for a line or a spreadsheet's row that is empty.</summary>
    private static bool IsRemark(ReadOnlySpan<byte> line) => line.TrimStart(",\" "u8) is [] or [(byte)';' or (byte)'#', ..];

    private static uint[]? Numbers(AsnLine line, AsNumberSpelling spelling) =>
        uint.TryParse(line.Origin, NumberStyles.None, null, out var number)
            ? [number]
            : spelling.Read(LineReader.Decode(line.Origin), line.MayListOrigins);

    /// <summary>The line's AS, or null for AS 0, which marks a range that nobody announces.</summary>
    private static AutonomousSystem? Origin(AsnLine line, AsNumberSpelling spelling) =>
        Numbers(line, spelling) is [> 0 and var first, .. var others] ? new(first, line.ReadName()) { OtherOrigins = others } : null;

    private static AddressRange? Parse(AsnLine line, int start)
    {
        if (line.Origin.Length > MaxFieldLength || !line.Origin.ContainsAnyInRange((byte)'0', (byte)'9') || line.HasSplitOrigin)
        {
            return null;
        }

        return line.IsPrefix ? ParsePrefix(line.First, line.Second, start) : ParseRange(line.First, line.Second, start);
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

    /// <summary>A line with no digits that names a column of AS numbers, or Excel's note of the separator.</summary>
    [GeneratedRegex(@"^(?!.*[0-9]).*(?<![a-z])(as|asn|autonomous|origin)(?![a-z])|^sep=.$", Options)]
    private static partial Regex Header();
}
