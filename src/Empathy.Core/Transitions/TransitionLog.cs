using System.Collections.Concurrent;
using System.Collections.Immutable;
using System.Runtime.InteropServices;

namespace Empathy.Core;

/// <summary>
/// The output of phase 1 for some pairs, as structs without references. Under load balancing nearly all transitions matter only
/// as counts, so a <see cref="Transition"/> is built again only when it is asked for. Once filled, any thread can read it.
/// </summary>
internal sealed class TransitionLog
{
    private readonly ChunkedList<Entry> _entries = new();
    private readonly List<Pair> _pairs = [];
    private readonly Dictionary<Pair, (int First, int End)> _entriesOf = [];

    // Changed sets are kept like paths, with one address a hop.
    private readonly PathTable _paths = new();
    private readonly PathTable _changedSets = new();
    private readonly Dictionary<ExtendedAddress, List<int>> _changing = [];

    // Built objects are cached, so that all candidates and reports share them.
    private readonly ConcurrentDictionary<int, Transition> _builtTransitions = [];
    private readonly ConcurrentDictionary<int, TracePath> _builtPaths = [];

    private Hop[] _scratch = [];

    /// <summary>The number of entries that are changes.</summary>
    public int ChangeCount { get; private set; }

    /// <summary>Every extended address that a transition changes.</summary>
    public IEnumerable<ExtendedAddress> Addresses => _changing.Keys;

    public StreakLog Streaks { get; } = new();

    public IEnumerable<Transition> Changes => Enumerable.Range(0, _entries.Count).Where(i => _entries[i].IsChange).Select(TransitionAt);

    /// <summary>Adds all the output of a <see cref="PairTracker"/> for one pair.</summary>
    /// <param name="pair">The pair.</param>
    /// <param name="findings">Its findings.</param>
    /// <param name="sizes">Says which streaks are needed.</param>
    public void Add(Pair pair, Findings findings, MeshSizes sizes)
    {
        // Two pairs seldom have an equal path.
        _paths.StopMatchingEarlierPaths();

        var first = _entries.Count;
        var number = _pairs.Count;
        _pairs.Add(pair);
        (TracePath? Path, int Number) latest = default;
        foreach (var transition in findings.Transitions)
        {
            // A transition starts from the path at which the one before it ended.
            var before = ReferenceEquals(transition.Before, latest.Path) ? latest.Number : _paths.Add(transition.Before);
            latest = (transition.After, _paths.Add(transition.After));
            if (!transition.Pair.Equals(_pairs[^1]))
            {
                // A named target has another address.
                _pairs.Add(transition.Pair);
            }

            Index(transition, Side.Pre);
            Index(transition, Side.Post);
            ChangeCount += transition.IsChange ? 1 : 0;
            _entries.Add(new Entry
            {
                Window = transition.Window,
                Pair = number,
                Measured = _pairs.Count - 1,
                Before = before,
                After = latest.Number,
                Pre = AddChangedSet(transition.Pre),
                Post = AddChangedSet(transition.Post),
                RttBefore = transition.RttBefore ?? float.NaN,
                RttAfter = transition.RttAfter ?? float.NaN,
                RoundsBefore = transition.RoundsBefore,
                Followed = findings.IsFollowed(transition),
                IsChange = transition.IsChange,
                Reach = transition.Reach,
            });
        }

        Dictionary<DateTime, int>? numbers = null;
        int NumberOfChange(DateTime end)
        {
            numbers ??= NumbersByEnd(first);
            return numbers[end];
        }

        Streaks.Add(pair, number, findings, NumberOfChange, sizes);
        _entriesOf[pair] = (first, _entries.Count);
    }

    /// <summary>When the pair was back to normal. Null if it was not, or is in another log.</summary>
    public Relief? Answer(ReturnQuestion question)
    {
        var relief = Streaks.ReliefFor(question);
        var (first, end) = question.Signal == Signal.Move ? _entriesOf.GetValueOrDefault(question.Pair) : default;
        for (var i = first; i < end; i++)
        {
            ref readonly var entry = ref _entries[i];
            if (entry.IsChange && entry.Window.End > question.Since && SharedPath(entry.After).Contains(question.Address))
            {
                return Relief.First([relief, new Relief(Signal.Move, entry.Window.End, entry.Window.End)]);
            }
        }

        return relief;
    }

