using System.Globalization;

namespace Empathy.Formats;

/// <summary>Durations as people write them: 90s, 15m, 1h30m, 7d.</summary>
internal static class Durations
{
    private static readonly (string Name, TimeSpan Length)[] Units =
        [("w", TimeSpan.FromDays(7)), ("d", TimeSpan.FromDays(1)), ("h", TimeSpan.FromHours(1)), ("m", TimeSpan.FromMinutes(1)),
         ("s", TimeSpan.FromSeconds(1)), ("ms", TimeSpan.FromMilliseconds(1))];

    /// <summary>Every number needs a unit, except a lone zero. At most 100 years.</summary>
    public static bool TryParse(string text, out TimeSpan duration)
    {
        duration = TimeSpan.Zero;
        var rest = text.Replace(" ", "", StringComparison.Ordinal).ToLowerInvariant()
            .Replace("min", "m", StringComparison.Ordinal).AsSpan();
        if (rest is "" or "0")
        {
            return rest is "0";
        }

        double seconds = 0;
        while (!rest.IsEmpty)
        {
            var unitStart = rest.IndexOfAnyInRange('a', 'z');
            if (unitStart < 0
                || !double.TryParse(rest[..unitStart], NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var count))
            {
                return false;
            }

            rest = rest[unitStart..];
            var name = (rest.IndexOfAnyExceptInRange('a', 'z') is var end and >= 0 ? rest[..end] : rest).ToString();
            rest = rest[name.Length..];
            seconds +=
                Array.Find(Units, unit => unit.Name == name) is { Name: not null } found ? count * found.Length.TotalSeconds : double.NaN;
        }

        var isValid = seconds <= AnalysisOptions.LongestGap.TotalSeconds;
        duration = isValid ? TimeSpan.FromSeconds(seconds) : default;
        return isValid;
    }

    /// <summary>The two largest units, such as 2h55m.</summary>
    public static string Format(TimeSpan duration) => TimeSpan.FromSeconds(Math.Round(duration.TotalSeconds)) switch
    {
        { Days: > 0 } d => d.Hours == 0 ? $"{d.Days}d" : $"{d.Days}d{d.Hours}h",
        { Hours: > 0 } d => d.Minutes == 0 ? $"{d.Hours}h" : $"{d.Hours}h{d.Minutes}m",
        { Minutes: > 0 } d => d.Seconds == 0 ? $"{d.Minutes}m" : $"{d.Minutes}m{d.Seconds}s",
        var d => $"{d.Seconds}s",
    };
}
