namespace Empathy.Core;

/// <summary>
/// A pair as the key of a dictionary that is read for each traceroute. The runtime compiles a dictionary anew for each struct, with its
/// comparisons inlined, whereas those of a class are interface calls.
/// </summary>
internal readonly record struct PairKey(Pair Pair)
{
    public bool Equals(PairKey other) => Pair.Equals(other.Pair);

    public override int GetHashCode() => Pair.GetHashCode();
}
