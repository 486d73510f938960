using System.Text.Json.Serialization.Metadata;

namespace Empathy.Formats;

/// <summary>
/// Lays out incidents. In a table, each gets an asterisk and its evidence, but a harmless or local change gets only a few dimmed lines.
/// </summary>
/// <param name="sources">How many sources the mesh has. With few sources, local changes are not dimmed.</param>
internal sealed class IncidentLayout(int sources) : IReportLayout<IncidentDocument>
{
    private const int SuspectsShown = 3;

    public JsonTypeInfo<IncidentDocument> Json => ReportJson.Default.IncidentDocument;

    public string TableHeader => $"  {"WHEN (UTC)",-27} {"KIND",-8} {"SEVERITY",-8} {"PAIRS",5} {"SOURCES",7}  ID";

    public IEnumerable<string> CsvHeader =>
        [.. Cells.ReportHeader, "kind", "state", "local", "sources", "recovers", "duration", "changes", "rttBefore", "rttAfter", "events",
         "asns", "asName", "asPathBefore", "asPathAfter", "scope",
         "severity", "over", "alsoRecovers", "lossBefore", "lossAfter", "lastBegan", "daily",
         "name", "contact", "destinations", "topDestinations", "localSource", "muted", "acknowledgements",
         "where", "stillAffected", "repeats", "targets"];

    public IEnumerable<string> CsvCells(IncidentDocument incident) =>
    [
        .. Cells.Of(incident), ReportJson.Name(incident.Kind), ReportJson.Name(incident.State), Cells.Flag(incident.Local),
        Cells.Number(incident.Sources), incident.Recovers ?? "", Cells.Number(incident.Duration), Cells.Number(incident.Changes),
        Cells.Number(incident.RttBefore), Cells.Number(incident.RttAfter), string.Join(' ', incident.Events),
        incident.AsPaths is null ? "" : string.Join(' ', incident.Suspects.Select(suspect => suspect.As?.Number ?? 0)),
        incident.Suspects is [{ As.Name: { } name }, ..] ? name : "",
        incident.AsPaths is [var old, ..] ? string.Join(' ', old.Before) : "",
        incident.AsPaths is [var now, ..] ? string.Join(' ', now.After) : "",
        Cells.ScopeOf(incident),
        ReportJson.Name(incident.Severity), Cells.Time(incident.Over), string.Join(' ', incident.AlsoRecovers ?? []),
        Cells.Number(incident.LossBefore), Cells.Number(incident.LossAfter), Cells.Time(incident.LastBegan?.End), Cells.Flag(incident.Daily),
        incident.Suspects is [{ Name: { } called }, ..] ? called : "", incident.WhomToCall?.Contact ?? "", Cells.Number(incident.Destinations),
        string.Join(' ', incident.TopDestinations?.Select(destination => destination.Host) ?? []), incident.LocalSource?.Host ?? "",
        incident.Muted?.Reason ?? "", string.Join(" | ", incident.Acknowledgements?.Select(word => word.Words) ?? []),
        incident.Where is { } side ? ReportJson.Name(side) : "", Cells.Number(incident.StillAffected), Cells.Number(incident.Repeats),
        Cells.TargetsOf(incident),
    ];

    public IEnumerable<TableLine> TableLines(IncidentDocument incident)
    {
        var seenBy = incident.Local ? "local" : Cells.Number(incident.Sources);
        var head = $"{Cells.When(incident.Start, incident.End)} {ReportJson.Name(incident.Kind),-8} {ReportJson.Name(incident.Severity),-8} "
            + $"{incident.Impact,5} {seenBy,7}  {incident.Id}";
        var isQuiet = incident.Severity == Severity.Harmless || (incident.IsLocalChange && sources > ReportTraits.FewSources);
        if (isQuiet)
        {
            var named = incident.Suspects.Take(SuspectsShown).Select((s, i) => i == 0 ? $"at {Named(s.Address, s.Name)}" : s.Address);
            string[] words = [.. named, .. Network(incident), .. Source(incident, "from"), .. Notes(incident)];
            return [new($"  {head}", Emphasis.Faint), .. Cells.Wrap("    ", words, Emphasis.Faint), .. Marks(incident)];
        }

        var more = incident.Suspects.Count - SuspectsShown;
        string[] unshown = more > 0 ? [$"{Words.Count(more, "more suspect")}."] : [];
        return
        [
            new($"* {head}", Emphasis.Strong), .. incident.Suspects.Take(SuspectsShown).SelectMany(Evidence), .. AsPath(incident),
            .. AsNames(incident), .. Unreached(incident), .. Cells.Wrap("    ", [.. Source(incident, "From"), .. Notes(incident), .. unshown]),
            .. Contact(incident), .. Marks(incident),
        ];
    }

