using System.Collections.Immutable;

namespace Empathy.Core;

/// <summary>A change of one pair's path, active during its window. A pair's transitions never overlap. Equal by value.</summary>
/// <param name="Pair">Whose path changed.</param>
/// <param name="Window">From the last time that the old path was seen to the first time that the new one was.</param>
/// <param name="Before">The old path, after the method has cleaned it.</param>
/// <param name="After">The new path, after the method has cleaned it.</param>
/// <param name="Pre">The addresses of the changed set that are tagged pre, in path order.</param>
/// <param name="Post">The addresses of the changed set that are tagged post, in path order.</param>
public sealed record Transition(
    Pair Pair, Window Window, TracePath Before, TracePath After, ImmutableArray<Address> Pre, ImmutableArray<Address> Post)
{
    /// <summary>Milliseconds to the destination on the old path.</summary>
    public float? RttBefore { get; init; }

    /// <summary>Milliseconds to the destination on the new path.</summary>
    public float? RttAfter { get; init; }

    /// <summary>
    /// Set in the reports of a slowdown or loss. The window then runs from the last normal traceroute to the first affected one,
    /// <see cref="Before"/> is the path that the timings belong to, and <see cref="Post"/> has the addresses around the onset.
    /// </summary>
    public Degradation? Degradation { get; init; }

    /// <summary>The changed set.</summary>
    public IEnumerable<ExtendedAddress> ChangedSet =>
        Pre.Select(address => new ExtendedAddress(address, Side.Pre))
            .Concat(Post.Select(address => new ExtendedAddress(address, Side.Post)));

    /// <summary>For how many rounds the pair was measured before this transition, up to <see cref="Robust.RoundsBack"/>.</summary>
    internal byte RoundsBefore { get; init; }

    /// <summary>True if the pair was measured for <see cref="Robust.RoundsAhead"/> more rounds after this transition.</summary>
    internal bool Followed { get; init; }

    /// <summary>
    /// False when the changed set is empty: the pair began or ended, or a silent hop showed its address.
    /// Only the <see cref="CrossingCounter"/> cares about those.
    /// </summary>
    internal bool IsChange => Pre.Length + Post.Length > 0;

    /// <summary>For a change of path: how its pair judged its reach.</summary>
    internal ReachChange Reach { get; init; }

    internal bool LosesReach => Reach is ReachChange.Lost or ReachChange.LostAnew;

    /// <summary>1 if this marks the pair's first traceroute, −1 if it marks its last, and otherwise 0.</summary>
    internal sbyte PairCountChange { get; init; }

    /// <summary>Identifies a change. It stays the same when the change is revised.</summary>
    internal (Pair Pair, DateTime End) Key => (Pair, Window.End);

    /// <summary>The paper's pre-empathy: active together, with old changed subpaths that meet.</summary>
    public bool IsPreEmpathicWith(Transition other) => IsEmpathicWith(other, Side.Pre);

    /// <summary>The paper's post-empathy: active together, with new changed subpaths that meet.</summary>
    public bool IsPostEmpathicWith(Transition other) => IsEmpathicWith(other, Side.Post);

    /// <inheritdoc />
    public bool Equals(Transition? other) =>
        ReferenceEquals(this, other)
        || (other is not null && Window == other.Window && Followed == other.Followed && RoundsBefore == other.RoundsBefore
            && RttBefore == other.RttBefore && RttAfter == other.RttAfter && Pair.Equals(other.Pair)
            && Degradation == other.Degradation && PairCountChange == other.PairCountChange && Reach == other.Reach
            && Before.Equals(other.Before) && After.Equals(other.After) && Pre.SequenceEqual(other.Pre) && Post.SequenceEqual(other.Post));

    /// <inheritdoc />
    public override int GetHashCode() => (int)StableHash.Combine(Pair.Hash, (ulong)Window.End.Ticks);

    internal ImmutableArray<Address> On(Side side) => side == Side.Pre ? Pre : Post;

    internal TracePath PathOn(Side side) => side == Side.Pre ? Before : After;

    internal bool Changes(ExtendedAddress address) => On(address.Side).AsSpan().Contains(address.Address);

    private bool IsEmpathicWith(Transition other, Side side)
    {
        ArgumentNullException.ThrowIfNull(other);
        return Window.Overlaps(other.Window) && On(side).Any(other.On(side).Contains);
    }
}
