namespace Empathy.Core;

/// <summary>What an incident did to its pairs.</summary>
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
}

/// <summary>Whether more traceroutes can still change an incident.</summary>
public enum IncidentState
{
    /// <summary>It can still grow, merge or be withdrawn.</summary>
    Provisional,

    /// <summary>It will not change.</summary>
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
}

/// <summary>An address that may be the cause, with the evidence. The counts cover all pairs, not only the incident's.</summary>
/// <param name="Address">The address.</param>
/// <param name="Role">Why it is named.</param>
/// <param name="Left">Pairs that crossed it before and not after.</param>
/// <param name="Joined">Pairs that crossed it after and not before.</param>
/// <param name="Still">Pairs that crossed it both before and after. While provisional, also those not yet measured again.</param>
public sealed record Suspect(Address Address, SuspectRole Role, int Left, int Joined, int Still);

/// <summary>The events that have one cause, as an operator wants to hear of them.</summary>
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

    /// <summary>For a recovery: how long the incident that it undoes lasted.</summary>
    public TimeSpan? Duration { get; init; }

    /// <summary>How many changes were folded into it. Above one only for flapping.</summary>
    public int Changes { get; init; } = 1;

    /// <summary>The number of sources that saw it.</summary>
    public int Sources => Transitions.Select(transition => transition.Pair.Source).Distinct().Count();

    /// <summary>True when a single source saw it.</summary>
    public bool IsLocal => Transitions.All(transition => transition.Pair.Source == Transitions[0].Pair.Source);

    /// <summary>The median milliseconds to the destinations before, where the input has them.</summary>
    public float? RttBefore => MedianRtt(transition => transition.RttBefore);

    /// <summary>The median milliseconds to the destinations after, where the input has them.</summary>
    public float? RttAfter => MedianRtt(transition => transition.RttAfter);

    /// <summary>Compares like with like: the pairs that have both times, unless most have only one, as in an outage.</summary>
    private float? MedianRtt(Func<Transition, float?> rtt)
    {
        var timed = Transitions.Where(t => t.RttBefore is not null || t.RttAfter is not null).ToArray();
        var both = Array.FindAll(timed, t => t.RttBefore is not null && t.RttAfter is not null);
        var values = (both.Length * 2 >= timed.Length ? both : timed).Select(rtt).OfType<float>().Order().ToArray();
        return values.Length == 0 || values.Length * 2 < timed.Length ? null : (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
    }
}
