namespace Empathy.Core;

/// <summary>The paper's phase 2 for one extended address: a candidate for each local maximum of its set of pairs.</summary>
internal static class PaperCandidates
{
    /// <summary>
    /// The candidates that start at or after <paramref name="from"/>. Those at or under the threshold are left out:
    /// they can neither be reported nor remove one that is.
    /// </summary>
    public static List<Candidate> Find(ExtendedAddress address, TransitionList transitions, DateTime from, int threshold)
    {
        var candidates = new List<Candidate>();
        var sweep = new Sweep(transitions.EndingFrom(from));

        // The paper's S, with each pair's transition as of the time t at which S got its value, and the size of prev(S).
        var pairs = new Dictionary<Pair, Transition>();
        var since = DateTime.MinValue;
        var previousSize = 0;
        var renewed = new Dictionary<Pair, Transition>();
        while (sweep.MoveNext())
        {
            if (KeepsPairs(sweep))
            {
                foreach (var transition in sweep.Starting)
                {
                    renewed[transition.Pair] = transition;
                }

                continue;
            }

            if (previousSize <= pairs.Count && pairs.Count > sweep.Active && pairs.Count > threshold && since >= from)
            {
                candidates.Add(new Candidate(address, new Window(since, sweep.Time), Candidate.InOrder(pairs.Values), []));
            }

            (previousSize, since) = (pairs.Count, sweep.Time);
            Apply(sweep, pairs, renewed);
        }

        return candidates;
    }

    /// <summary>Since when the set of pairs just before <paramref name="time"/> has been the same, if it is above the threshold.</summary>
    public static DateTime OpenSince(TransitionList transitions, DateTime time, int threshold)
    {
        while (true)
        {
            var active = transitions.ActiveJustBefore(time);
            if (active.Count <= threshold)
            {
                return time;
            }

            // Step back to the latest start. The set was the same before it only if every pair that starts there also ends there.
            var start = active.Max(transition => transition.Window.Start);
            var earlier = transitions.ActiveJustBefore(start);
            if (earlier.Count != active.Count || !earlier.Select(t => t.Pair).ToHashSet().SetEquals(active.Select(t => t.Pair)))
            {
                return start;
            }

            time = start;
        }
    }

    /// <summary>True when each pair whose transition ends here starts its next one, and no other pair starts.</summary>
    private static bool KeepsPairs(Sweep sweep) =>
        sweep.Starting.Length == sweep.Ending.Length
        && (sweep.Starting.Length == 1
            ? sweep.Starting[0].Pair.Equals(sweep.Ending[0].Pair)
            : sweep.Starting.ToArray().Select(t => t.Pair).ToHashSet().SetEquals(sweep.Ending.ToArray().Select(t => t.Pair)));

    private static void Apply(Sweep sweep, Dictionary<Pair, Transition> pairs, Dictionary<Pair, Transition> renewed)
    {
        foreach (var (pair, transition) in renewed)
        {
            pairs[pair] = transition;
            renewed.Remove(pair);
        }

        foreach (var transition in sweep.Ending)
        {
            pairs.Remove(transition.Pair);
        }

        foreach (var transition in sweep.Starting)
        {
            pairs[transition.Pair] = transition;
        }
    }
}
