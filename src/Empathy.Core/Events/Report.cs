namespace Empathy.Core;

/// <summary>Whether links went away or came up.</summary>
public enum EventType
{
    /// <summary>The evidence points both ways.</summary>
    Unknown,

    /// <summary>The pairs left the addresses.</summary>
    Down,

    /// <summary>The pairs joined the addresses.</summary>
    Up,
}

/// <summary>What events and incidents have in common.</summary>
public abstract record Report
{
    /// <summary>Derived from the content, so every run and every server agrees on it.</summary>
    public required string Id { get; init; }

    /// <summary>When it happened.</summary>
    public required Window Window { get; init; }

    /// <summary>Whether links went away or came up.</summary>
    public required EventType Type { get; init; }

    /// <summary>The addresses involved. For an incident, the most likely cause comes first.</summary>
    public required IReadOnlyList<Address> Addresses { get; init; }

    /// <summary>One transition for each affected pair, in the order of the pairs.</summary>
    public required IReadOnlyList<Transition> Transitions { get; init; }

    /// <summary>The affected pairs, in order.</summary>
    public IEnumerable<Pair> Scope => Transitions.Select(transition => transition.Pair);

    /// <summary>The number of affected pairs.</summary>
    public int Impact => Transitions.Count;

    /// <summary>The order of all output: by start, then by id.</summary>
    internal static T[] InOrder<T>(IEnumerable<T> reports)
        where T : Report => [.. reports.OrderBy(report => report.Window.Start).ThenBy(report => report.Id, StringComparer.Ordinal)];

    /// <summary>True when one source has at least 90% of the transitions.</summary>
    internal static bool IsOfOneSource(IReadOnlyList<Transition> transitions)
    {
        var most = transitions.CountBy(transition => transition.Pair.Source).Select(count => count.Value).DefaultIfEmpty().Max();
        return 10L * most >= 9L * transitions.Count;
    }

    /// <summary>Keeps the first transition of each pair, and sorts them by pair.</summary>
    internal static Transition[] OnePerPair(IEnumerable<Transition> transitions) =>
        [.. transitions.DistinctBy(t => t.Pair).OrderBy(t => t.Pair)];
}

/// <summary>The paper's inferred event: the output of phase 3.</summary>
public sealed record InferredEvent : Report
{
    /// <summary>
    /// <see cref="IncidentKind.Slowdown"/> or <see cref="IncidentKind.Loss"/> if the event belongs to such an incident. Null for a
    /// change of paths.
    /// </summary>
    public IncidentKind? Degradation { get; init; }
}
