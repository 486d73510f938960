namespace Empathy.Core;

/// <summary>Whether more traceroutes can still change an incident.</summary>
public enum IncidentState
{
    /// <summary>It can still grow, merge or be withdrawn.</summary>
    Provisional,

    /// <summary>It will not change, except that it can still be found to be <see cref="Incident.Over"/>.</summary>
    Final,
}

/// <summary>Why an address is a suspect.</summary>
public enum SuspectRole
{
    /// <summary>The incident's pairs left it.</summary>
    Left,

    /// <summary>The incident's pairs joined it.</summary>
    Joined,

    /// <summary>It is the last hop that answers during an outage.</summary>
    LastAnswering,

    /// <summary>The old and new paths part or meet at it.</summary>
    Junction,

    /// <summary>A slowdown or loss shows from this hop on.</summary>
    FirstAffected,

    /// <summary>It is the last hop before a slowdown or loss shows.</summary>
    LastUnaffected,

    /// <summary>The hurt pairs have it in common. This role is used when their traceroutes do not show where the trouble begins.</summary>
    Shared,

    /// <summary>It is the source that stopped reporting.</summary>
    Silent,
}

/// <summary>An address that may be the cause, with the evidence. The counts cover all pairs, not only the incident's.</summary>
/// <param name="Address">The address.</param>
/// <param name="Role">Why it is named.</param>
/// <param name="Left">Pairs that crossed it before and not after.</param>
/// <param name="Joined">Pairs that crossed it after and not before.</param>
/// <param name="Still">Pairs that crossed it both before and after. While provisional, also those not yet measured again.</param>
public sealed record Suspect(Address Address, SuspectRole Role, int Left, int Joined, int Still)
{
    /// <summary>For a slowdown, loss or silence: the number of the incident's pairs for which the address has this role.</summary>
    public int Affected { get; init; }
}

/// <summary>A group of events that have one cause. This is what an operator is alerted to.</summary>
public sealed record Incident : Report
{
    /// <summary>What it did to its pairs.</summary>
    public required IncidentKind Kind { get; init; }

    /// <summary>Whether it can still change.</summary>
    public required IncidentState State { get; init; }

    /// <summary>The evidence for each of <see cref="Report.Addresses"/>, in the same order.</summary>
    public required IReadOnlyList<Suspect> Suspects { get; init; }

    /// <summary>The ids of its events.</summary>
    public required IReadOnlyList<string> Events { get; init; }

    /// <summary>The id of the incident that this one undoes.</summary>
    public string? Recovers { get; init; }

    /// <summary>The ids of further incidents that it undoes, besides <see cref="Recovers"/>.</summary>
    public IReadOnlyList<string> AlsoRecovers { get; init; } = [];

    /// <summary>
    /// For a recovery: how long the incident that it undoes lasted. For harm that is over: how long its
    /// latest occurrence lasted.
    /// </summary>
    public TimeSpan? Duration { get; init; }

    /// <summary>How badly it affects its pairs.</summary>
    public Severity Severity { get; init; } = Severity.Minor;

    /// <summary>
    /// When the last of its pairs was seen to be normal again, which is the time of a traceroute. Null until then, and always for a
    /// recovery or flapping.
    /// </summary>
    public DateTime? Over { get; init; }

    /// <summary>Until it is over: how many of its pairs are still measured and not yet back. Null if that is not known.</summary>
    public int? StillAffected { get; init; }

    /// <summary>For harm: the side that the evidence points to. Null if it cannot tell.</summary>
    public Whereabouts? Where { get; init; }

    /// <summary>How many incidents at the same place began in the seven days before it.</summary>
    public int Repeats { get; init; }

    /// <summary>How many changes were merged into it. More than one for flapping, and for harm that came again.</summary>
    public int Changes { get; init; } = 1;

    /// <summary>For harm that came again: the window in which its latest occurrence began.</summary>
    public Window? LastBegan { get; init; }

    /// <summary>True for a slowdown or loss that recurs at about the same time of day.</summary>
    public bool IsDaily { get; init; }

    /// <summary>The number of sources that saw it.</summary>
    public int Sources => Transitions.Select(transition => transition.Pair.Source).Distinct().Count();

    /// <summary>True when one source has at least 90% of its pairs, so the fault is probably near that source.</summary>
    public bool IsLocal => IsOfOneSource(Transitions);

    /// <summary>The median round-trip time to the destinations before the incident, in milliseconds, if the input has the times.</summary>
    public float? RttBefore => MedianRtt(transition => transition.RttBefore);

    /// <summary>The median round-trip time to the destinations after the change, in milliseconds, if the input has the times.</summary>
    public float? RttAfter => MedianRtt(transition => transition.RttAfter);

    /// <summary>For a loss: the mean share of probes that were lost at the ends of the paths before it.</summary>
    public float? LossBefore => MeanLoss(degradation => degradation.LossBefore);

    /// <summary>For a loss: the mean share of probes that were lost at the ends of the paths once it had begun.</summary>
    public float? LossAfter => MeanLoss(degradation => degradation.LossDuring);

    internal Standing Standing => new(Over, StillAffected);

    /// <summary>The same incident with another standing, and the duration that follows from it.</summary>
    internal Incident With(Standing standing) => this with
    {
        Over = standing.Over,
        StillAffected = standing.StillAffected,
        Duration = Kind.IsHarm() ? standing.Over - (LastBegan ?? Window).Middle : Duration,
    };

    /// <summary>A quick test that is true only if the two are alike in every way. Their long lists must be the same objects.</summary>
    internal bool IsCopyOf(Incident other) =>
        ReferenceEquals(Transitions, other.Transitions)
        && AlsoRecovers.SequenceEqual(other.AlsoRecovers)
        && this with { AlsoRecovers = other.AlsoRecovers } == other;

    private float? MeanLoss(Func<Degradation, float?> loss) =>
        Kind == IncidentKind.Loss ? Transitions.Average(transition => transition.Degradation is { } known ? loss(known) : null) : null;

    /// <summary>
    /// The median over the pairs that have a time both before and after, so that the two medians are comparable. If most pairs have only
    /// one of the times, as in an outage, it uses all of them.
    /// </summary>
    private float? MedianRtt(Func<Transition, float?> rtt)
    {
        var timed = Transitions.Where(t => t.RttBefore is not null || t.RttAfter is not null).ToArray();
        var both = Array.FindAll(timed, t => t.RttBefore is not null && t.RttAfter is not null);
        var compared = both.Length * 2 >= timed.Length ? both : timed;
        var values = compared.Select(rtt).OfType<float>().Order().ToArray();
        var hasTooFew = values.Length == 0 || values.Length * 2 < timed.Length;
        return hasTooFew ? null : (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
    }
}
