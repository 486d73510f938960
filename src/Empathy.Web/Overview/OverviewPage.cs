namespace Empathy.Web;

/// <summary>An incident in a list, and the recovery that undoes it.</summary>
public sealed record Listed(IncidentDocument Incident, IncidentDocument? Recovery)
{
    /// <summary>An outage or reroute with no recovery.</summary>
    public bool IsOpen => Recovery is null && Incident.Kind is IncidentKind.Outage or IncidentKind.Reroute;

    /// <summary>Gives each incident its recovery, newest first.</summary>
    public static Listed[] Link(IEnumerable<IncidentDocument> incidents, IEnumerable<IncidentDocument> recoveries)
    {
        var undoing = recoveries.Where(recovery => recovery.Recovers is not null).ToLookup(recovery => recovery.Recovers);
        return [.. incidents.OrderByDescending(incident => incident.Start).ThenByDescending(incident => incident.Id, StringComparer.Ordinal)
            .Select(incident => new Listed(incident, undoing[incident.Id].FirstOrDefault()))];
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

    /// <summary>True when there are earlier incidents than those listed.</summary>
    public bool HasEarlier { get; init; }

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
