namespace Empathy.Simulation;

/// <summary>One entry of a truth file: a failure or a repair.</summary>
/// <param name="Time">When it happened, in UTC.</param>
/// <param name="Type">Whether links went down, came up, or both.</param>
/// <param name="Element">What failed, such as "link" or "router".</param>
/// <param name="Impact">How many pairs changed path, for one fixed flow.</param>
/// <param name="Addresses">Both ends of every link that went down or came up.</param>
/// <param name="Scope">The pairs that changed path for any flow.</param>
internal sealed record Failure(
    DateTime Time, EventType Type, string? Element, int Impact, IReadOnlyList<Address> Addresses, IReadOnlyList<Pair> Scope);
