using System.Runtime.InteropServices;

namespace Empathy.Core;

/// <summary>The paper's heuristic: per destination, a vertex whose next hop changes often is a load balancer.</summary>
public static class BalancerHeuristic
{
    /// <summary>The paper's share of samples in which a load balancer changes its next hop.</summary>
    public const double DefaultInstability = 0.2;

    /// <summary>Finds the next hops of each vertex that changes them in more than the given share of its samples.</summary>
    public static AddressSets Learn(TracerouteSet traceroutes, AddressSets? aliases = null, double instability = DefaultInstability)
    {
        ArgumentNullException.ThrowIfNull(traceroutes);
        var options = new AnalysisOptions { Method = Method.Paper, Aliases = aliases ?? AddressSets.Empty };
        var learnt = traceroutes.Histories
            .GroupBy(history => history.Pair.Target)
            .OrderBy(destination => destination.Key)
            .AsParallel().AsOrdered()
            .Select(destination => Learn(destination.Key, destination, options, instability))
            .ToArray();
        return new AddressSets(WithoutNeedlessDestinations(learnt));
    }

    private static Learnt Learn(Address destination, IEnumerable<PairHistory> histories, AnalysisOptions options, double instability)
    {
        var samples = new List<(DateTime Time, Pair Pair, TracePath Path)>();
        foreach (var history in histories)
        {
            TracePath? raw = null, path = null;
            foreach (var traceroute in history)
            {
                path = traceroute.Path.Equals(raw) ? path! : PathCleaning.Clean(raw = traceroute.Path, history.Pair, options);
                samples.Add((traceroute.Time, history.Pair, path));
            }
        }

        samples.Sort((x, y) => x.Time != y.Time ? x.Time.CompareTo(y.Time) : x.Pair.CompareTo(y.Pair));
        var vertices = new Dictionary<Address, Routing>();
        foreach (var (_, pair, path) in samples)
        {
            var previous = pair.Origin;
            foreach (var hop in path.Hops)
            {
                if (previous is not null && hop.Address is { } next && next != previous)
                {
                    CollectionsMarshal.GetValueRefOrAddDefault(vertices, previous, out _).See(next);
                }

                previous = hop.Address;
            }
        }

        // The destination stays itself, or an unreached destination would look reached.
        var sets = new AddressSets(vertices.Values
            .Where(vertex => vertex.Changes > instability * vertex.Samples)
            .Select(vertex => new AddressSet([.. vertex.NextHops!.Where(hop => hop != destination)])));
        return new Learnt(
            [.. sets.Sets.Select(set => new AddressSet([.. set.Members.Order()], destination)).OrderBy(set => set.Members[0])],
            [.. samples.Select(sample => sample.Path).Distinct().SelectMany(path => path.Addresses())]);
    }

    /// <summary>A set needs no destination when every destination that meets one of its members has learnt the very same set.</summary>
    private static IEnumerable<AddressSet> WithoutNeedlessDestinations(Learnt[] learnt)
    {
        var destinationsThrough = learnt.SelectMany(l => l.Seen).CountBy(address => address).ToDictionary();
        foreach (var copies in learnt.SelectMany(l => l.Sets).GroupBy(set => string.Join('\n', set.Members)))
        {
            var count = copies.Count();
            var general = copies.First().Members.All(member => destinationsThrough[member] == count);
            foreach (var set in general ? [copies.First() with { Destination = null }] : copies.ToArray())
            {
                yield return set;
            }
        }
    }

    private sealed record Learnt(AddressSet[] Sets, HashSet<Address> Seen);

    private struct Routing
    {
        public int Samples;
        public int Changes;
        public HashSet<Address>? NextHops;
        private Address? _last;

        public void See(Address next)
        {
            Samples++;
            if (_last is not null && _last != next)
            {
                Changes++;
                (NextHops ??= [_last]).Add(next);
            }

            _last = next;
        }
    }
}
