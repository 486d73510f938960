namespace Empathy.Core;

/// <summary>What an incident did to its pairs. Later releases add kinds, so expect values that are not named here.</summary>
public enum IncidentKind
{
    /// <summary>They took another path.</summary>
    Reroute,

    /// <summary>They no longer reach their destinations.</summary>
    Outage,

    /// <summary>They reach their destinations again, or are back on a path that an earlier incident took them off.</summary>
    Recovery,

    /// <summary>They keep going back and forth.</summary>
    Flapping,

    /// <summary>Their round-trip times grew, on the same paths.</summary>
    Slowdown,

    /// <summary>They lose probes, on the same paths.</summary>
    Loss,

    /// <summary>Their source stopped reporting, while others went on.</summary>
    Silence,
}

/// <summary>The side of the paths that the evidence points to.</summary>
public enum Whereabouts
{
    /// <summary>At or near the one source of the pairs.</summary>
    Source,

    /// <summary>Between the sources and the destinations.</summary>
    Network,

    /// <summary>At or near the one destination of the pairs.</summary>
    Destination,
}

/// <summary>The two families of <see cref="IncidentKind"/>.</summary>
internal static class IncidentKinds
{
    /// <summary>True for slowdown and loss, in which paths do not change.</summary>
    public static bool IsDegradation(this IncidentKind kind) => kind is IncidentKind.Slowdown or IncidentKind.Loss;

    /// <summary>True for the kinds that hurt their pairs.</summary>
    public static bool IsHarm(this IncidentKind kind) => kind is IncidentKind.Outage or IncidentKind.Silence || kind.IsDegradation();
}
