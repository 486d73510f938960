namespace Empathy.Core;

/// <summary>Phase 1 for delay and loss: compares each traceroute's timings with what is usual for its pair.</summary>
internal static class DegradationTracker
{
    public static void Add(
        Traceroute traceroute, TracePath known, ReadOnlySpan<CoarseTiming> timings, PairMemory memory, AnalysisOptions options, Findings output)
    {
        if (known.Length == 0)
        {
            return;
        }

        var sample = new TimedPath(traceroute, known, timings, stackalloc TimedHop[known.Length]);
        foreach (ref var hop in sample.Hops)
        {
            hop.Usual = memory.Baselines.Hops.Find(hop.Key, out hop.HopSlot);
            hop.Excess = float.NaN;
        }

        // Delay must run first, because a loss episode also records the excess delay that it works out.
        var hasNormalDelay = float.IsNaN(sample.Hops[^1].Rtt) || new DelayDetector(memory, options, output).Add(sample);
        var hasNormalLoss = float.IsNaN(sample.Hops[^1].Loss) || new LossDetector(memory, options, output).Add(sample);
        if (hasNormalDelay && hasNormalLoss)
        {
            var now = HopBaseline.SecondsOf(sample.Time);
            foreach (ref readonly var hop in sample.Hops)
            {
                memory.Baselines.Hops.Use(hop.Key, hop.HopSlot).LastNormal = now;
            }
        }
    }
}
