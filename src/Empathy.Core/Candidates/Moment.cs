namespace Empathy.Core;

/// <summary>A time at which pairs left or joined an address together, and what came of it.</summary>
/// <param name="Address">The address, tagged pre if the pairs left it and post if they joined it.</param>
/// <param name="Window">When.</param>
/// <param name="Pairs">How many pairs moved.</param>
/// <param name="Against">How many moved the other way at the same time. The paper's method does not count them.</param>
/// <param name="Verdict">Why it was or was not reported.</param>
public sealed record Moment(ExtendedAddress Address, Window Window, int Pairs, int Against, Verdict Verdict)
{
    /// <summary>The id of the incident that it is part of.</summary>
    public string? Incident { get; init; }

    /// <summary>
    /// <see cref="IncidentKind.Slowdown"/> or <see cref="IncidentKind.Loss"/> if one of those began at this address. Null if the
    /// pairs changed their paths.
    /// </summary>
    public IncidentKind? Degradation { get; init; }
}

/// <summary>Why a moment was or was not reported.</summary>
public enum Verdict
{
    /// <summary>It is part of an incident.</summary>
    Reported,

    /// <summary>The number of pairs is not above the threshold.</summary>
    TooFew,

    /// <summary>Too many pairs moved the other way at the same time, as they do at a load balancer.</summary>
    Balanced,

    /// <summary>Pairs come and go at this address all the time, and this was no more than chance allows.</summary>
    UsualChurn,

    /// <summary>The pairs are above the automatic threshold, but too few for a crowd, and their own histories do not make it unusual.</summary>
    Unproven,
}
