using System.Text.Json;

namespace Empathy.Simulation;

/// <summary>What can go wrong for one host, one source or one pair, however small a part of the mesh that is.</summary>
internal enum TroubleKind
{
    /// <summary>A destination answers none of its sources.</summary>
    HostDown,

    /// <summary>The probes of one pair vanish halfway.</summary>
    Blackhole,

    /// <summary>No probe of one source gets past its access hops.</summary>
    UplinkDown,

    /// <summary>The probes toward a destination circle between two routers.</summary>
    Loop,

    /// <summary>A source makes no traceroutes.</summary>
    SilentSource,

    /// <summary>A destination answers late.</summary>
    SlowHost,

    /// <summary>A destination answers a little later each round.</summary>
    SlowingHost,

    /// <summary>A destination leaves a share of its probes unanswered.</summary>
    LossyHost,

    /// <summary>The paths toward a destination that never answers stop two hops earlier.</summary>
    MuteTarget,

    /// <summary>Every run of one source fails before its first hop.</summary>
    NoRoute,

    /// <summary>A destination's name does not resolve.</summary>
    NoDns,

    /// <summary>A destination's name has another address on every run. That harms nobody.</summary>
    MovingTarget,

    /// <summary>Such a destination answers none of its sources.</summary>
    MovingTargetDown,

    /// <summary>A destination is down for a round or two, again and again.</summary>
    ShortOutages,

    /// <summary>A destination has a few short outages, and then stays down.</summary>
    Bounce,
}

internal static class TroubleKinds
{
    /// <summary>As the command line and truth files spell it.</summary>
    public static string Name(this TroubleKind kind) => JsonNamingPolicy.KebabCaseLower.ConvertName(kind.ToString());

    public static bool IsAboutTimings(this TroubleKind kind) =>
        kind is TroubleKind.SlowHost or TroubleKind.SlowingHost or TroubleKind.LossyHost;

    public static bool HasMovingTarget(this TroubleKind kind) => kind is TroubleKind.MovingTarget or TroubleKind.MovingTargetDown;

    public static bool HasNamedTarget(this TroubleKind kind) => kind == TroubleKind.NoDns || kind.HasMovingTarget();

    /// <summary>True if its destination differs from the others throughout the simulation, and so cannot serve another trouble.</summary>
    public static bool NeedsOwnDestination(this TroubleKind kind) => kind == TroubleKind.MuteTarget || kind.HasNamedTarget();
}
