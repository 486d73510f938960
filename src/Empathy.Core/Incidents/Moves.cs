using System.Runtime.InteropServices;

namespace Empathy.Core;

/// <summary>What the pairs of one change did, summed up by address.</summary>
internal sealed class Moves
{
    private readonly Dictionary<ExtendedAddress, (int Pairs, long Depth)> _moves = [];
    private readonly List<ExtendedAddress> _ranked;
    private readonly Dictionary<Address, int> _firstLost = [];

    public Moves(IReadOnlyList<Transition> transitions)
    {
        int lost = 0, regained = 0;
        foreach (var transition in transitions)
        {
            Count(transition.Before, transition.After, Side.Pre);
            Count(transition.After, transition.Before, Side.Post);
            if (StopsShort(transition.Pair, transition.Before, transition.After))
            {
                lost++;
                CountBreak(transition.Before, transition.After);
            }
            else if (StopsShort(transition.Pair, transition.After, transition.Before))
            {
                regained++;
                CountBreak(transition.After, transition.Before);
            }
        }

        Kind = lost * 2 >= transitions.Count ? IncidentKind.Outage
            : regained * 2 >= transitions.Count ? IncidentKind.Recovery
            : IncidentKind.Reroute;

        var moves = _moves.ToList();
        moves.Sort((x, y) =>
        {
            if (x.Value.Pairs != y.Value.Pairs)
            {
                return y.Value.Pairs - x.Value.Pairs;
            }

            return x.Value.Depth != y.Value.Depth ? x.Value.Depth.CompareTo(y.Value.Depth) : x.Key.Address.CompareTo(y.Key.Address);
        });
        _ranked = moves.ConvertAll(move => move.Key);
    }

    /// <summary>Outage or recovery when at least half of the pairs lost or regained their destination.</summary>
    public IncidentKind Kind { get; }

    public int Pairs(ExtendedAddress address) => _moves.GetValueOrDefault(address).Pairs;

    /// <summary>For how many broken paths this is the first address beyond the break.</summary>
    public int FirstBeyondBreak(Address address) => _firstLost.GetValueOrDefault(address);

    /// <summary>The addresses of one side: those with most pairs first, then those nearest the sources.</summary>
    public IEnumerable<ExtendedAddress> Ranked(Side side) =>
        _ranked.Where(address => address.Side == side);

    /// <summary>
    /// True if <paramref name="other"/> misses a destination that <paramref name="whole"/> reaches. If neither reaches it, true if
    /// <paramref name="other"/> is shorter and has no address of its own.
    /// </summary>
    private static bool StopsShort(Pair pair, TracePath whole, TracePath other) =>
        !other.Contains(pair.Target)
            && (whole.Contains(pair.Target) || (other.Length < whole.Length && other.Addresses().All(whole.Contains)));

    private void Count(TracePath path, TracePath other, Side side)
    {
        var depth = 0;
        foreach (var address in path.Addresses())
        {
            depth++;
            if (!other.Contains(address))
            {
                ref var move = ref CollectionsMarshal.GetValueRefOrAddDefault(_moves, new ExtendedAddress(address, side), out _);
                move = (move.Pairs + 1, move.Depth + depth);
            }
        }
    }

    private void CountBreak(TracePath whole, TracePath broken)
    {
        if (whole.Addresses().FirstOrDefault(address => !broken.Contains(address)) is { } first)
        {
            CollectionsMarshal.GetValueRefOrAddDefault(_firstLost, first, out _)++;
        }
    }
}
