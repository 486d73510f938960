using System.Text.RegularExpressions;

namespace Empathy.Web;

/// <summary>Numbers, times and names as pages and alerts write them.</summary>
internal static partial class Wording
{
    public static string Count(long count, string noun) => Words.Count(count, noun);

    public static string Time(DateTime time) => $"{time:d MMM yyyy, HH:mm:ss} UTC";

    public static string Span(DateTime start, DateTime end) =>
        start.Date == end.Date
            ? $"{start:d MMM yyyy, HH:mm:ss} to {end:HH:mm:ss} UTC"
            : $"{start:d MMM yyyy, HH:mm} to {end:d MMM yyyy, HH:mm} UTC";

    /// <summary>
    /// Formats a duration, such as "2 h 55 min". From ten minutes on, seconds are left out, because they would be false precision.
    /// </summary>
    public static string Duration(TimeSpan span)
    {
        span = span.TotalMinutes >= 10 ? TimeSpan.FromMinutes(Math.Round(span.TotalMinutes)) : Sequences.Max(span, TimeSpan.Zero);
        return Unit().Replace(Durations.Format(span), unit => unit.Value == "m" ? " min " : $" {unit.Value} ").TrimEnd();
    }

    public static string Rtt(float rtt) => rtt < 10 ? IncidentWords.Rtt(rtt) : $"{rtt:N0} ms";

    /// <summary>The kind, and the severity unless it is the usual one: "Harmless reroute", "Major slowdown", "Outage", "Minor outage".</summary>
    public static string Headline(IncidentDocument incident)
    {
        var usual = incident.Kind == IncidentKind.Outage ? Severity.Major : Severity.Minor;
        return incident.Severity == usual || incident.Kind == IncidentKind.Recovery
            ? $"{incident.Kind}"
            : $"{incident.Severity} {ReportJson.Name(incident.Kind)}";
    }

    /// <summary>
    /// Spells out invisible characters in text that is not rendered as HTML. <see cref="VisibleHtmlEncoder"/> does the rest.
    /// </summary>
    public static string Visible(string text) => SafeText.ForTerminal(text);

    /// <summary>Shortens a text by cutting out its middle, because both ends of a name help to identify it.</summary>
    public static string Short(string text, int length)
    {
        text = Visible(text);
        if (text.Length <= length)
        {
            return text;
        }

        var runes = text.EnumerateRunes().ToArray();
        return runes.Length <= length ? text : $"{string.Concat(runes[..(length * 2 / 3)])}…{string.Concat(runes[^((length / 3) - 1)..])}";
    }

    public static string Pair(PairDocument pair) =>
        $"{pair.Source} → {pair.Target ?? pair.Destination}{(pair.Series is null ? "" : $" ({pair.Series})")}";

    [GeneratedRegex("[dhms]")]
    private static partial Regex Unit();
}
