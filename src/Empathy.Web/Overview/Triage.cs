namespace Empathy.Web;

/// <summary>Sorts the incidents of an overview by urgency.</summary>
internal sealed class Triage
{
    private static readonly IncidentKind[] GravestFirst =
        [IncidentKind.Outage, IncidentKind.Silence, IncidentKind.Loss, IncidentKind.Slowdown, IncidentKind.Flapping, IncidentKind.Reroute];

    private readonly OverviewPage _page;
    private readonly Site _site;

    public Triage(OverviewPage page, Site site)
    {
        (_page, _site) = (page, site);
        var ids = page.Incidents.Select(listed => listed.Incident.Id).ToHashSet();
        Absorbed = page.Incidents.Where(listed => listed.Incident.Undone.Any(ids.Contains)).Select(l => l.Incident.Id).ToHashSet();
        Earlier = [.. page.Incidents.Where(listed => !site.IsOpen(listed.Incident))];
        Open =
        [
            .. page.Incidents.Where(listed => site.IsOpen(listed.Incident))
                .OrderBy(listed => site.IsMuted(listed.Incident))
                .ThenByDescending(listed => listed.Incident.Severity)
                .ThenBy(listed => Array.IndexOf(GravestFirst, listed.Incident.Kind))
                .ThenByDescending(listed => listed.Incident.Impact),
        ];
    }

    /// <summary>The open incidents, the most serious first.</summary>
    public Listed[] Open { get; }

    /// <summary>The others, newest first.</summary>
    public Listed[] Earlier { get; }

    /// <summary>The recoveries that get no row, because the row of the incident that they undo already mentions them.</summary>
    public HashSet<string> Absorbed { get; }

    public bool IsFiltered => _page.Filter != new OverviewFilter();

    /// <summary>The open incidents that are not folded away.</summary>
    public IEnumerable<IncidentDocument> Pressing => Open.Select(listed => listed.Incident).Where(incident => !_site.IsQuiet(incident));

    public string Headline
    {
        get
        {
            var over = _page.HasMoreOpen ? "Over " : "";
            if (IsFiltered)
            {
                return Open.Length switch
                {
                    0 => _page.IsFilterWrong ? "Incidents" : "No open incident matches",
                    1 => "1 open incident matches",
                    var count => $"{over}{count:N0} open incidents match",
                };
            }

            return Pressing.Count() switch
            {
                0 => Open.Length == 0 ? "Nothing is open" : "Only local changes of path are open",
                var count => $"{over}{Wording.Count(count, "open incident")}",
            };
        }
    }
}