    private static string Named(string text, string? name) => name is null ? text : $"{name} ({text})";

    private static IEnumerable<TableLine> Paragraph(string text) => Cells.Wrap("    ", text.Split(' '));

    private static IEnumerable<TableLine> Unreached(IncidentDocument incident)
    {
        if (incident is not { Kind: IncidentKind.Outage, TopDestinations: [_, ..] top })
        {
            return [];
        }

        var more = incident.Destinations > top.Count ? $" and {incident.Destinations - top.Count} more" : "";
        return Paragraph($"Not reached: {string.Join(", ", top.Select(host => Named(host.Host, host.Name)))}{more}.");
    }

    private static IEnumerable<TableLine> Contact(IncidentDocument incident) =>
        incident.WhomToCall is { } host ? Paragraph($"Contact for {host.Name}: {host.Contact}") : [];

    private static IEnumerable<TableLine> Marks(IncidentDocument incident) =>
    [
        .. incident.Muted is { } mute ? Paragraph($"Muted until {Timestamps.Format(mute.To)}: {mute.Reason}") : [],
        .. (incident.Acknowledgements ?? []).SelectMany(word => Paragraph(word.Words)),
    ];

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

    private static IEnumerable<string> Source(IncidentDocument incident, string from) =>
        incident is { LocalSource: { } source, Kind: not IncidentKind.Silence }
            ? [$"{from} {Named(source.Host, source.Name)}{(incident.Sources > 1 ? ", mostly" : "")}."]
            : [];

    private static IEnumerable<TableLine> Evidence(SuspectDocument suspect)
    {
        var name = suspect.As is null ? suspect.Address : $"{suspect.Address} AS{suspect.As.Number}";
        var affected = Words.Count(suspect.Affected ?? 0, "pair");
        var still = $"{suspect.Still} still {(suspect.Still == 1 ? "crosses" : "cross")} it";
        var evidence = suspect.Role switch
        {
            SuspectRole.LastAnswering => $"last hop that answers; {still}",
            SuspectRole.FirstAffected => $"first affected hop of {affected}",
            SuspectRole.LastUnaffected => $"last unaffected hop of {affected}",
            SuspectRole.Shared => $"on the paths of {affected}",
            SuspectRole.Silent => $"stopped reporting on {affected}",
            _ => $"{suspect.Left} left, {suspect.Joined} joined, {still}",
        };
        return [.. Cells.Wrap("    ", [name.PadRight(25), evidence]), .. Cells.Wrap("      ", suspect.Name?.Split(' ') ?? [])];
    }

    private static IEnumerable<string> Notes(IncidentDocument incident)
    {
        string?[] notes =
        [
            incident.State == IncidentState.Provisional ? "Provisional." : null,
            incident is { Kind: IncidentKind.Flapping, Changes: { } changes } ? $"{changes} changes." : null,
            incident.Recovers is { } id ? $"Undoes {id}{After(incident.Duration)}." : null,
            .. (incident.AlsoRecovers ?? []).Select(other => $"Also undoes {other}."),
            IncidentWords.Side(incident) is { } side ? $"Probably {side}." : null,
            incident is { RttBefore: > 0 and var before, RttAfter: > 0 and var after }
                ? $"RTT {IncidentWords.Rtt(before)}, then {IncidentWords.Rtt(after)}."
                : null,
            IncidentWords.Loss(incident) is { } loss ? $"Loss {loss.Before}, then {loss.During}." : null,
            AsSentence(IncidentWords.Recurrence(incident)),
            incident.Lasted is { } lasted ? $"Over after {Durations.Format(lasted)}{(incident.Changes > 1 ? " the last time" : "")}." : null,
            AsSentence(IncidentWords.StillHurt(incident)),
            incident.IsUnwatched ? "No end seen, and no longer watched." : null,
            AsSentence(IncidentWords.Repeats(incident)),
        ];
        return notes.OfType<string>();
    }

    private static string After(long? seconds) => seconds is > 0 and var time ? $" after {Durations.Format(TimeSpan.FromSeconds(time))}" : "";

    private static string? AsSentence(string? words) => words is null ? null : $"{IncidentWords.Capitalised(words)}.";
}
