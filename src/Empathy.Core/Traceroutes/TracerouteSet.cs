using System.Runtime.InteropServices;

namespace Empathy.Core;

/// <summary>
/// Collects traceroutes in any order, at 16 bytes each plus their distinct paths and 2 bytes for each timed hop,
/// and drops duplicates as it goes.
/// Not safe for use by several threads.
/// </summary>
public sealed class TracerouteSet
{
    private const int GroupSize = 64;

    private readonly Dictionary<PairKey, PairHistory> _histories = [];
    private readonly PairHistory[] _historiesOfGroup = new PairHistory[GroupSize];
    private readonly PathTable _paths = new();
    private long _added;

    /// <summary>An empty set.</summary>
    public TracerouteSet()
    {
    }

    /// <summary>A set of the given traceroutes.</summary>
    public TracerouteSet(IEnumerable<Traceroute> traceroutes)
    {
        ArgumentNullException.ThrowIfNull(traceroutes);
        foreach (var traceroute in traceroutes)
        {
            Add(traceroute);
        }
    }

    /// <summary>The number of traceroutes, counting one per pair and instant.</summary>
    public long Count => Histories.Sum(history => (long)history.Count);

    /// <summary>How many traceroutes shared their pair and instant with another.</summary>
    public long Duplicates => _added - Count;

    /// <summary>The number of pairs. A named target counts once, whatever addresses it has had.</summary>
    public int PairCount => Histories.DistinctBy(history => history.Pair.Tracked).Count();

    internal IReadOnlyCollection<PairHistory> Histories => _histories.Values;

    /// <summary>Adds a traceroute.</summary>
    public void Add(Traceroute traceroute)
    {
        CheckTime(traceroute);
        HistoryOf(traceroute.Pair).Add(traceroute);
        _added++;
    }

    /// <summary>Adds many traceroutes. That is faster than adding each, because their cache misses overlap.</summary>
    internal void AddRange(ReadOnlySpan<Traceroute> traceroutes)
    {
        foreach (ref readonly var traceroute in traceroutes)
        {
            CheckTime(traceroute);
        }

        for (var first = 0; first < traceroutes.Length; first += GroupSize)
        {
            AddGroup(traceroutes.Slice(first, Math.Min(GroupSize, traceroutes.Length - first)));
        }
    }

    private static void CheckTime(in Traceroute traceroute)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(traceroute.Time, Traceroute.EarliestTime);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(traceroute.Time, Traceroute.LatestTime);
    }

    /// <summary>Each pass loads, for the whole group, the memory that the next pass reads.</summary>
    private void AddGroup(ReadOnlySpan<Traceroute> group)
    {
        for (var i = 0; i < group.Length; i++)
        {
            _paths.PrefetchSlot(group[i].Path);
            _historiesOfGroup[i] = HistoryOf(group[i].Pair);
        }

        for (var i = 0; i < group.Length; i++)
        {
            _paths.PrefetchHops(group[i].Path);
            _historiesOfGroup[i].PrefetchEnd();
        }

        for (var i = 0; i < group.Length; i++)
        {
            _historiesOfGroup[i].Add(group[i]);
        }

        _added += group.Length;
    }

    private PairHistory HistoryOf(Pair pair) =>
        CollectionsMarshal.GetValueRefOrAddDefault(_histories, new PairKey(pair), out _) ??= new PairHistory(pair, _paths);
}
