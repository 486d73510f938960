using System.Buffers;
using System.Text.RegularExpressions;

namespace Empathy.Formats;

/// <summary>Hosts as tools print them.</summary>
internal static partial class HostText
{
    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;
    private const uint MappedIPv4 = 0xFFFF;

    private static readonly SearchValues<char> AddressCharacters = SearchValues.Create("0123456789abcdefABCDEF.:");
    private static readonly SearchValues<char> IPv4Characters = SearchValues.Create("0123456789.");

    /// <summary>The address without its interface, as in fe80::1%eth0. Null for anything but an address.</summary>
    public static string? AsAddress(ReadOnlySpan<char> text)
    {
        text = text.IndexOf('%') is var scope and > 0 && text.Contains(':') ? text[..scope] : text;
        return text.Length is >= 2 and <= 45 && !text.ContainsAnyExcept(AddressCharacters) && Address.TryParseIP(text) is not null
            ? text.ToString()
            : null;
    }

    public static bool IsAddress(ReadOnlySpan<char> text) => AsAddress(text) is not null;

    /// <summary>True for an address, and for what is left of one that is cut short or damaged.</summary>
    public static bool ResemblesAddress(ReadOnlySpan<char> text) =>
        text.Contains(':') ? !text.ContainsAnyExcept(AddressCharacters) : text.Contains('.') && !text.ContainsAnyExcept(IPv4Characters);

    /// <summary>True for text that a table has shortened to fit its column.</summary>
    public static bool IsMarkedCutShort(ReadOnlySpan<char> text) => text is [.., '…'] or [.., '.', '.', '.'];

    /// <summary>True for an address that is not also the start of a longer one.</summary>
    public static bool IsWholeAddress(string text) => IsAddress(text) && !IsAddress($"{text}0") && !IsAddress($"{text}:0");

    /// <summary>True for labels joined by dots. Text of only digits and dots is a damaged address, not a name.</summary>
    public static bool IsHostName(ReadOnlySpan<char> text) =>
        text.Length <= Interner.MaxNameLength && text.ContainsAnyExcept(IPv4Characters) && Labels().IsMatch(text);

    /// <summary>True for an address or a name with a domain, which prose rarely has.</summary>
    public static bool IsQualified(ReadOnlySpan<char> text) => IsAddress(text) || (text.TrimEnd('.').Contains('.') && IsHostName(text));

    /// <summary>True for what tools print in the place of a host that did not answer, and for an address that someone has masked.</summary>
    public static bool IsSilence(ReadOnlySpan<char> text)
    {
        text = text.Trim();
        if (text is ['0' or ':', ..] && Address.TryParseIP(text) is { } address)
        {
            return address.Bits == UInt128.Zero || address.Bits == (UInt128)MappedIPv4 << 32;
        }

        // Nearly every hop is an address, so avoid the regular expression for those.
        var mayBeAddress = text is [>= '1' and <= '9', ..] && !text.ContainsAnyExcept(AddressCharacters);
        return !mayBeAddress && SilenceMark().IsMatch(text);
    }

    /// <summary>True for what can answer a probe: a unicast address or a host name.</summary>
    public static bool CanReply(Address address)
    {
        if (!address.IsIP)
        {
            return IsHostName(address.Text);
        }

        var isMulticast = address.IsIPv4 ? address.IPv4Bits >> 28 == 0xE : address.Bits >> 120 == 0xFF;
        var isBroadcast = address.IsIPv4 && address.IPv4Bits == uint.MaxValue;
        return !isMulticast && !isBroadcast;
    }

    /// <summary>
    /// Splits "name (address)" or "name [address]". If a narrow report truncated the address, the name is used as the host.
    /// </summary>
    public static (string Host, string? Name) Split(string text)
    {
        var open = text.AsSpan().IndexOfAny('(', '[');
        var name = (open < 0 ? text : text[..open]).Trim();
        return open >= 0 && text.AsSpan(open + 1).TrimEnd() is [.. var inner, ')' or ']'] && AsAddress(inner) is { } address
            ? (address, name)
            : (AsAddress(name) ?? name, null);
    }

    [GeneratedRegex(@"^\w[\w-]*(\.[\w-]+)*\.?$", Options)]
    private static partial Regex Labels();

    [GeneratedRegex(
        @"^([\s\p{P}]*|\(?(request )?timed? ?out[.)]?|no (reply|response|answer)|n/a|nan|null|none|unknown"
        + @"|(?=.*[x*])[0-9x*]{1,3}(\.[0-9x*]{1,3}){3})$",
        Options)]
    private static partial Regex SilenceMark();
}
