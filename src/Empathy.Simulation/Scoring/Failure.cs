namespace Empathy.Simulation;

/// <summary>One entry of a truth file: a failure, a repair, or the start of some harm.</summary>
/// <param name="Time">When it happened, in UTC.</param>
/// <param name="Type">Whether links went down, came up, or both.</param>
/// <param name="Element">What failed, such as "link" or "router".</param>
/// <param name="Impact">How many pairs it hit, for one fixed flow.</param>
/// <param name="Addresses">Both ends of every link involved.</param>
/// <param name="Scope">The pairs that it hit for any flow.</param>
internal sealed record Failure(
    DateTime Time, EventType Type, string? Element, int Impact, IReadOnlyList<Address> Addresses, IReadOnlyList<Pair> Scope)
{
    public FailureKind Kind { get; init; }

    /// <summary>For a trouble that is repaired: when.</summary>
    public DateTime? End { get; init; }

    /// <summary>True if it grows from nothing until <see cref="End"/>, so that a report may place its start anywhere before that.</summary>
    public bool IsGradual { get; init; }

    /// <summary>The number of pairs in the whole mesh, when it is known.</summary>
    public int? MeshPairs { get; init; }

    /// <summary>Whether it counts toward recall. Harm does at any size.</summary>
    public bool IsAskedFor(int leastImpact) => Impact >= (Kind == FailureKind.Routing ? leastImpact : 1);
}

/// <summary>A report matches a failure of its own kind. An outage also matches a routing failure, which may cut pairs off.</summary>
internal enum FailureKind
{
    /// <summary>Paths changed: a reroute, a recovery or flapping.</summary>
    Routing,
    Slowdown,
    Loss,
    Outage,
    Silence,
}
