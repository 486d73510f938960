using System.Globalization;
using System.Text.Json.Serialization.Metadata;

namespace Empathy.Formats;

/// <summary>An incident that several sources saw gets a mark and its evidence; a local one gets two quiet lines.</summary>
internal sealed class IncidentLayout : IReportLayout<IncidentDocument>
{
    private const int SuspectsShown = 3;

    public JsonTypeInfo<IncidentDocument> Json => ReportJson.Default.IncidentDocument;

    public string TableHeader => $"  {"WHEN (UTC)",-27} {"KIND",-9} {"PAIRS",7} {"SOURCES",8}  ID";

    public IEnumerable<string> CsvHeader =>
        [.. Cells.ReportHeader, "kind", "state", "local", "sources", "recovers", "duration", "changes", "rttBefore", "rttAfter", "events",
         "asns", "asName", "asPathBefore", "asPathAfter", "scope"];

    public IEnumerable<string> CsvCells(IncidentDocument incident) =>
    [
        .. Cells.Of(incident), ReportJson.Name(incident.Kind), ReportJson.Name(incident.State), incident.Local ? "true" : "false",
        Cells.Number(incident.Sources), incident.Recovers ?? "", Cells.Number(incident.Duration), Cells.Number(incident.Changes),
        Cells.Number(incident.RttBefore), Cells.Number(incident.RttAfter), string.Join(' ', incident.Events),
        incident.AsPaths is null ? "" : string.Join(' ', incident.Suspects.Select(suspect => suspect.As?.Number ?? 0)),
        incident.Suspects is [{ As.Name: { } name }, ..] ? name : "",
        incident.AsPaths is [var old, ..] ? string.Join(' ', old.Before) : "",
        incident.AsPaths is [var now, ..] ? string.Join(' ', now.After) : "",
        Cells.ScopeOf(incident),
    ];

    public IEnumerable<TableLine> TableLines(IncidentDocument incident)
    {
        var sources = incident.Local ? "local" : Cells.Number(incident.Sources);
        var head = $"{Cells.When(incident.Start, incident.End)} {ReportJson.Name(incident.Kind),-9} {incident.Impact,7} {sources,8}  "
            + $"{incident.Id}";
        if (incident.Local)
        {
            var named = incident.Addresses.Take(SuspectsShown).Select((a, i) => i == 0 ? $"at {a}" : a);
            string[] words = [.. named, .. Network(incident), .. Source(incident), .. Notes(incident)];
            return [new($"  {head}", Emphasis.Faint), .. Cells.Wrap("    ", words, Emphasis.Faint)];
        }

        return
        [
            new($"* {head}", Emphasis.Strong), .. incident.Suspects.Take(SuspectsShown).SelectMany(Evidence), .. AsPath(incident),
            .. AsNames(incident), .. Cells.Wrap("    ", Notes(incident)),
        ];
    }

    private static IEnumerable<string> Network(IncidentDocument incident) =>
        incident.Suspects is [{ As: { } system }, ..] ? [$"(AS{system.Number})"] : [];

    private static IEnumerable<TableLine> AsNames(IncidentDocument incident) => incident.Suspects.Take(SuspectsShown)
        .Where(suspect => suspect.As?.Name is not null).Select(suspect => $"AS{suspect.As!.Number} is {suspect.As.Name}").Distinct()
        .SelectMany(line => Cells.Wrap("    ", line.Split(' ')));

    private static IEnumerable<TableLine> AsPath(IncidentDocument incident)
    {
        static IEnumerable<string> Words(IReadOnlyList<uint> path) =>
            path.Count == 0 ? ["none"] : path.Select(number => Cells.Number(number));

        if (incident.AsPaths is not [var path, ..])
        {
            return [];
        }

        var change = path.Before.SequenceEqual(path.After) ? ["unchanged"] : Words(path.After).Prepend("became");
        return Cells.Wrap("    AS path ", [.. Words(path.Before), .. change, $"for {path.Pairs} of the pairs."]);
    }

    private static IEnumerable<string> Source(IncidentDocument incident) =>
        incident.Scope is [var pair, ..] ? [$"from {pair.Source}."] : [];

    private static IEnumerable<TableLine> Evidence(SuspectDocument suspect) => Cells.Wrap(
        "    ",
        [
            (suspect.As is null ? suspect.Address : $"{suspect.Address} AS{suspect.As.Number}").PadRight(25),
            suspect.Role == SuspectRole.LastAnswering
                ? $"last hop that answers; {suspect.Still} still cross it"
                : $"{suspect.Left} left, {suspect.Joined} joined, {suspect.Still} still cross it",
        ]);

    private static IEnumerable<string> Notes(IncidentDocument incident)
    {
        string?[] notes =
        [
            incident.State == IncidentState.Provisional ? "Provisional." : null,
            incident.Changes is { } changes ? $"{changes} changes." : null,
            incident.Recovers is { } id ? $"Undoes {id} after {Durations.Format(TimeSpan.FromSeconds(incident.Duration ?? 0))}." : null,
            incident is { RttBefore: { } before, RttAfter: { } after }
                ? string.Create(CultureInfo.InvariantCulture, $"RTT {before:0.#} ms, then {after:0.#} ms.")
                : null,
            !incident.Local && incident.Suspects.Count - SuspectsShown is var more and > 0
                ? $"{more} more suspect{(more == 1 ? "" : "s")}."
                : null,
        ];
        return notes.OfType<string>();
    }
}
