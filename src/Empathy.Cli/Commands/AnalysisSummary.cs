namespace Empathy.Cli;

/// <summary>The closing words of `analyze`: what was counted, and why the result is empty if it is.</summary>
internal sealed class AnalysisSummary(TracerouteSet traceroutes, Analysis analysis)
{
    public string Counts
    {
        get
        {
            var duplicates = traceroutes.Duplicates == 0 ? "" : $" (and {Words.Count(traceroutes.Duplicates, "duplicate")})";
            var local = analysis.Incidents.Count(incident => incident.IsLocal) is var count and > 0 ? $" ({count:N0} local)" : "";
            return $"{Words.Count(traceroutes.Count, "traceroute")}{duplicates}, {Words.Count(traceroutes.PairCount, "pair")}, "
                + $"{Words.Count(analysis.TransitionCount, "transition")}, {Words.Count(analysis.Events.Count, "event")}, "
                + $"{Words.Count(analysis.Incidents.Count, "incident")}{local}.";
        }
    }

    public string? Remark(string noun, int found, int shown) =>
        shown < found ? $"The filters kept {shown:N0} of {Words.Count(found, noun)}."
        : found == 0 && traceroutes.PairCount > 0 ? $"No {noun}s: {WhyEmpty()}"
        : null;

    private string WhyEmpty()
    {
        var (threshold, maxGap) = (analysis.Options.Threshold, analysis.Options.MaxGap);
        if (traceroutes.Count == traceroutes.PairCount)
        {
            return "no pair was measured twice, so there was nothing to compare.";
        }

        if (!traceroutes.Histories.Any(history => history.ShortestGap() <= maxGap))
        {
            return $"no pair was measured twice within {Durations.Format(maxGap)}. Raise --max-gap.";
        }

        if (traceroutes.PairCount <= threshold && analysis.TransitionCount > 0)
        {
            return $"{Words.Count(traceroutes.PairCount, "pair")} cannot pass a threshold of {threshold}. "
                + $"Try --threshold {traceroutes.PairCount / 4}.";
        }

        if (analysis.TransitionCount == 0)
        {
            var learnt = analysis.Options.Balancers.Sets.Count == 0 ? "" : " other than within load-balancer sets (see --balancers)";
            var few = traceroutes.PairCount <= threshold
                ? $" Also, {Words.Count(traceroutes.PairCount, "pair")} cannot pass a threshold of {threshold}."
                : "";
            return $"no path changed{learnt}.{few}";
        }

        var (address, pairs) = analysis.LargestMove();
        return pairs <= threshold
            ? $"at most {Words.Count(pairs, "pair")} changed together, which is not above the threshold of {threshold}. "
                + $"Try --threshold {pairs - 1}."
            : $"paths changed only as load balancers and lost replies make them. For the largest case, try --explain {address}";
    }
}
