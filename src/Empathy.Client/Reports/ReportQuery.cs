namespace Empathy.Client;

/// <summary>Chooses a page of incidents or events. They are ordered by start, then by id.</summary>
[GenerateSerializer, Immutable, Alias("empathy.query")]
public sealed record ReportQuery
{
    /// <summary>The largest <see cref="Limit"/>.</summary>
    public const int MaxLimit = 1000;

    /// <summary>Every kind, for <see cref="Kinds"/>.</summary>
    public static IReadOnlyList<IncidentKind> AllKinds => Enum.GetValues<IncidentKind>();

    /// <summary>Only reports that end, or last recurred, after this time.</summary>
    [Id(0)]
    public DateTime? From { get; init; }

    /// <summary>Only reports that start at or before this time.</summary>
    [Id(1)]
    public DateTime? To { get; init; }

    /// <summary>Only reports that affect at least this many pairs.</summary>
    [Id(2)]
    public int MinImpact { get; init; }

    /// <summary>Only reports with an address that matches one of these addresses, prefixes or host names.</summary>
    [Id(3)]
    public IReadOnlyList<string> Involving { get; init; } = [];

    /// <summary>Only reports that this source saw.</summary>
    [Id(4)]
    public string? Source { get; init; }

    /// <summary>Only provisional reports, or only final ones.</summary>
    [Id(5)]
    public IncidentState? State { get; init; }

    /// <summary>Only incidents of this kind. If <see cref="Kinds"/> is also set, its kinds are included too.</summary>
    [Id(6)]
    public IncidentKind? Kind { get; init; }

    /// <summary>If true, only reports that are <see cref="ReportSummary.IsLocal"/>. If false, only the others.</summary>
    [Id(7)]
    public bool? Local { get; init; }

    /// <summary>Only the recoveries of the incident with this id.</summary>
    [Id(8)]
    public string? Recovers { get; init; }

    /// <summary>Reverses the order.</summary>
    [Id(9)]
    public bool NewestFirst { get; init; }

    /// <summary>The most items on the page.</summary>
    [Id(10)]
    public int Limit { get; init; } = 100;

    /// <summary>The <see cref="ReportPage.Next"/> of the page before.</summary>
    [Id(11)]
    public string? Cursor { get; init; }

    /// <summary>Only incidents of these kinds, or their events. The default is every kind.</summary>
    [Id(12)]
    public IReadOnlyList<IncidentKind>? Kinds { get; init; }

    /// <summary>Only incidents of these severities.</summary>
    [Id(13)]
    public IReadOnlyList<Severity>? Severities { get; init; }

    /// <summary>Only reports with a destination that matches this address, prefix or host name.</summary>
    [Id(14)]
    public string? Destination { get; init; }

    /// <summary>
    /// If true, only open incidents: those that are not over, not harmless, and not too old at <see cref="Clock"/>. If false, only the
    /// others.
    /// </summary>
    [Id(15)]
    public bool? Open { get; init; }

    /// <summary>For <see cref="Open"/>: the <see cref="ClusterStatus.Clock"/>. Without it, no incident is too old.</summary>
    [Id(16)]
    public DateTime? Clock { get; init; }

    /// <summary>
    /// Only reports with this id, or with a suspect, destination or source that matches this address, prefix, AS or partial name.
    /// </summary>
    [Id(17)]
    public string? Search { get; init; }

    internal KindFilter ToKindFilter() => new(Kind is { } kind ? [kind, .. Kinds ?? []] : Kinds ?? [], Severities ?? []);
}
