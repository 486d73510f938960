using System.Buffers;

namespace Empathy.Formats;

/// <summary>Hosts as tools print them.</summary>
internal static class HostText
{
    private static readonly SearchValues<char> AddressCharacters = SearchValues.Create("0123456789abcdefABCDEF.:");

    /// <summary>The address without its interface, as in fe80::1%eth0. Null for anything but an address.</summary>
    public static string? AsAddress(ReadOnlySpan<char> text)
    {
        text = text.IndexOf('%') is var scope and > 0 && text.Contains(':') ? text[..scope] : text;
        return text.Length is >= 2 and <= 45 && !text.ContainsAnyExcept(AddressCharacters) && Address.TryParseIP(text) is not null
            ? text.ToString()
            : null;
    }

    public static bool IsAddress(string text) => AsAddress(text) is not null;

    /// <summary>Reads mtr's "name (address)". A narrow report can cut the address short, and then the name has to do.</summary>
    public static (string Host, string? Name) Split(string text)
    {
        var open = text.IndexOf('(', StringComparison.Ordinal);
        var name = (open < 0 ? text : text[..open]).Trim();
        return open >= 0 && text.AsSpan(open + 1).TrimEnd() is [.. var inner, ')'] && AsAddress(inner) is { } address
            ? (address, name)
            : (AsAddress(name) ?? name, null);
    }
}
