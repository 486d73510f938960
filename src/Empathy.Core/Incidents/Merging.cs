namespace Empathy.Core;

/// <summary>Joins the candidates that have one cause, largest first.</summary>
internal sealed class Merging
{
    private readonly Part[] _parts;

    // Parts with one cause, and parts that had any say in each other's fate. The latter become final together;
    // whether two are neighbours depends on those two alone, so forgetting old candidates changes nothing about the rest.
    private readonly DisjointSets _causes;
    private readonly DisjointSets _neighbours;

    private readonly Dictionary<Transition, List<int>> _holders = new(new SameKey());
    private readonly Dictionary<(Landmark, long Day), List<int>> _atLandmark = [];
    private readonly bool[] _leads;
    private readonly int[] _shared;

    private Merging(IEnumerable<Candidate> candidates)
    {
        _parts = [.. candidates
            .OrderByDescending(c => c.Impact).ThenBy(c => c.Window.Start).ThenBy(c => c.Address.Address).ThenBy(c => c.Address.Side)
            .MapInParallel(c => new Part(c))];
        _shared = new int[_parts.Length];
        (_causes, _neighbours, _leads) = (new(_parts.Length), new(_parts.Length), new bool[_parts.Length]);
        for (var i = 0; i < _parts.Length; i++)
        {
            _leads[i] = !JoinByTransitions(i) || _parts[i].Impact * 2 >= _parts[_causes.Find(i)].Impact;
            JoinByPlace(i);
        }
    }

    public static List<Change> Merge(IReadOnlyCollection<Candidate> candidates, AnalysisOptions options)
    {
        List<(InferredEvent Event, Candidate[] Candidates)> Infer() =>
            EventInference.Infer(candidates.Where(c => c.Impact > options.Threshold));
        if (options.Method == Method.Paper)
        {
            return [.. Infer().Select(e => new Change(e.Candidates, [e.Event], e.Event.Window))];
        }

        Merging? merging = null;
        Dictionary<(ExtendedAddress, Window), InferredEvent> events = [];
        Parallel.Invoke(
            () => merging = new Merging(candidates),
            () => events = Infer().ToDictionary(e => (e.Candidates[0].Address, e.Event.Window), e => e.Event));
        return merging!.Changes(events, options.Threshold);
    }

    private List<Change> Changes(Dictionary<(ExtendedAddress, Window), InferredEvent> events, int threshold)
    {
        var spans = _parts.Index().GroupBy(part => _neighbours.Find(part.Index), part => part.Item).ToDictionary(
            group => group.Key, group => new Window(group.Min(part => part.Candidate.Window.Start), group.Max(part => part.Reach)));
        return [.. _parts.Index().GroupBy(part => _causes.Find(part.Index), part => part.Item).Select(group =>
        {
            var largest = _parts[group.Key];
            Candidate[] members = [.. group.Select(part => part.Candidate).Where(c => c.Impact > threshold || !Dilutes(c, largest))];
            InferredEvent[] own = [.. members.Select(c => events.GetValueOrDefault((c.Address, c.Window))).OfType<InferredEvent>()];
            return new Change(members, own.Length > 0 ? own : Together(members, threshold), spans[_neighbours.Find(group.Key)]);
        })];
    }

    /// <summary>What one source saw is not made wider by a few pairs of others that happened to change at an address with it.</summary>
    private static bool Dilutes(Candidate small, Part largest)
    {
        var own = small.Members.Count(t => t.Pair.Origin == largest.Candidate.Members[0].Pair.Origin);
        return largest.Sources == 1 && own > 0 && own < small.Impact;
    }

    /// <summary>Candidates that are each too small make one event if together they are not.</summary>
    private static InferredEvent[] Together(Candidate[] candidates, int threshold)
    {
        return candidates[0].Impact <= threshold
            && Candidate.InOrder(candidates.SelectMany(c => c.Members).DistinctBy(t => t.Pair)) is var members && members.Length > threshold
            ? [EventInference.ToEvent(candidates[0].Window, members, [.. candidates.Select(c => c.Address)])]
            : [];
    }

    /// <summary>
    /// Joins the larger candidate that has most of this one's transitions, if that is a good part both by pair and by source:
    /// one source that goes dark leaves every address on its paths. It joins another too only if it has a good part of that one.
    /// </summary>
    private bool JoinByTransitions(int index)
    {
        var part = _parts[index];
        var others = new List<int>();
        foreach (var transition in part.Candidate.Members)
        {
            var holders = _holders.GetOrNew(transition);
            foreach (var holder in holders)
            {
                if (_shared[holder]++ == 0)
                {
                    others.Add(holder);
                }
            }

            holders.Add(index);
        }

        var joined = false;
        others.Sort((x, y) => _shared[x] != _shared[y] ? _shared[y] - _shared[x] : x - y);
        foreach (var other in others)
        {
            (var shared, _shared[other]) = (_shared[other], 0);
            if (_causes.Find(index) == _causes.Find(other) || shared < Robust.SharedPart * part.Impact
                || (shared < part.Impact && part.SourcesSharedWith(_parts[other]) < Robust.SharedPart * part.Sources))
            {
                continue;
            }

            _neighbours.Join(index, other);
            var cause = _parts[_causes.Find(other)];
            if (!joined || (shared >= Robust.SharedPart * cause.Impact && cause.Sources > 1))
            {
                _causes.Join(index, other);
                joined = true;
            }
        }

        return joined;
    }

    /// <summary>
    /// Joins different pairs that change at the same place and time: the interfaces of a router, or both ways over a link.
    /// Only a cause's main candidates speak for its place; its lesser ones lie anywhere along its pairs' paths.
    /// </summary>
    private void JoinByPlace(int index)
    {
        var part = _parts[index];
        var near = new List<int>();
        for (var day = DayOf(part.Candidate.Window.Start); day <= DayOf(part.Reach); day++)
        {
            foreach (var landmark in part.Landmarks)
            {
                var others = _atLandmark.GetOrNew((landmark, day));
                near.AddRange(others);
                others.Add(index);
            }
        }

        foreach (var other in near)
        {
            var mayJoin = _leads[index] && _leads[other] && _causes.Find(index) != _causes.Find(other);
            if ((mayJoin || _neighbours.Find(index) != _neighbours.Find(other)) && part.CoincidesWith(_parts[other]))
            {
                _neighbours.Join(index, other);
                if (mayJoin)
                {
                    _causes.Join(index, other);
                }
            }
        }
    }

    private static long DayOf(DateTime time) => time.Ticks / TimeSpan.TicksPerDay;

    private sealed class SameKey : IEqualityComparer<Transition>
    {
        public bool Equals(Transition? x, Transition? y) => x!.Window.End == y!.Window.End && x.Pair.Equals(y.Pair);

        public int GetHashCode(Transition transition) => transition.GetHashCode();
    }
}
