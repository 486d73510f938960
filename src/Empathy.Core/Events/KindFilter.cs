namespace Empathy.Core;

/// <summary>Filters reports by kind and severity.</summary>
/// <param name="Kinds">An empty list means every kind.</param>
/// <param name="Severities">An empty list means every severity.</param>
internal sealed record KindFilter(IReadOnlyList<IncidentKind> Kinds, IReadOnlyList<Severity> Severities)
{
    /// <summary>The word that stands for no filter wherever a user names kinds or severities.</summary>
    public const string All = "all";

    private static readonly IncidentKind[] KindsOfPathChanges =
        [IncidentKind.Reroute, IncidentKind.Outage, IncidentKind.Recovery, IncidentKind.Flapping];

    public bool Keeps(Report report) => report is Incident incident
        ? Keeps(incident.Kind) && (Severities.Count == 0 || Severities.Contains(incident.Severity))
        : Severities.Count == 0 && KeepsEvent(((InferredEvent)report).Degradation);

    /// <summary>
    /// Filters an event or a moment. A change of paths has no kind at that stage, so it passes only if all the kinds that it could get do.
    /// </summary>
    public bool KeepsEvent(IncidentKind? degradation) => degradation is { } kind ? Keeps(kind) : Array.TrueForAll(KindsOfPathChanges, Keeps);

    private bool Keeps(IncidentKind kind) => Kinds.Count == 0 || Kinds.Contains(kind);
}
