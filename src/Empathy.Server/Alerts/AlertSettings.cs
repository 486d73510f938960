namespace Empathy.Server;

/// <summary>The validated configuration section "Empathy:Alerts". docs/alerts.md describes each setting.</summary>
internal sealed record AlertSettings
{
    public IReadOnlyList<Receiver> Receivers { get; init; } = [];

    /// <summary>The public URL of the web pages, ending in a slash. Without it, notices have no link.</summary>
    public Uri? PublicUrl { get; init; }

    /// <summary>
    /// No alert is sent for an incident that is older than this when it is found. The rounds that detection needs do not count.
    /// </summary>
    public TimeSpan MaxAge { get; init; } = TimeSpan.FromHours(1);

    /// <summary>How long without traceroutes before the feed counts as silent. The default allows for an hourly feed.</summary>
    public TimeSpan SilentAfter { get; init; } = TimeSpan.FromMinutes(90);

    /// <summary>When an alert closes if no end is seen. This is needed because many reroutes are permanent.</summary>
    public TimeSpan ExpireAfter { get; init; } = TimeSpan.FromHours(24);
}

/// <summary>A destination for notices, with its rules. This is not a record, because a record's ToString would print the secrets.</summary>
internal sealed class Receiver
{
    public required string Name { get; init; }

    public required INoticeFormat Format { get; init; }

    /// <summary>Often a secret itself, so it is never shown or logged.</summary>
    public required Uri Url { get; init; }

    public string? Authorization { get; init; }

    /// <summary>An incident is announced if it matches any of these rules.</summary>
    public IReadOnlyList<AlertRule> Rules { get; init; } = [new()];

    /// <summary>Whether it is told when the feed goes silent.</summary>
    public bool Feed { get; init; } = true;

    /// <summary>A warning if a rule can hardly ever match on a server with this many sources. Otherwise null.</summary>
    public string? WarningFor(int sources)
    {
        var hasFewSources = sources is > 0 and <= ReportTraits.FewSources;
        if (!hasFewSources || !Rules.Any(rule => rule.Local == false || rule.MinSources > sources))
        {
            return null;
        }

        return $"The alert receiver {Name} has a rule that leaves out local incidents. With only {Words.Count(sources, "source")}, "
            + "that rule will pass few incidents or none. Remove its Local and MinSources.";
    }
}

/// <summary>Chooses incidents. All of its conditions must hold.</summary>
internal sealed record AlertRule
{
    public int MinImpact { get; init; }

    public int MinSources { get; init; }

    /// <summary>Empty means every kind. A recovery never opens an alert.</summary>
    public IReadOnlyList<IncidentKind> Kinds { get; init; } = [];

    /// <summary>Empty means every severity.</summary>
    public IReadOnlyList<Severity> Severities { get; init; } = [];

    /// <summary>Prefixes, AS numbers or host names, of which a suspect must match one.</summary>
    public IReadOnlyList<string> Involving { get; init; } = [];

    /// <summary>
    /// Whether local incidents match. Null means that harm does, and that changes of path do on a server with few sources, where nearly
    /// all incidents are local.
    /// </summary>
    public bool? Local { get; init; }

    /// <exception cref="ArgumentException">A value of <see cref="Involving"/> cannot be understood.</exception>
    public RuleTest Compile(AddressTestParser parser)
    {
        var filter = new ReportFilter { Involving = [.. Involving.Select(text => parser(text))] };
        var kinds = new KindFilter(Kinds, Severities);
        return (summary, sourcesOfServer, everyKindSince) =>
        {
            var hasFewSources = Math.Max(sourcesOfServer, summary.Sources.Count) <= ReportTraits.FewSources;
            var allowsLocal = Local ?? (hasFewSources || (summary.Head is Incident { Kind: var kind } && kind.IsHarm()));
            var isWideEnough = summary.Impact >= MinImpact && summary.Sources.Count >= MinSources && (allowsLocal || !summary.IsLocal);
            var predatesRule = Kinds.Count == 0 && summary.Head.IsDegradation() && summary.Head.Extent().End <= everyKindSince;
            return isWideEnough && !predatesRule && summary.Head is Incident { Kind: not IncidentKind.Recovery } incident
                && kinds.Keeps(incident) && filter.Keeps(incident.Window, incident.Addresses);
        };
    }
}

/// <summary>True when an incident is to be announced.</summary>
/// <param name="incident">The incident.</param>
/// <param name="sourcesOfServer">How many sources the server has.</param>
/// <param name="everyKindSince">As <see cref="ReceiverState.EveryKindSince"/>.</param>
internal delegate bool RuleTest(ReportSummary incident, int sourcesOfServer, DateTime? everyKindSince = null);
