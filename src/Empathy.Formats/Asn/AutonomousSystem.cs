using System.Globalization;
using System.Text;

namespace Empathy.Formats;

/// <summary>The network that announces an address.</summary>
/// <param name="Number">Its AS number.</param>
/// <param name="Name">Its name, when the table has one.</param>
public sealed record AutonomousSystem(uint Number, string? Name = null)
{
    /// <summary>Further origins of a prefix that has several.</summary>
    internal uint[] OtherOrigins { get; init; } = [];

    /// <summary>Reads "AS64500", in either case.</summary>
    internal static bool TryParse(string text, out uint number)
    {
        number = 0;
        return text.StartsWith("AS", StringComparison.OrdinalIgnoreCase) && TryParseNumber(Encoding.UTF8.GetBytes(text[2..]), out number);
    }

    /// <summary>As "AS64500 Name".</summary>
    public override string ToString() => Name is null ? $"AS{Number}" : $"AS{Number} {Name}";

    /// <summary>Reads a number, also in the dotted form "1.10" of older tables.</summary>
    internal static bool TryParseNumber(ReadOnlySpan<byte> text, out uint number)
    {
        if (text.IndexOf((byte)'.') is var dot and >= 0
            && ushort.TryParse(text[..dot], NumberStyles.None, null, out var high)
            && ushort.TryParse(text[(dot + 1)..], NumberStyles.None, null, out var low))
        {
            number = ((uint)high << 16) | low;
            return true;
        }

        return uint.TryParse(text, NumberStyles.None, null, out number);
    }
}
