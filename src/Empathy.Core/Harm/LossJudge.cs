namespace Empathy.Core;

/// <summary>
/// Finds the traceroutes of one pair that lose probes at its destination. Loss at routers alone is no harm, since they limit their answers.
/// It only confirms the loss, and shows where that begins.
/// </summary>
internal readonly struct LossJudge(HarmMemory memory, AnalysisOptions options, Findings output)
{
    /// <summary>What a hop that lost nothing scores against being behind the trouble, where an unusual loss scores 1 for it.</summary>
    private const float ScoreOfNoLoss = -0.4f;

    private Degradations Trouble => new(Signal.Loss, memory, options, output);

    /// <summary>Takes a traceroute that arrived with a loss figure. Returns true if it is normal.</summary>
    /// <param name="sample">The traceroute.</param>
    /// <param name="missed">The misses just before it. If they were too few to prove an outage, they are loss.</param>
    public bool Add(in TimedPath sample, in OpenEpisode missed)
    {
        var trouble = Trouble;
        trouble.GiveUpIfNormalByNow(sample.Time);
        var followsMisses = missed is { BadCount: > 0, IsProven: false } && memory.ReachBaseline.ExpectsArrival;
        if (followsMisses)
        {
            trouble.AddMisses(sample, missed, ChanceOfLoss(sample.Hops));
        }

        var hops = sample.Hops;
        var isLossy = hops[^1].Loss >= HarmRules.LeastLoss;
        if (isLossy || trouble.Profile is not null)
        {
            Score(hops);
        }

        if (isLossy)
        {
            var isWorse = hops[^1].Loss >= HarmRules.HeavyLoss || TimedHop.Onset(hops) < hops.Length - 1;
            trouble.AddBad(sample, isWorse ? Grade.Worse : Grade.Bad, provesAlone: true, chance: ChanceOfLoss(hops));
            return false;
        }

        trouble.AddToFigures(sample, isNews: followsMisses);
        trouble.AddNormal(sample);
        return true;
    }

    /// <summary>Takes a traceroute that did not arrive. It adds to the figures of an episode that is under way.</summary>
    public void AddMiss()
    {
        if (memory.Reach.Open.IsProven && Trouble.Episodes is { IsOpen: true, OwesRelief: false })
        {
            // A stray loss just before an outage must not be given its misses.
            Trouble.Close();
        }
        else if (Trouble.Profile is { IsFull: false } profile)
        {
            profile.AddMiss();
        }
    }

    /// <summary>About how often a hop of this path usually loses one of a few probes. Routers that limit their answers are left out.</summary>
    private static float ChanceOfLoss(ReadOnlySpan<TimedHop> hops)
    {
        var sum = 0f;
        foreach (var hop in hops)
        {
            sum += hop.Usual.Loss < 2 * HarmRules.LeastLoss * 255 ? hop.Usual.Loss / 255f : 0;
        }

        return 3 * sum / hops.Length;
    }

    private static void Score(Span<TimedHop> hops)
    {
        foreach (ref var hop in hops)
        {
            // A hop that lost every probe before others answered is only limiting its answers.
            var saysNothing = float.IsNaN(hop.Loss) || hop.Loss == 1;
            hop.Score = saysNothing ? 0 : hop.Loss > 0 ? Math.Max(0, 1 - (2 * hop.Usual.Loss / 255f / hop.Loss)) : ScoreOfNoLoss;
        }
    }
}
