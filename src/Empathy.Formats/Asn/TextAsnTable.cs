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
internal sealed class TextAsnTable
{
    private const int MostBadLinesAtTheStart = 100;
    private static readonly SearchValues<byte> Blanks = SearchValues.Create(" \t"u8);

    private readonly List<AddressRange> _ipv4 = [];
    private readonly List<AddressRange> _ipv6 = [];

    private bool IsEmpty => _ipv4.Count + _ipv6.Count == 0;

    public static AsnTable Read(byte[] text, string name)
    {
        var table = new TextAsnTable();
        var (number, bad, firstBad) = (0, 0, 0);
        foreach (var range in text.AsSpan().Split((byte)'\n'))
        {
            number++;
            var line = text.AsSpan(range).TrimEnd(" \t\r"u8);
            if (!table.TryAdd(line.TrimStart(" \t"u8), end: range.Start.Value + line.Length))
            {
                firstBad = ++bad == 1 ? number : firstBad;
                if (bad == MostBadLinesAtTheStart && table.IsEmpty)
                {
                    break;
                }
            }
        }

        if (table.IsEmpty)
        {
            throw new InputException(InputFault.Broken, $"{name}: not a pfx2as, iptoasn, pyasn or MaxMind ASN table");
        }

        var (ipv4, ipv6) = (new AddressRanges(table._ipv4, 32), new AddressRanges(table._ipv6, 128));
        return new AsnTable(address =>
            (address.IsIPv4 ? ipv4.Find((uint)address.Bits) : ipv6.Find(address.Bits)) is { } origin ? Origin(text.AsSpan(origin)) : null)
        {
            Warning = bad == 0 ? null : $"{name}: skipped {bad:N0} unreadable {(bad == 1 ? "line" : "lines")}, the first at line {firstBad}",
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

    private bool TryAdd(ReadOnlySpan<byte> line, int end)
    {
        if (line is [] or [(byte)';' or (byte)'#', ..])
        {
            return true;
        }

        var first = NextField(ref line);
        var slash = first.IndexOf((byte)'/');
        var second = slash >= 0 ? first[(slash + 1)..] : NextField(ref line);
        var origin = end - line.Length;
        return TryParseNumbers(NextField(ref line), null)
            && (slash >= 0 ? TryAddPrefix(first[..slash], second, origin)
                : line.IsEmpty && !second.ContainsAny(".:"u8) ? TryAddPrefix(first, second, origin)
                : TryAddRange(first, second, origin));
    }

    private bool TryAddPrefix(ReadOnlySpan<byte> network, ReadOnlySpan<byte> lengthText, int origin)
    {
        if (!(network.Count((byte)'.') == 3 || network.Contains((byte)':'))
            || !TryParseAddress(network, out var bits, out var width)
            || !int.TryParse(lengthText, NumberStyles.None, null, out var length)
            || length > width)
        {
            return false;
        }

        var hosts = length == width ? UInt128.Zero : UInt128.MaxValue >> (128 - width + length);
        (width == 32 ? _ipv4 : _ipv6).Add(new AddressRange(bits & ~hosts, bits | hosts, origin));
        return true;
    }

    private bool TryAddRange(ReadOnlySpan<byte> firstText, ReadOnlySpan<byte> lastText, int origin)
    {
        if (!TryParseAddress(firstText, out var first, out var width)
            || !TryParseAddress(lastText, out var last, out var lastWidth)
            || width != lastWidth
            || first > last)
        {
            return false;
        }

        (width == 32 ? _ipv4 : _ipv6).Add(new AddressRange(first, last, origin));
        return true;
    }
}