    /// <summary>The numbers of the transitions that have this extended address in their changed set.</summary>
    public ReadOnlySpan<int> Changing(ExtendedAddress address) => CollectionsMarshal.AsSpan(_changing.GetValueOrDefault(address));

    public Window WindowAt(int number) => _entries[number].Window;

    /// <summary>The move of a transition. Its pair is the pair's number in this log.</summary>
    public Move MoveAt(int number)
    {
        ref readonly var entry = ref _entries[number];
        return new Move(entry.Pair, entry.Window, entry.RoundsBefore, entry.Followed);
    }

    public Transition TransitionAt(int number) => _builtTransitions.GetOrAdd(number, static (number, log) => log.Build(number), this);

    /// <summary>Adds every transition to the tally, whether or not it is a change.</summary>
    public void EnterInto(CrossingTally tally)
    {
        // Most transitions are far from any address in question, and their paths need not be built.
        var hopsInQuestion = _paths.SelectHops(hop => hop.ToArray().Any(tally.Addresses.ContainsKey));

        // A pair's entries are adjacent and reuse a few paths, so paths are cached for one pair at a time.
        var built = new Dictionary<int, TracePath>();
        for (var i = 0; i < _entries.Count; i++)
        {
            ref readonly var entry = ref _entries[i];
            if (i > 0 && _entries[i - 1].Pair != entry.Pair)
            {
                built.Clear();
            }

            if (!_paths.AreAlike(entry.Before, entry.After, hopsInQuestion))
            {
                tally.Enter(entry.Window, PathOf(entry.Before), PathOf(entry.After));
            }
        }

        TracePath PathOf(int path) => CollectionsMarshal.GetValueRefOrAddDefault(built, path, out _) ??= _paths.Build(path);
    }

    private Dictionary<DateTime, int> NumbersByEnd(int first) =>
        Enumerable.Range(first, _entries.Count - first).Where(i => _entries[i].IsChange).ToDictionary(i => _entries[i].Window.End);

    private void Index(Transition transition, Side side)
    {
        foreach (var address in transition.On(side))
        {
            _changing.GetOrNew(new ExtendedAddress(address, side)).Add(_entries.Count);
        }
    }

    private int AddChangedSet(ImmutableArray<Address> addresses)
    {
        if (_scratch.Length < addresses.Length)
        {
            _scratch = new Hop[addresses.Length];
        }

        for (var i = 0; i < addresses.Length; i++)
        {
            _scratch[i] = new Hop(addresses[i]);
        }

        return _changedSets.Add(_scratch.AsSpan(0, addresses.Length));
    }

    private Transition Build(int number)
    {
        ref readonly var entry = ref _entries[number];
        var before = SharedPath(entry.Before);
        var after = SharedPath(entry.After);
        return new Transition(_pairs[entry.Measured], entry.Window, before, after, ChangedSet(entry.Pre), ChangedSet(entry.Post))
        {
            RttBefore = float.IsNaN(entry.RttBefore) ? null : entry.RttBefore,
            RttAfter = float.IsNaN(entry.RttAfter) ? null : entry.RttAfter,
            RoundsBefore = entry.RoundsBefore,
            Followed = entry.Followed,
            Reach = entry.Reach,
        };
    }

    private TracePath SharedPath(int path) => _builtPaths.GetOrAdd(path, static (path, table) => table.Build(path), _paths);

    private ImmutableArray<Address> ChangedSet(int set)
    {
        var addresses = new Address[_changedSets.LengthOf(set)];
        for (var i = 0; i < addresses.Length; i++)
        {
            addresses[i] = _changedSets.HopOf(set, i).Address!;
        }

        return ImmutableCollectionsMarshal.AsImmutableArray(addresses);
    }

    /// <summary>A transition in 52 bytes. Its pair, that pair with the address that was measured, its paths and changed sets are numbers, and an unknown round-trip time is NaN.</summary>
    [StructLayout(LayoutKind.Auto, Pack = 4)]
    private readonly record struct Entry(
        Window Window, int Pair, int Measured, int Before, int After, int Pre, int Post, float RttBefore, float RttAfter,
        byte RoundsBefore, bool Followed, bool IsChange, ReachChange Reach);
}
