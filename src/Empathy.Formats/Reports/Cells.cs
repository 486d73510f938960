using System.Globalization;

namespace Empathy.Formats;

/// <summary>Pieces of text that the layouts share.</summary>
internal static class Cells
{
    public const int Width = 80;

    public static IEnumerable<string> ReportHeader => ["id", "start", "end", "type", "impact", "addresses"];

    public static IEnumerable<string> Of(ReportDocument report) =>
    [
        report.Id, Timestamps.Format(report.Start), Timestamps.Format(report.End), ReportJson.Name(report.Type), Number(report.Impact),
        string.Join(' ', report.Addresses),
    ];

    public static string ScopeOf(ReportDocument report) =>
        string.Join(
            ' ', (report.Scope ?? []).Select(pair => $"{pair.Source}>{pair.Destination}{(pair.Series is null ? "" : $"/{pair.Series}")}"));

    /// <summary>The host names that were asked for in a report's scope.</summary>
    public static string TargetsOf(ReportDocument report) =>
        string.Join(' ', (report.Scope ?? []).Select(pair => pair.Target).OfType<string>().Distinct());

    public static string Number(IFormattable? value) => value?.ToString(null, CultureInfo.InvariantCulture) ?? "";

    public static string Time(DateTime? time) => time is null ? "" : Timestamps.Format(time.Value);

    public static string Flag(bool? value) => value switch { null => "", true => "true", false => "false" };

    public static string Kind(IncidentKind? kind) => kind is null ? "" : ReportJson.Name(kind.Value);

    /// <summary>The start of a window and its length, in 27 columns.</summary>
    public static string When(DateTime start, DateTime end) =>
        string.Create(CultureInfo.InvariantCulture, $"{start:yyyy-MM-dd HH:mm:ss} {"+" + Durations.Format(end - start),-7}");

    /// <summary>Lays words out in indented lines. No word is cut.</summary>
    public static IEnumerable<TableLine> Wrap(string lead, IEnumerable<string> words, Emphasis emphasis = Emphasis.None)
    {
        var line = lead;
        foreach (var word in words)
        {
            if (line.Length > lead.Length && line.Length + word.Length > Width)
            {
                yield return new TableLine(line, emphasis);
                line = new string(' ', lead.Length);
            }

            line += word + " ";
        }

        if (line.Length > lead.Length)
        {
            yield return new TableLine(line, emphasis);
        }
    }
}
