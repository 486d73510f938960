namespace Empathy.Web;

/// <summary>
/// Assigns chart colours. Incidents share a colour if they have the same first suspect, or if one undoes the other. Only a few colours are
/// easy to tell apart, so the groups with the most impact get them and the rest are grey.
/// </summary>
internal sealed class SuspectColours
{
    private const int Colours = 8;

    private readonly Dictionary<string, string> _setOf = [];
    private readonly Dictionary<string, string> _colourOf;

    public SuspectColours(IReadOnlyList<Listed> newestFirst)
    {
        var impact = new Dictionary<string, long>();
        foreach (var (incident, _) in newestFirst.Reverse())
        {
            var set = _setOf.GetValueOrDefault(incident.Recovers ?? "") ?? incident.Addresses.ElementAtOrDefault(0) ?? incident.Id;
            _setOf[incident.Id] = set;
            impact[set] = impact.GetValueOrDefault(set) + (incident.IsLocalChange || incident.Severity == Severity.Harmless ? 1 : incident.Impact);
        }

        Legend = [.. impact.OrderByDescending(set => set.Value).Take(Colours).Select((set, i) => (set.Key, $"c{i}"))];
        HasOthers = impact.Count > Colours;
        _colourOf = Legend.ToDictionary();
    }

    public (string Suspect, string Class)[] Legend { get; }

    public bool HasOthers { get; }

    public string ClassOf(IncidentDocument incident) => _colourOf.GetValueOrDefault(_setOf[incident.Id], "other");
}
