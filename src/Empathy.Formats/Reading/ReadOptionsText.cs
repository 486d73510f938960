using System.Globalization;

namespace Empathy.Formats;

/// <summary>Reads a source, time and zone as they are given on a command line or in a query.</summary>
internal static class ReadOptionsText
{
    /// <summary>Returns what is wrong, starting with the name of the value, or null.</summary>
    public static string? Parse(string? source, string? time, string? zone, out ReadOptions options)
    {
        options = new ReadOptions { Source = source, Zone = zone is null ? null : FindZone(zone) };
        if (source is not null && !Interner.IsName(source))
        {
            return $"source must be a name of 1 to {Interner.MaxNameLength} characters";
        }

        if (zone is not null && options.Zone is null)
        {
            return $"zone: '{zone}' is not a time zone such as UTC, Europe/Rome or +02:00";
        }

        if (time is null)
        {
            return null;
        }

        var fault = Timestamps.Parse(time, options.Zone ?? TimeZoneInfo.Utc, out var instant);
        options = options with { Time = instant };
        return fault is null ? null : $"time: '{time}' {fault}";
    }

    private static TimeZoneInfo? FindZone(string zone)
    {
        if (zone is ['+' or '-', ..])
        {
            return TimeSpan.TryParseExact(zone[1..], [@"hh\:mm", "hhmm", "%h"], CultureInfo.InvariantCulture, out var offset) && offset.TotalHours <= 14
                ? TimeZoneInfo.CreateCustomTimeZone(zone, zone[0] == '-' ? -offset : offset, zone, zone)
                : null;
        }

        return zone.ToUpperInvariant() is "Z" or "UTC" ? TimeZoneInfo.Utc : TimeZoneInfo.TryFindSystemTimeZoneById(zone, out var found) ? found : null;
    }
}
