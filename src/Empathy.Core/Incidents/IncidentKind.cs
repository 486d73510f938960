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
}

/// <summary>The two families of <see cref="IncidentKind"/>.</summary>
internal static class IncidentKinds
{
    /// <summary>True for slowdown and loss, in which paths do not change.</summary>
    public static bool IsDegradation(this IncidentKind kind) => kind is IncidentKind.Slowdown or IncidentKind.Loss;
}
