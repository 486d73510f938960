namespace Empathy.Cli;

/// <summary>Says why an analysis found nothing, and what to try.</summary>
internal sealed class EmptyResult(TracerouteSet traceroutes, Analysis analysis)
{
    /// <summary>A pair needs this many traceroutes before its history shows what is normal for it.</summary>
    private const int ShortHistory = 12;

    private readonly ThresholdSetting _setting = ThresholdSetting.Of(analysis.Options);

    private int Threshold => _setting.InMeshOf(traceroutes.PairCount);

    private string Pairs => Words.Count(traceroutes.PairCount, "pair");

    private bool IsRobust => analysis.Options.Method == Method.Robust;

    private string HidesHarm => IsRobust && _setting.Number > 0 ? " The threshold applies to harm too, unless it is auto." : "";

    /// <summary>A sentence that starts in lower case, and perhaps another with advice.</summary>
    public string Reason()
    {
        if (traceroutes.Count == traceroutes.PairCount)
        {
            return "no pair was measured twice, so there was nothing to compare.";
        }

        var maxGap = analysis.Options.MaxGap;
        if (!traceroutes.Histories.Any(history => history.ShortestGap() <= maxGap))
        {
            return $"no pair was measured twice within {Durations.Format(maxGap)}. Raise --max-gap.";
        }

        var skipped = traceroutes.Histories.Sum(history => (long)history.GapsOver(maxGap));
        if (skipped == 0)
        {
            return WhyNothingCounted();
        }

        return $"paths were not compared across {Words.Count(skipped, "gap")} of over {Durations.Format(maxGap)}. Raise --max-gap. "
            + $"Apart from that, {WhyNothingCounted()}";
    }

    private string WhyNothingCounted()
    {
        var cannotPass = traceroutes.PairCount <= Threshold ? $"{Pairs} cannot pass a threshold of {Threshold}." : null;
        if (analysis.TransitionCount == 0)
        {
            var learnt = analysis.Options.Balancers.Sets.Count == 0 ? "" : " other than within load-balancer sets (see --balancers)";
            return $"no path changed{learnt}.{(cannotPass is null ? "" : $" Also, {cannotPass}")}{HidesHarm}";
        }

        if (cannotPass is not null)
        {
            return $"{cannotPass} Try --threshold {(IsRobust ? ThresholdSetting.Auto : new(traceroutes.PairCount / 4))}.";
        }

        return WhyNoChangeCounted();
    }

    private string WhyNoChangeCounted()
    {
        var (address, moved) = analysis.LargestMove();
        if (moved <= Threshold)
        {
            var fitted = _setting.IsAuto ? $" that auto chose for {Pairs}" : "";
            var harm = _setting.IsAuto ? " Harm has no threshold, and none was found." : HidesHarm;
            return $"at most {Words.Count(moved, "pair")} changed together, which is not above the threshold of {Threshold}{fitted}. "
                + $"Try --threshold {moved - 1}.{harm}";
        }

        var explain = $"For the largest case, try --explain {address}";
        var reliesOnHistory = _setting.IsAuto && moved <= analysis.Options.Threshold;
        if (!reliesOnHistory)
        {
            return $"paths changed only as load balancers and lost replies make them. {explain}";
        }

        var rounds = traceroutes.Histories.Max(history => history.Count);
        return rounds < ShortHistory
            ? $"a change of so few pairs needs several traceroutes before and after it, and no pair has more than {rounds}. "
                + "Measure for longer, or see every change with --show transitions."
            : $"paths changed only as load balancers and lost replies make them, or too near the start or end of the input. {explain}";
    }
}
