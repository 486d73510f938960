using System.Globalization;

namespace Empathy.Formats;

/// <summary>The zones that date lines name. Abbreviations with several meanings, such as CST and IST, are left out.</summary>
internal static class ZoneNames
{
    /// <summary>The offset from UTC of an abbreviation, or of a text such as +02:00, -06 or UTC+2.</summary>
    public static TimeSpan? Offset(string zone)
    {
        var sign = zone.AsSpan().IndexOfAny('+', '-');
        if (sign < 0)
        {
            return Hours(zone.ToUpperInvariant()) is { } hours ? TimeSpan.FromHours(hours) : null;
        }

        return zone[..sign].ToUpperInvariant() is "" or "UTC" or "GMT"
            && TimeSpan.TryParseExact(zone.AsSpan(sign + 1), [@"h\:mm", "hhmm", "%h"], CultureInfo.InvariantCulture, out var offset)
            && offset.TotalHours <= 14
            ? (zone[sign] == '-' ? -offset : offset)
            : null;
    }

    private static double? Hours(string name) => name switch
    {
        "HST" => -10,
        "AKST" => -9,
        "AKDT" or "PST" => -8,
        "PDT" or "MST" => -7,
        "MDT" => -6,
        "EST" => -5,
        "EDT" => -4,
        "BRT" => -3,
        "Z" or "UT" or "UTC" or "GMT" or "WET" => 0,
        "BST" or "WEST" or "CET" or "MET" or "MEZ" or "WAT" => 1,
        "CEST" or "MEST" or "MESZ" or "EET" or "SAST" or "CAT" => 2,
        "EEST" or "MSK" or "EAT" => 3,
        "PKT" => 5,
        "HKT" or "SGT" or "AWST" => 8,
        "JST" or "KST" => 9,
        "ACST" => 9.5,
        "AEST" => 10,
        "ACDT" => 10.5,
        "AEDT" => 11,
        "NZST" => 12,
        "NZDT" => 13,
        _ => null,
    };
}
