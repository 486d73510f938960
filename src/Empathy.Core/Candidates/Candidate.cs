using System.Collections.Immutable;

namespace Empathy.Core;

/// <summary>The paper's candidate event: pairs that all changed at one extended address during one window.</summary>
/// <param name="Address">What they all left or joined.</param>
/// <param name="Window">When all were in transition.</param>
/// <param name="Members">One transition per pair, in the order of <see cref="ByPairHash"/>.</param>
/// <param name="Stragglers">Transitions of further pairs that changed there just before or after, in the same order.</param>
internal sealed record Candidate(ExtendedAddress Address, Window Window, ImmutableArray<Transition> Members, ImmutableArray<Transition> Stragglers)
{
    public int Impact => Members.Length;

    /// <summary>A total order that is cheaper than comparing names.</summary>
    public static int ByPairHash(Transition x, Transition y) =>
        x.Pair.Hash != y.Pair.Hash ? x.Pair.Hash.CompareTo(y.Pair.Hash)
        : !x.Pair.Equals(y.Pair) ? x.Pair.CompareTo(y.Pair)
        : x.Window.End.CompareTo(y.Window.End);

    public static ImmutableArray<Transition> InOrder(IEnumerable<Transition> transitions)
    {
        var sorted = transitions.ToArray();
        Array.Sort(sorted, ByPairHash);
        return System.Runtime.InteropServices.ImmutableCollectionsMarshal.AsImmutableArray(sorted);
    }

    public bool Equals(Candidate? other) =>
        other is not null && Address == other.Address && Window == other.Window
        && Members.SequenceEqual(other.Members) && Stragglers.SequenceEqual(other.Stragglers);

    public override int GetHashCode() => HashCode.Combine(Address, Window);
}
