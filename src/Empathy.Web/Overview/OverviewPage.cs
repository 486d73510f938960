namespace Empathy.Web;

/// <summary>An incident in a list, and the latest recovery that undoes it.</summary>
public sealed record Listed(IncidentDocument Incident, IncidentDocument? Recovery)
{
    /// <summary>True while its pairs are not back to normal. A recovery is then only a partial return.</summary>
    public bool IsNotOver => Incident.Over is null && Incident.Kind.CanBeOver();

    /// <summary>Whether it is over, in a few words. Null for a recovery or flapping.</summary>
    public string? Outcome => this switch
    {
        { Incident.Lasted: { } lasted } => $"Over after {Wording.Duration(lasted)}{(Incident.LastBegan is null ? "" : " the last time")}",
        { IsNotOver: false } => null,
        _ when IncidentWords.StillHurt(Incident) is { } hurt => IncidentWords.Capitalised(hurt),
        { Recovery: not null, Incident.LastBegan: null } => "Partly recovered",
        _ when Incident.Kind.IsHarm() => "No end seen",
        _ => Incident.Severity == Severity.Harmless ? "Stayed on the new path" : "No recovery seen",
    };

    /// <summary>Pairs each incident with its latest recovery. The result is sorted newest first.</summary>
    public static Listed[] Link(IEnumerable<IncidentDocument> incidents, IEnumerable<IncidentDocument> recoveries)
    {
        var undoing = recoveries.SelectMany(recovery => recovery.Undone.Select(id => (id, recovery))).ToLookup(u => u.id, u => u.recovery);
        return [.. incidents.OrderByDescending(incident => incident.Start).ThenByDescending(incident => incident.Id, StringComparer.Ordinal)
            .Select(incident => new Listed(incident, undoing[incident.Id].MaxBy(recovery => recovery.Start)))];
    }
}

/// <param name="Incidents">Newest first.</param>
/// <param name="Scale">The time that the chart covers.</param>
public sealed record OverviewPage(IReadOnlyList<Listed> Incidents, TimeScale Scale, OverviewFilter Filter) : Page
{
    /// <summary>What the reader must know before trusting the list.</summary>
    public string? Warning { get; init; }

    /// <summary>Why there is no incident, if there is none.</summary>
    public string? WhyEmpty { get; init; }

    /// <summary>If there are earlier incidents than those listed: the start of the earliest listed one that is not open.</summary>
    public DateTime? ListedFrom { get; init; }

    /// <summary>True when more are open than are listed.</summary>
    public bool HasMoreOpen { get; init; }

    /// <summary>True when nothing is listed because the filter could not be read.</summary>
    public bool IsFilterWrong { get; init; }

    /// <summary>The filter of the download. Null if there is none.</summary>
    public OverviewFilter? CsvFilter { get; init; }

    public override string Title => "Incidents";

    internal override Type View => typeof(OverviewView);
}

/// <summary>A server that has no traceroute yet.</summary>
/// <param name="Url">Where the reader reached the server.</param>
public sealed record WelcomePage(string Url) : Page
{
    public override string Title => "No traceroutes yet";

    internal override Type View => typeof(WelcomeView);
}
