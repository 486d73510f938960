using System.Text.Json.Nodes;

namespace Empathy.Web;

/// <summary>What the report's script filters an incident by.</summary>
internal static class RowFacts
{
    public static string Of(IncidentDocument incident, Site site)
    {
        var pairs = incident.Scope ?? [];
        string[] sources = [.. pairs.Select(pair => pair.Source).Distinct()];
        string[] destinations = [.. pairs.SelectMany(pair => new[] { pair.Destination, pair.Target }).OfType<string>().Distinct()];
        var labels = incident.Addresses.Concat(destinations).Select(address => site.Names.SearchText(address, isSource: false))
            .Concat(sources.Select(source => site.Names.SearchText(source, isSource: true)));
        return new JsonObject
        {
            ["start"] = TimeScale.Milliseconds(incident.Start),
            ["end"] = TimeScale.Milliseconds(incident.LastBegan?.End ?? incident.End),
            ["impact"] = incident.Impact,
            ["kind"] = ReportJson.Name(incident.Kind),
            ["severity"] = ReportJson.Name(incident.Severity),
            ["local"] = incident.Local,
            ["open"] = site.IsOpen(incident),
            ["undoes"] = List(incident.Undone),
            ["names"] = List(WithSystems(incident.Addresses, site)),
            ["sources"] = List(sources),
            ["destinations"] = List(WithSystems(destinations, site)),
            ["labels"] = List(labels.Where(label => !string.IsNullOrWhiteSpace(label))),
        }.ToJsonString();
    }

    private static IEnumerable<string> WithSystems(IReadOnlyList<string> addresses, Site site) => addresses.Concat(
        addresses.Select(site.SystemOf).OfType<AutonomousSystem>()
            .SelectMany(system => system.OtherOrigins.Prepend(system.Number)).Select(number => $"as{number}"));

    private static JsonArray List(IEnumerable<string> texts) => [.. texts.Distinct().Select(text => (JsonNode)text)];
}
