namespace Empathy.Core;

/// <summary>The paper's phase 2 for one extended address: a candidate for each local maximum of its set of pairs.</summary>
internal static class PaperCandidates
{
    /// <summary>
    /// The candidates that start at or after <paramref name="from"/>. Those at or under the threshold are left out:
    /// they can neither be reported nor remove one that is.
    /// </summary>
    public static List<MoveCandidate> Find(TransitionList transitions, DateTime from, int threshold)
    {
        var candidates = new List<MoveCandidate>();
        using var sweep = new Sweep(transitions, from);

        // In the paper's notation: pairs is S, since is the time t at which S got its value, and previousSize is the size of prev(S). S
        // maps each pair to the index of its transition at t.
        var pairs = new Dictionary<long, int>();
        var since = DateTime.MinValue;
        var previousSize = 0;
        var renewed = new Dictionary<long, int>();
        while (sweep.MoveNext())
        {
            if (KeepsPairs(sweep, transitions))
            {
                foreach (var index in sweep.Starting)
                {
                    renewed[transitions.MoveAt(index).Pair] = index;
                }

                continue;
            }

            if (previousSize <= pairs.Count && pairs.Count > sweep.Active && pairs.Count > threshold && since >= from)
            {
                var members = pairs.Values.Order().Select(transitions.MoveAt);
                candidates.Add(new MoveCandidate(new Window(since, sweep.Time), [.. members], []));
            }

            (previousSize, since) = (pairs.Count, sweep.Time);
            Apply(sweep, transitions, pairs, renewed);
        }

        return candidates;
    }

    /// <summary>
    /// The time since which the set of pairs just before <paramref name="time"/> has been unchanged. Returns <paramref name="time"/> itself
    /// if the set is not above the threshold.
    /// </summary>
    public static DateTime OpenSince(TransitionList transitions, DateTime time, int threshold)
    {
        while (true)
        {
            var active = transitions.ActiveJustBefore(time).ToList();
            if (active.Count <= threshold)
            {
                return time;
            }

            // Step back to the latest start. The set was the same before it only if every pair that starts there also ends there.
            var start = active.Max(move => move.Window.Start);
            var earlier = transitions.ActiveJustBefore(start).ToList();
            if (earlier.Count != active.Count || !earlier.Select(t => t.Pair).ToHashSet().SetEquals(active.Select(t => t.Pair)))
            {
                return start;
            }

            time = start;
        }
    }

    /// <summary>True when each pair whose transition ends here starts its next one, and no other pair starts.</summary>
    private static bool KeepsPairs(Sweep sweep, TransitionList transitions)
    {
        var (first, count) = sweep.Ending;
        if (sweep.Starting.Length != count)
        {
            return false;
        }

        long PairAt(int index) => transitions.MoveAt(index).Pair;
        return count == 1
            ? PairAt(sweep.Starting[0]).Equals(PairAt(first))
            : sweep.Starting.ToArray().Select(PairAt).ToHashSet().SetEquals(Enumerable.Range(first, count).Select(PairAt));
    }

    private static void Apply(Sweep sweep, TransitionList transitions, Dictionary<long, int> pairs, Dictionary<long, int> renewed)
    {
        foreach (var (pair, index) in renewed)
        {
            pairs[pair] = index;
            renewed.Remove(pair);
        }

        var (first, count) = sweep.Ending;
        for (var index = first; index < first + count; index++)
        {
            pairs.Remove(transitions.MoveAt(index).Pair);
        }

        foreach (var index in sweep.Starting)
        {
            pairs[transitions.MoveAt(index).Pair] = index;
        }
    }
}
