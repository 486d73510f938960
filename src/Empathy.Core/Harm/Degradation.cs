namespace Empathy.Core;

/// <summary>How one pair became slower or began to lose probes, on a path that did not change.</summary>
/// <param name="Kind"><see cref="IncidentKind.Slowdown"/> or <see cref="IncidentKind.Loss"/>.</param>
/// <param name="Onset">
/// The first address from which the delay or loss shows all the way to the end of the path. Null when only the end-to-end
/// round-trip time is known, or when whole traceroutes were lost.
/// </param>
/// <param name="Before">
/// The usual timings of each hop of the transition's path. Empty when only the end-to-end round-trip time is known.
/// </param>
/// <param name="During">The timings of the same hops over the first affected traceroutes.</param>
public sealed record Degradation(IncidentKind Kind, Address? Onset, HopTimings Before, HopTimings During)
{
    /// <summary>The usual share of probes lost at the end of the path.</summary>
    public float? LossBefore => LossAtEnd(Before);

    /// <summary>The share of probes lost at the end of the path while it lasted.</summary>
    public float? LossDuring => LossAtEnd(During);

    private static float? LossAtEnd(HopTimings timings) => timings.ToArray().LastOrDefault(hop => hop.Loss is not null).Loss;
}
