using System.Runtime.InteropServices;

namespace Empathy.Core;

/// <summary>An address and an instant at which to count its pairs.</summary>
internal readonly record struct CrossingQuestion(Address Address, DateTime Time);

/// <summary>At one instant: the pairs that are leaving an address, joining it, and crossing it both before and after.</summary>
internal readonly record struct Crossings(int Left, int Joined, int Still)
{
    public static Crossings operator +(Crossings x, Crossings y) => new(x.Left + y.Left, x.Joined + y.Joined, x.Still + y.Still);

    public static Crossings operator -(Crossings x, Crossings y) => new(x.Left - y.Left, x.Joined - y.Joined, x.Still - y.Still);
}

/// <summary>
/// Counts the pairs that cross each address over time, together with each one's <see cref="AddressMoves"/>. Most crossings begin and end
/// with a move, which the address holds anyway. So the counter only keeps the sum of an address's moves, and a ledger of what they do not
/// show, such as a pair's first path. The answers of all counters and of the address's moves add up.
/// </summary>
internal sealed class CrossingCounter
{
    // For each address, the sum of its moves and of its forgotten ledger entries.
    private readonly Dictionary<Address, int> _openings = [];
    private readonly Dictionary<Address, CrossingLedger> _ledgers = [];
    private readonly List<Address> _scratch = [];

    public IEnumerable<KeyValuePair<Address, int>> Openings => _openings;

    public IEnumerable<Address> Addresses => _openings.Keys.Union(_ledgers.Keys);

    public IEnumerable<KeyValuePair<Address, CrossingLedger>> Ledgers => _ledgers;

    /// <summary>Answers the questions directly from transitions, on all cores, without building a counter.</summary>
    public static Crossings[] Count(IEnumerable<Transition> source, IReadOnlyList<CrossingQuestion> questions) =>
        CrossingTally.Count<Transition[]>(
            [.. source.Chunk(10_000)], (part, tally) => Array.ForEach(part, t => tally.Enter(t.Window, t.Before, t.After)), questions);

    public void Restore(Address address, CrossingLedger ledger) => _ledgers[address] = ledger;

    /// <summary>Adds to the count of the address at all times.</summary>
    public void Open(Address address, int pairs) => CollectionsMarshal.GetValueRefOrAddDefault(_openings, address, out _) += pairs;

    /// <summary>Adds or removes one transition from a <see cref="PairTracker"/>, whether or not it is a change.</summary>
    public void Apply(TransitionDelta edit)
    {
        var weight = edit.Present ? 1 : -1;
        Apply(edit.Transition, Side.Pre, weight);
        Apply(edit.Transition, Side.Post, weight);
    }

    /// <summary>
    /// Collapses the transitions that end before the time into opening counts. Earlier instants can then no longer be queried.
    /// </summary>
    public void Forget(DateTime before)
    {
        foreach (var address in _ledgers.Keys)
        {
            ref var ledger = ref CollectionsMarshal.GetValueRefOrNullRef(_ledgers, address);
            Open(address, ledger.Forget(before));
            if (ledger.Entries.Length == 0)
            {
                _ledgers.Remove(address);
            }
        }

        foreach (var (address, _) in _openings.Where(opening => opening.Value == 0))
        {
            _openings.Remove(address);
        }

        // Every address has a ledger until the pairs' first paths are forgotten, and few have one afterwards.
        if (_ledgers.Count < _ledgers.Capacity / 4)
        {
            _ledgers.TrimExcess();
        }
    }

    public void CountInto(CrossingTally tally)
    {
        foreach (var (address, addressTally) in tally.Addresses)
        {
            addressTally.Open(_openings.GetValueOrDefault(address));
            _ledgers.GetValueOrDefault(address).AddTo(addressTally);
        }
    }

    private void Apply(Transition transition, Side side, int weight)
    {
        var path = transition.PathOn(side);
        var otherPath = side == Side.Pre ? transition.After : transition.Before;
        var onlyOnPath = path.AddressesNotIn(otherPath, _scratch);
        foreach (var address in transition.On(side))
        {
            Open(address, weight * side.CrossingChange());

            // A changed set can name an address that both paths have. Its move is then no change of the count, and the ledger undoes it.
            if (!onlyOnPath.Remove(address))
            {
                LedgerOf(address).Add(transition.Window, side, -weight);
            }
        }

        foreach (var address in onlyOnPath)
        {
            LedgerOf(address).Add(transition.Window, side, weight);
        }
    }

    private ref CrossingLedger LedgerOf(Address address) => ref CollectionsMarshal.GetValueRefOrAddDefault(_ledgers, address, out _);
}
