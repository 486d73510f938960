using System.Collections.Immutable;

namespace Empathy.Core;

/// <summary>A summary of a change, which is enough to recognise a later change that undoes or repeats it.</summary>
/// <param name="Id">The change's id.</param>
/// <param name="Time">The middle of its window.</param>
/// <param name="Kind">The kind of incident that it became.</param>
/// <param name="IsLocal">True when one source has at least 90% of its pairs, unless the mesh is small.</param>
/// <param name="Pairs">
/// A sample of its pairs: their lowest hashes, ascending. Samples drawn this way can be compared between changes.
/// </param>
/// <param name="Left">The main addresses that its pairs left.</param>
/// <param name="Joined">The main addresses that its pairs joined.</param>
internal sealed record PastChange(
    string Id, DateTime Time, IncidentKind Kind, bool IsLocal,
    ImmutableArray<ulong> Pairs, ImmutableArray<Address> Left, ImmutableArray<Address> Joined)
{
    private const int SampleSize = 64;
    private const int MainAddresses = 12;

    /// <summary>Further addresses that fewer of its pairs left.</summary>
    public ImmutableArray<Address> AlsoLeft { get; init; } = [];

    /// <summary>The ids of the changes that this one undoes.</summary>
    public ImmutableArray<string> Undoes { get; init; } = [];

    /// <summary>The id of the first change in its run of changes back and forth.</summary>
    public required string Run { get; init; }

    /// <summary>How many changes of that run came before it.</summary>
    public int Position { get; init; }

    /// <summary>The time of the change before it in the run.</summary>
    public DateTime PreviousTime { get; init; }

    /// <summary>From the middle of its reported window to the traceroute in which its last pair showed it.</summary>
    public required Window Took { get; init; }

    /// <summary>For harm: where it began.</summary>
    public Address? Place { get; init; }

    /// <summary>Its run ends after this long without a change.</summary>
    public TimeSpan Memory => IsLocal ? Robust.Memory : Robust.FlapMemory;

    public static PastChange Of(Change change)
    {
        var kind = change.Restores ? IncidentKind.Recovery : IncidentKind.Reroute;
        var summary = Of(change.Id, change.Window.Middle, kind, change.Transitions, change.Moves, change.Estimate);
        return summary with { IsLocal = Report.IsOfOneSource(change.Transitions) && !change.IsInSmallMesh };
    }

    /// <summary>The summary of a group of harm, as of this occurrence. It is that of the whole change, if the occurrence is part of one.</summary>
    public static PastChange Of(Occurrence occurrence, HarmGroup group, PastChange? ofChange)
    {
        var moved = group.Signal == Signal.Reach ? occurrence.Transitions : [];
        var summary = ofChange ?? Of(group.Id, occurrence.Time, default, occurrence.Transitions, new Moves(moved), occurrence.Window);
        return summary with { Id = group.Id, Run = group.Id, Kind = group.Signal.Kind(), Place = occurrence.Place };
    }

    /// <summary>An outage is undone only by pairs that arrive again, unless it has also rerouted some.</summary>
    public bool CanUndo(PastChange earlier) => Kind == IncidentKind.Recovery || earlier.Kind != IncidentKind.Outage || !earlier.Joined.IsEmpty;

    /// <summary>True when its pairs are back at an address that the earlier change took them off.</summary>
    public bool Returns(PastChange earlier) =>
        (Joined.Any(earlier.Left.Contains) || (earlier.Left.IsEmpty && Left.Any(earlier.Joined.Contains)))
        && SharedPairs(earlier) >= Robust.SharedPart;

    /// <summary>
    /// True if this change returns at least half of the earlier change's pairs to a main address that they left. A silent hop can hide that
    /// address, so one of <see cref="AlsoLeft"/> is enough if they also leave the detour.
    /// </summary>
    /// <param name="earlier">The earlier change.</param>
    /// <param name="transitions">This change's transitions, by the hashes of their pairs.</param>
    public bool TakesBack(PastChange earlier, ILookup<ulong, Transition> transitions)
    {
        var leavesDetour = Left.Any(earlier.Joined.Contains);
        var left = leavesDetour ? earlier.Left.AddRange(earlier.AlsoLeft) : earlier.Left;
        bool Rejoins(Transition transition) => left.Any(address => transition.After.Contains(address) && !transition.Before.Contains(address));

        return CanUndo(earlier) && 2 * earlier.Pairs.Count(pair => transitions[pair].Any(Rejoins)) >= earlier.Pairs.Length;
    }

    public double ShareOfPairsIn(HashSet<ulong> hashes) => (double)Pairs.Count(hashes.Contains) / Pairs.Length;

    /// <summary>
    /// True if this change repeats the earlier one or exactly reverses it. An access network rotates through a pool of gateways. So for a
    /// local change, it is enough that nearly the same pairs leave an address that they had joined, or the reverse.
    /// </summary>
    public bool Continues(PastChange earlier, bool isInSmallMesh)
    {
        var reverses = Alike(Left, earlier.Joined) && Alike(Joined, earlier.Left);
        var repeats = Alike(Left, earlier.Left) && Alike(Joined, earlier.Joined);
        var sharesAddress = Left.Any(earlier.Joined.Contains) || Joined.Any(earlier.Left.Contains);
        var wanders = IsLocal && sharesAddress;
        var leastShared = (reverses || repeats) && !isInSmallMesh ? Robust.SharedPart : 1 - Robust.SharedPart;
        return IsLocal == earlier.IsLocal && (reverses || repeats || wanders) && SharedPairs(earlier) >= leastShared;
    }

    private static PastChange Of(string id, DateTime time, IncidentKind kind, IReadOnlyList<Transition> transitions, Moves moves, Window window)
    {
        ImmutableArray<ulong> pairs = [.. transitions.Select(t => t.Pair.Tracked.Hash).Order().Take(SampleSize)];
        var left = Main(moves, Side.Pre);
        return new(id, time, kind, IsLocal: false, pairs, left, Main(moves, Side.Post))
        {
            Run = id,
            Took = new Window(window.Middle, transitions.Max(t => t.Window.End)),
            AlsoLeft = [.. moves.Ranked(Side.Pre).Take(MainAddresses).Select(one => one.Address).Except(left)],
        };
    }

    /// <summary>
    /// True if both lists are empty, or one contains the other's first address. Just any shared address is not enough, because different
    /// failures can share a detour.
    /// </summary>
    private static bool Alike(ImmutableArray<Address> one, ImmutableArray<Address> other) =>
        one.IsEmpty || other.IsEmpty ? one.IsEmpty && other.IsEmpty : one.Contains(other[0]) || other.Contains(one[0]);

    private static ImmutableArray<Address> Main(Moves moves, Side side)
    {
        var most = moves.Ranked(Side.Pre).Take(1).Concat(moves.Ranked(Side.Post).Take(1)).Select(moves.Pairs).DefaultIfEmpty().Max();
        var ranked = moves.Ranked(side).Take(MainAddresses).ToArray();
        var least = ranked.Length == 0 ? 0 : Math.Max(moves.Pairs(ranked[0]) / 2.0, Robust.SharedPart * most);
        return [.. ranked.Where(a => moves.Pairs(a) >= least).Select(a => a.Address)];
    }

    /// <summary>The share of the larger change's pairs that both have, judged over the range of hashes that both samples cover.</summary>
    public double SharedPairs(PastChange other)
    {
        static ulong Covered(ImmutableArray<ulong> sample) => sample.Length < SampleSize ? ulong.MaxValue : sample[^1];
        var limit = Math.Min(Covered(Pairs), Covered(other.Pairs));
        var (mine, theirs) = (Pairs.Count(hash => hash <= limit), other.Pairs.Count(hash => hash <= limit));
        double shared = Pairs.Count(hash => other.Pairs.BinarySearch(hash) >= 0);
        return shared / Math.Max(mine, theirs);
    }
}
