namespace Empathy.Core;

/// <summary>The traceroutes of one pair as the method follows it. A named target has a history for each address that it has had.</summary>
internal sealed class TrackedHistory(Pair pair, PairHistory[] byAddress)
{
    public Pair Pair => pair;

    public static TrackedHistory[] Of(TracerouteSet traceroutes, AnalysisOptions options) =>
        [.. traceroutes.Histories.GroupBy(history => options.Tracked(history.Pair)).Select(same => new TrackedHistory(same.Key, [.. same]))];

    /// <summary>Hands all traceroutes to the tracker, in time order.</summary>
    public void Feed(PairTracker tracker, Findings output)
    {
        if (byAddress is [var only])
        {
            only.Feed(tracker, output);
            return;
        }

        List<Traceroute> all = [];
        foreach (var history in byAddress)
        {
            foreach (var traceroute in history)
            {
                all.Add(traceroute);
            }
        }

        all.Sort(Traceroute.Compare);
        all.ForEach(traceroute => tracker.Add(traceroute, output));
    }

    /// <summary>Records when the pair starts and stops counting toward the mesh size. A gap longer than <paramref name="maxGap"/> is both.</summary>
    public void CountInto(PairCounts counts, TimeSpan maxGap)
    {
        DateTime? last = null;
        foreach (var time in byAddress is [var only] ? only.Times : byAddress.SelectMany(history => history.Times).Order())
        {
            if (time - last > maxGap)
            {
                counts.Add(last!.Value, pairCountChange: -1);
            }

            if (!(time - last <= maxGap))
            {
                counts.Add(time, pairCountChange: 1);
            }

            last = time;
        }

        counts.Add(last!.Value, pairCountChange: -1);
    }
}
