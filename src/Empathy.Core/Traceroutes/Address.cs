using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>A vertex of a path: an IP address or a name, in canonical form. Equal by value.</summary>
public sealed class Address : IEquatable<Address>, IComparable<Address>
{
    private const ulong MappedPrefix = 0xFFFFUL << 32;

    // The two halves of Bits. With a UInt128 field, no method that uses an address could be compiled ahead of time.
    private readonly ulong _upperBits;
    private readonly ulong _lowerBits;

    private Address(string text, UInt128? bits, string? owner)
    {
        Text = text;
        IsIP = bits is not null;
        _upperBits = (ulong)((bits ?? default) >> 64);
        _lowerBits = (ulong)(bits ?? default);
        Owner = owner;
        Range = IsIP ? RangeOf(Bits) : AddressRange.Public;
        Hash = owner is null ? StableHash.Of(text) : StableHash.Combine(StableHash.Of(text), StableHash.Of(owner));
    }

    /// <summary>The canonical text: RFC 5952 for IPv6, dotted IPv4 for mapped addresses, lower case for names with a dot.</summary>
    public string Text { get; }

    /// <summary>False for a name.</summary>
    public bool IsIP { get; }

    /// <summary>The source that this private address belongs to, or null if the address is the same device for all sources.</summary>
    public string? Owner { get; }

    /// <summary>The address as a number, with IPv4 in the mapped range. Zero for a name.</summary>
    internal UInt128 Bits => new(_upperBits, _lowerBits);

    /// <summary>The number of an address that <see cref="IsIPv4"/>.</summary>
    internal uint IPv4Bits => (uint)_lowerBits;

    internal ulong Hash { get; }

    internal AddressRange Range { get; }

    internal bool IsIPv4 => _upperBits == 0 && _lowerBits >> 32 == 0xFFFF;

    /// <summary>
    /// Parses an IP address. Any other text is a name. A name with a dot is lower-cased, and one without is a user's
    /// label and keeps its case.
    /// </summary>
    public static Address Parse(string text)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(text);
        text = text.Trim();
        return TryParseIP(text) ?? new Address(text.Contains('.', StringComparison.Ordinal) ? text.ToLowerInvariant() : text, null, null);
    }

    /// <summary>Converts an <see cref="IPAddress"/>. An IPv4-mapped address becomes plain IPv4.</summary>
    public static Address From(IPAddress address)
    {
        ArgumentNullException.ThrowIfNull(address);
        Span<byte> bytes = stackalloc byte[16];
        address.TryWriteBytes(bytes, out var length);
        var bits = length == 4
            ? (UInt128)(MappedPrefix | BinaryPrimitives.ReadUInt32BigEndian(bytes))
            : BinaryPrimitives.ReadUInt128BigEndian(bytes);
        return bits >> 32 == 0xFFFF ? FromIPv4((uint)bits) : new Address(new IPAddress(bytes).ToString(), bits, null);
    }

    /// <summary>Null unless the text is a whole IP address. Short forms such as "10" are names.</summary>
    internal static Address? TryParseIP(ReadOnlySpan<char> text)
    {
        if (text.Contains(':'))
        {
            return text[0] != '[' && IPAddress.TryParse(text, out var ip) && ip.AddressFamily == AddressFamily.InterNetworkV6
                ? From(ip)
                : null;
        }

        return ParseIPv4(text) is { } bits ? FromIPv4(bits) : null;
    }

    /// <summary>
    /// The number of an address in four dotted parts, from UTF-8 or UTF-16, or null. IPAddress would read 010 as octal, but tools that pad
    /// with zeros mean decimal.
    /// </summary>
    internal static uint? ParseIPv4<TChar>(ReadOnlySpan<TChar> text)
        where TChar : IBinaryInteger<TChar>
    {
        uint bits = 0;
        uint part = 0;
        var digits = 0;
        var dots = 0;
        foreach (var character in text)
        {
            var code = uint.CreateTruncating(character);
            if (code - '0' <= 9 && digits < 3)
            {
                part = (part * 10) + (code - '0');
                digits++;
                continue;
            }

            if (code != '.' || digits == 0 || part > byte.MaxValue)
            {
                return null;
            }

            bits = (bits << 8) | part;
            part = 0;
            digits = 0;
            dots++;
        }

        return dots == 3 && digits > 0 && part <= byte.MaxValue ? (bits << 8) | part : null;
    }

    /// <summary>The vertex that stands for a source. Sources are case-sensitive, so a name is kept as it is.</summary>
    internal static Address OfSource(string source) => TryParseIP(source) ?? new Address(source, null, null);

    internal static Address FromIPv4(uint bits) =>
        new($"{bits >> 24}.{(bits >> 16) & 255}.{(bits >> 8) & 255}.{bits & 255}", (UInt128)(MappedPrefix | bits), null);

    internal Address OwnedBy(string source) => new(Text, IsIP ? Bits : null, source);

    /// <inheritdoc />
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Equals(Address? other) => ReferenceEquals(this, other) || (other is not null && Hash == other.Hash && HasTextOf(other));

    /// <inheritdoc />
    public override bool Equals(object? obj) => Equals(obj as Address);

    /// <inheritdoc />
    public override int GetHashCode() => (int)Hash;

    /// <summary>Orders by text, then by owner.</summary>
    public int CompareTo(Address? other) =>
        string.CompareOrdinal(Text, other?.Text) is var order and not 0 ? order : string.CompareOrdinal(Owner, other?.Owner);

    /// <inheritdoc />
    public override string ToString() => Text;

    /// <summary>Equality by value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool operator ==(Address? left, Address? right) => left is null ? right is null : left.Equals(right);

    /// <summary>Inequality by value.</summary>
    public static bool operator !=(Address? left, Address? right) => !(left == right);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool HasTextOf(Address other) => Text == other.Text && Owner == other.Owner;

    private static AddressRange RangeOf(UInt128 bits) => bits >> 32 == 0xFFFF
        ? ((byte)(bits >> 24), (byte)(bits >> 16)) switch
        {
            (192, 168) or (169, 254) => AddressRange.Home,
            (10, _) or (172, >= 16 and < 32) or (100, >= 64 and < 128) => AddressRange.Private,
            _ => AddressRange.Public,
        }
        : (ushort)(bits >> 112) switch
        {
            >= 0xFE80 and <= 0xFEBF => AddressRange.Home,
            >= 0xFC00 and <= 0xFDFF => AddressRange.Private,
            _ => AddressRange.Public,
        };
}

internal enum AddressRange : byte
{
    /// <summary>Any other address, or a name.</summary>
    Public,

    /// <summary>192.168/16 and link-local addresses, which no backbone is numbered from.</summary>
    Home,

    /// <summary>10/8, 172.16/12, 100.64/10 and fc00::/7.</summary>
    Private,
}
