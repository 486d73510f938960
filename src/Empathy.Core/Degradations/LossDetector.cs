using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>
/// Finds the traceroutes of one pair that lose probes from some hop all the way to the end. Each hop counts as either lossy or
/// not, because a rate-limiting router drops its replies in bursts. A path that ends early, with no loss before that, is an
/// outage and is not counted as loss.
/// </summary>
internal readonly struct LossDetector(PairMemory memory, AnalysisOptions options, Findings output)
{
    /// <summary>The chance that a hop behind a lossy link loses any of its probes.</summary>
    private const float LossyWhenAffected = 0.7f;

    /// <summary>The minimum for a hop's usual chance of being lossy, and the chance assumed for a hop with little history.</summary>
    private const float LeastLossy = 0.04f, LossyWhenNew = 0.2f;

    /// <summary>
    /// The extra score of a hop that loses at least half of its probes, but not all. Stray loss usually takes one
    /// probe, and rate limiting takes all.
    /// </summary>
    private const float ScoreOfHeavyLoss = 1.5f;

    /// <summary>
    /// A destination that has not been normal for this many rounds is in an outage, so its silence is no evidence of loss.
    /// </summary>
    private const double RoundsUntilOutage = 2.5;

    private const int LeastCount = 3;
    private const int Smoothing = 24;

    /// <summary>A traceroute with this much evidence begins or continues an episode.</summary>
    private const float LeastEvidence = 1;

    /// <summary>A traceroute with this much evidence counts toward how often the pair looks affected.</summary>
    private const float ClearEvidence = 2;

    private EpisodeList Episodes => memory.Loss;

    /// <summary>Returns true if the traceroute is normal.</summary>
    public bool Add(in TimedPath sample)
    {
        Episodes.Expire(sample.Time, options, output);
        var evidence = memory.HasBaselines ? Score(sample) : 0;
        var isAffected = evidence >= LeastEvidence;
        var episode = Episodes.Collecting(sample, isAffected);
        var isWatched = Episodes.Episodes.Count > 0 && UpdateWatched(sample, isAffected);
        if (isAffected && !isWatched)
        {
            Episodes.AddAffected(episode, sample, evidence, memory.RoundSeconds, options, output);
        }
        else if (episode is not null)
        {
            // Collect normal traceroutes too, or the episode's loss rate would be overstated.
            episode.Collect(sample);
            Episodes.AddNormal(episode, sample.Time, options, output);
        }

        Episodes.Count(isAffected: evidence >= ClearEvidence, isWatched, episode);
        if (!isWatched && episode is not { Reported.IsEmpty: false })
        {
            Learn(sample, isAffected: evidence >= ClearEvidence || (isAffected && episode is not null));
        }

        return !isAffected;
    }

    /// <summary>
    /// Scores each hop with a log-likelihood ratio: how much likelier its result is behind a lossy link than usual. Returns the sum from
    /// the onset on, without the highest-scoring router, because one router alone may just be rate-limiting its replies.
    /// </summary>
    private float Score(in TimedPath sample)
    {
        var hops = sample.Hops;
        var hasLoss = false;
        foreach (ref readonly var hop in hops)
        {
            hasLoss = hasLoss || hop.Loss > 0;
        }

        foreach (ref var hop in hops)
        {
            hop.Score = float.IsNaN(hop.Loss) || !hasLoss ? 0 : ScoreOf(hop.Usual, isLossy: hop.Loss > 0);
            hop.Score += hop.Score > 0 && hop.Loss is >= 0.5f and < 1 ? ScoreOfHeavyLoss : 0;
        }

        var lastScore = hops[^1].Score;
        hops[^1].Score += hasLoss ? ScoreOfMissedDestination(sample) : 0;
        if (hops[TimedHop.Onset(hops)].Loss is not > 0)
        {
            // Nothing is lost before the path ends, so this is an outage.
            hops[^1].Score = lastScore;
        }

        float sum = 0, highestOfRouter = 0;
        for (var i = TimedHop.Onset(hops); i < hops.Length; i++)
        {
            var lastRouterScore = sample.EndsAtDestination ? 0 : lastScore;
            var ofRouter = i < hops.Length - 1 ? hops[i].Score : lastRouterScore;
            sum += hops[i].Score;
            highestOfRouter = Math.Max(highestOfRouter, ofRouter);
        }

        return sum - highestOfRouter;
    }

    private static float ScoreOf(HopBaseline usual, bool isLossy)
    {
        var usuallyLossy = usual.LossCount < LeastCount ? LossyWhenNew : Math.Clamp(usual.Lossy / 255f, LeastLossy, LossyWhenAffected);
        return MathF.Log(isLossy ? LossyWhenAffected / usuallyLossy : (1 - LossyWhenAffected) / (1 - usuallyLossy));
    }

    /// <summary>Heavy loss can silence the rest of a path. That counts like two lossy hops, if the destination usually answers.</summary>
    private float ScoreOfMissedDestination(in TimedPath sample)
    {
        var usual = sample.EndsAtDestination ? default : memory.Baselines.Hops[TimedHop.KeyOf(sample.Pair.Target)];
        var hasAnsweredLately = HopBaseline.SecondsOf(sample.Time) - usual.LastNormal <= RoundsUntilOutage * memory.RoundSeconds;
        return usual.LossCount >= LeastCount && hasAnsweredLately ? 2 * ScoreOf(usual, isLossy: true) : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte Moved(byte share, float sample, int count)
    {
        // Most hops never lose a probe.
        if (share == 0 && sample == 0)
        {
            return 0;
        }

        // Rounding away from the old value lets it reach both ends.
        var step = ((255 * sample) - share) / count;
        return (byte)(share + (step < 0 ? MathF.Floor(step) : MathF.Ceiling(step)));
    }

    /// <summary>
    /// Confirms each watched episode that the traceroute crosses, or counts a normal traceroute for it. Returns true if there is one.
    /// </summary>
    private bool UpdateWatched(in TimedPath sample, bool isAffected)
    {
        var crossesAny = false;
        for (var i = Episodes.Episodes.Count - 1; i >= 0; i--)
        {
            var episode = Episodes.Episodes[i];
            if (episode.IsCollecting || !episode.IsCrossedBy(sample))
            {
                continue;
            }

            crossesAny = true;
            if (isAffected)
            {
                EpisodeList.Confirm(episode, sample.Time);
            }
            else
            {
                Episodes.AddNormal(episode, sample.Time, options, output);
            }
        }

        return crossesAny;
    }

    /// <summary>
    /// Updates the loss baselines. An affected traceroute gets little weight even in a young baseline, so that an episode does not
    /// soon become the normal state.
    /// </summary>
    private void Learn(in TimedPath sample, bool isAffected)
    {
        foreach (ref readonly var hop in sample.Hops)
        {
            if (!float.IsNaN(hop.Loss))
            {
                ref var usual = ref memory.Baselines.Hops.Use(hop.Key, hop.HopSlot);
                usual.LossCount = (byte)Math.Min(usual.LossCount + 1, Smoothing);
                var smoothing = isAffected && usual.LossCount > LeastCount ? Smoothing : usual.LossCount;
                usual.Lossy = Moved(usual.Lossy, hop.Loss > 0 ? 1 : 0, smoothing);
                usual.Loss = Moved(usual.Loss, hop.Loss, smoothing);
            }
        }
    }
}
