namespace Empathy.Core;

/// <summary>
/// Joins the candidates that have one cause. Whether two are tied depends on those two alone,
/// so a change is the same whichever unrelated candidates are present.
/// </summary>
internal static class Merging
{
    public static List<Change> Merge(IReadOnlyCollection<Candidate> candidates, AnalysisOptions options)
    {
        var events = EventInference.Infer(candidates.Where(candidate => candidate.Impact > options.Threshold));
        if (options.Method == Method.Paper)
        {
            return [.. events.Select(e => new Change(e.Candidates, [e.Event], e.Event.Window.End))];
        }

        var parts = candidates
            .OrderByDescending(c => c.Impact).ThenBy(c => c.Window.Start).ThenBy(c => c.Address.Address).ThenBy(c => c.Address.Side)
            .Select(c => new Part(c)).ToArray();
        var groups = new DisjointSets(parts.Length);
        TieBySharedTransitions(parts, groups);
        TieByPlace(parts, groups);

        var eventOf = events.ToDictionary(e => (e.Candidates[0].Address, e.Event.Window), e => e.Event);
        return [.. parts.Index().GroupBy(part => groups.Find(part.Index), part => part.Item).Select(group =>
        {
            Candidate[] members = [.. group.Select(part => part.Candidate)];
            InferredEvent[] own = [.. members.Select(c => eventOf.GetValueOrDefault((c.Address, c.Window))).OfType<InferredEvent>()];
            return new Change(members, own.Length > 0 ? own : Together(members, options.Threshold), group.Max(part => part.Reach));
        })];
    }

    /// <summary>Candidates that are each too small make one event if together they are not.</summary>
    private static InferredEvent[] Together(Candidate[] candidates, int threshold) =>
        Candidate.InOrder(candidates.SelectMany(c => c.Members).DistinctBy(t => t.Pair)) is var members && members.Length > threshold
            ? [EventInference.ToEvent(candidates[0].Window, members, [.. candidates.Select(c => c.Address)])]
            : [];

    private static void TieBySharedTransitions(Part[] parts, DisjointSets groups)
    {
        var holders = new Dictionary<(Pair, DateTime), List<int>>();
        var shared = new int[parts.Length];
        var met = new List<int>();
        for (var i = 0; i < parts.Length; i++)
        {
            foreach (var transition in parts[i].Candidate.Members)
            {
                var larger = holders.GetOrNew(transition.Key);
                foreach (var j in larger)
                {
                    if (shared[j]++ == 0)
                    {
                        met.Add(j);
                    }
                }

                larger.Add(i);
            }

            foreach (var j in met)
            {
                if (shared[j] >= Robust.SharedPart * parts[i].Candidate.Impact)
                {
                    groups.Join(i, j);
                }

                shared[j] = 0;
            }

            met.Clear();
        }
    }

    /// <summary>Ties different pairs that change at the same place and time: the interfaces of a router, or both ways over a link.</summary>
    private static void TieByPlace(Part[] parts, DisjointSets groups)
    {
        var atLandmark = new Dictionary<Landmark, List<int>>();
        foreach (var i in Enumerable.Range(0, parts.Length).OrderBy(i => parts[i].Candidate.Window.Start))
        {
            var part = parts[i];
            foreach (var landmark in Landmark.Of(part.Candidate))
            {
                var earlier = atLandmark.GetOrNew(landmark);
                earlier.RemoveAll(j => parts[j].Reach < part.Candidate.Window.Start);
                foreach (var j in earlier)
                {
                    if (groups.Find(i) != groups.Find(j) && AreSimultaneous(parts[j], part) && !AreSuccessive(parts[j], part))
                    {
                        groups.Join(i, j);
                    }
                }

                earlier.Add(i);
            }
        }
    }

    /// <summary>Slow convergence can spread one address's loss over two rounds.</summary>
    private static bool AreSimultaneous(Part first, Part second)
    {
        var round = Sequences.Min(first.Round, second.Round);
        var slack = first.Candidate.Address == second.Candidate.Address
            ? Sequences.Max(round, Sequences.Min(Robust.Convergence, 2 * round))
            : Sequences.Min(Robust.Convergence, round / 2);
        return second.Candidate.Window.Start - first.Candidate.Window.End <= slack;
    }

    /// <summary>True when the same pairs change in both, but in different transitions: two things happened to them.</summary>
    private static bool AreSuccessive(Part first, Part second)
    {
        var (small, large) = first.Candidate.Impact <= second.Candidate.Impact ? (first, second) : (second, first);
        var again = small.Candidate.Members.Count(t => large.Ends.TryGetValue(t.Pair, out var end) && end != t.Window.End);
        return again >= Robust.SharedPart * small.Candidate.Impact;
    }

    private sealed class Part(Candidate candidate)
    {
        public Candidate Candidate => candidate;

        /// <summary>The usual time between two traceroutes of its pairs.</summary>
        public TimeSpan Round { get; } = candidate.Members.Select(t => t.Window.Duration).Median()!.Value;

        public Dictionary<Pair, DateTime> Ends => field ??= candidate.Members.ToDictionary(t => t.Pair, t => t.Window.End);

        /// <summary>No candidate that starts after this can be tied to it.</summary>
        public DateTime Reach => field != default
            ? field
            : field = Sequences.Max(candidate.Members.Max(t => t.Window.End), candidate.Window.End + Sequences.Max(Robust.Convergence, Round));
    }
}
