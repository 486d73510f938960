using System.Buffers.Binary;
using System.Globalization;
using System.Net;

namespace Empathy.Formats;

/// <summary>Reads the pfx2as, pyasn and iptoasn tables. Each line shows by its shape which it belongs to, so they can be joined with cat.</summary>
internal sealed class TextAsnTable
{
    private const int MostBadLinesAtTheStart = 100;
    private const string Blanks = " \t";

    private readonly List<AddressRange> _ipv4 = [];
    private readonly List<AddressRange> _ipv6 = [];
    private readonly Dictionary<string, AutonomousSystem?> _origins = [];
    private int _line;

    public static AsnTable Read(Stream content, string name)
    {
        var table = new TextAsnTable();
        var (bad, firstBad) = (0, 0);
        using var text = new StreamReader(content);
        while (text.ReadLine() is { } line && (bad < MostBadLinesAtTheStart || table._ipv4.Count + table._ipv6.Count > 0))
        {
            if (!table.TryAdd(line.AsSpan().Trim()) && ++bad == 1)
            {
                firstBad = table._line;
            }
        }

        if (table._ipv4.Count + table._ipv6.Count == 0)
        {
            throw new InputException(InputFault.Broken, $"{name}: not a pfx2as, iptoasn, pyasn or MaxMind ASN table");
        }

        var (ipv4, ipv6) = (new AddressRanges(table._ipv4), new AddressRanges(table._ipv6));
        return new AsnTable(address => address.IsIPv4 ? ipv4.Find((uint)address.Bits) : ipv6.Find(address.Bits))
        {
            Warning = bad == 0 ? null : $"{name}: skipped {bad:N0} unreadable {(bad == 1 ? "line" : "lines")}, the first at line {firstBad}",
        };
    }

    private static ReadOnlySpan<char> NextField(ref ReadOnlySpan<char> line)
    {
        var field = line.IndexOfAny(Blanks) is var end and >= 0 ? line[..end] : line;
        line = line[field.Length..].TrimStart();
        return field;
    }

    /// <summary>Also reads IPv4 written as one number, as iptoasn offers it.</summary>
    private static bool TryParseAddress(ReadOnlySpan<char> text, out UInt128 bits, out int width)
    {
        Span<byte> bytes = stackalloc byte[16];
        var length = 0;
        var isValid = IPAddress.TryParse(text, out var address) && address.TryWriteBytes(bytes, out length);
        bits = length == 4 ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt128BigEndian(bytes);
        width = 8 * length;
        return isValid;
    }

    private bool TryAdd(ReadOnlySpan<char> line)
    {
        _line++;
        if (line.IsEmpty || line[0] is ';' or '#')
        {
            return true;
        }

        var first = NextField(ref line);
        if (first.IndexOf('/') is var slash and >= 0)
        {
            return TryAddPrefix(first[..slash], first[(slash + 1)..], line);
        }

        var second = NextField(ref line);
        return line.ContainsAny(Blanks) || second.ContainsAny('.', ':') ? TryAddRange(first, second, line) : TryAddPrefix(first, second, line);
    }

    private bool TryAddPrefix(ReadOnlySpan<char> network, ReadOnlySpan<char> lengthText, ReadOnlySpan<char> origin)
    {
        if (!(network.Count('.') == 3 || network.Contains(':'))
            || !TryParseAddress(network, out var bits, out var width)
            || !int.TryParse(lengthText, NumberStyles.None, null, out var length)
            || length > width)
        {
            return false;
        }

        var hosts = length == width ? UInt128.Zero : UInt128.MaxValue >> (128 - width + length);
        return TryAdd(bits & ~hosts, bits | hosts, width, origin);
    }

    private bool TryAddRange(ReadOnlySpan<char> firstText, ReadOnlySpan<char> lastText, ReadOnlySpan<char> origin) =>
        TryParseAddress(firstText, out var first, out var width)
        && TryParseAddress(lastText, out var last, out var lastWidth)
        && width == lastWidth
        && first <= last
        && TryAdd(first, last, width, origin);

    private bool TryAdd(UInt128 first, UInt128 last, int width, ReadOnlySpan<char> originText)
    {
        var known = _origins.GetAlternateLookup<ReadOnlySpan<char>>();
        if (!known.TryGetValue(originText, out var origin))
        {
            if (!TryParseOrigin(originText, out origin))
            {
                return false;
            }

            known[originText] = origin;
        }

        (width == 32 ? _ipv4 : _ipv6).Add(new AddressRange(first, last, origin, _line));
        return true;
    }

    /// <summary>One or more numbers, then perhaps a country and a name. AS 0 is no origin.</summary>
    private static bool TryParseOrigin(ReadOnlySpan<char> text, out AutonomousSystem? origin)
    {
        origin = null;
        var list = NextField(ref text);
        var numbers = new List<uint>();
        foreach (var range in list.SplitAny('_', ','))
        {
            if (!AutonomousSystem.TryParseNumber(list[range].Trim("{}"), out var number))
            {
                return false;
            }

            numbers.Add(number);
        }

        NextField(ref text);
        origin = numbers[0] == 0 ? null : new(numbers[0], text.IsEmpty ? null : text.ToString()) { OtherOrigins = [.. numbers.Skip(1)] };
        return true;
    }
}
