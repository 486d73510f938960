namespace Empathy.Core;

/// <summary>
/// An incident is open while someone on call should still look at it. Harm is open for as long as any of its pairs is hurt. A change of path
/// is open until it is over, or has lasted so long that it is the new normal.
/// </summary>
internal static class Openness
{
    /// <summary>After this long, a path that does little harm is accepted as the normal one.</summary>
    private static readonly TimeSpan NewNormal = TimeSpan.FromHours(24);

    /// <summary>When the incident stopped being open, or will stop unless new data changes that.</summary>
    public static DateTime OpenUntil(this Incident incident) =>
        OpenUntil(incident.Standing, incident.Extent().End, incident.Kind, incident.Severity);

    /// <param name="incident">The incident.</param>
    /// <param name="clock">The time that the traceroutes have reached. If null, no incident is too old to be open.</param>
    public static bool IsOpenAt(this Incident incident, DateTime? clock) =>
        IsOpen(incident.Standing, incident.Extent().End, incident.Kind, incident.Severity, clock);

    public static bool IsOpen(Standing standing, DateTime end, IncidentKind kind, Severity severity, DateTime? clock)
    {
        var until = OpenUntil(standing, end, kind, severity);
        return standing.Over is null && until > end && !(clock > until);
    }

    private static DateTime OpenUntil(Standing standing, DateTime end, IncidentKind kind, Severity severity) => (kind, severity) switch
    {
        _ when standing.Over is { } over => over,
        _ when standing.StillAffected == 0 => end,
        (IncidentKind.Recovery, _) or (_, Severity.Harmless) => end,
        (IncidentKind.Outage, _) when standing.StillAffected > 0 => Traceroute.LatestTime,
        (IncidentKind.Flapping, _) => end + Robust.FastFlap,
        (IncidentKind.Reroute, Severity.Minor) => end + NewNormal,
        _ => end + Robust.Memory,
    };
}
