namespace Empathy.Core;

/// <summary>Asks of one pair whether it is hurt: unreachable, slow, lossy or silent. It compares each traceroute with the pair's own history.</summary>
internal readonly struct HarmTracker(HarmMemory memory, AnalysisOptions options, Findings output)
{
    /// <summary>Once a hop's baseline has this many samples, each new one has a weight of one in this many.</summary>
    private const int RttSmoothing = 8, LossSmoothing = 24;

    /// <summary>Starts with a pair's first traceroute.</summary>
    public void Begin(DateTime time)
    {
        memory.Clear();
        memory.LastWell = time;

        // The pair may have been silent for so long that it was forgotten.
        output.Reliefs.Add(new Relief(Signal.Silence, time, time));
    }

    /// <summary>Takes the time from one traceroute to the next.</summary>
    public void AddGap(Window gap)
    {
        if (memory.GapEpisode(gap, options) is { } overdue)
        {
            output.Episodes.Add(overdue with { Until = gap.End });
            output.Reliefs.Add(new Relief(Signal.Silence, gap.End, gap.End));
        }

        var wasKnown = memory.Cadence.IsKnown;
        memory.Cadence.Add(gap.Duration, gap.End);
        if (memory.Cadence.IsKnown && !wasKnown)
        {
            output.Transitions.Add(Census.Entry(memory.UsualPair!, memory.Cadence.FirstRound, gap.End));
        }
    }

    /// <summary>Forgets a pair whose last traceroute was at this time.</summary>
    public void End(DateTime lastTime)
    {
        var goneAt = lastTime + memory.Cadence.UntilGone(options);
        if (memory.GapEpisode(new Window(lastTime, goneAt), options) is { } overdue)
        {
            output.Episodes.Add(overdue with { Until = goneAt });
            output.Transitions.Add(Census.Exit(memory.UsualPair!, memory.Cadence.FirstRound, goneAt));
        }

        output.Reliefs.Add(Relief.Gone(goneAt));
    }

    /// <summary>Judges a traceroute's delay and loss, after its reach.</summary>
    /// <param name="traceroute">The traceroute.</param>
    /// <param name="known">Its cleaned path, with silent hops filled in.</param>
    /// <param name="timings">The timings of its hops, or an empty span.</param>
    /// <param name="missed">The pair's episode of reach just before this traceroute, or the default.</param>
    public void AddTimings(Traceroute traceroute, TracePath known, ReadOnlySpan<CoarseTiming> timings, in OpenEpisode missed)
    {
        if (memory.Reach.IsOpen || known.Length == 0)
        {
            new LossJudge(memory, options, output).AddMiss();
            return;
        }

        memory.UsualPath = known;
        memory.UsualRtt = traceroute.Rtt;
        var sample = new TimedPath(traceroute, known, timings, stackalloc TimedHop[known.Length]);
        foreach (ref var hop in sample.Hops)
        {
            hop.Usual = sample.IsWhole ? default : memory.Hops.Find(hop.Key, out hop.Slot);
        }

        var hasNormalDelay = !sample.Arrives || float.IsNaN(sample.Rtt) || new DelayJudge(memory, options, output).Add(sample);
        var hasNormalLoss = !sample.Arrives || float.IsNaN(sample.Hops[^1].Loss) || new LossJudge(memory, options, output).Add(sample, missed);
        if (hasNormalDelay && (hasNormalLoss || !memory.Loss.OwesRelief))
        {
            Learn(sample, isWell: hasNormalLoss);
        }
    }

    private static void Learn(ref HopBaseline usual, in TimedHop hop)
    {
        if (!float.IsNaN(hop.Rtt))
        {
            usual.RttCount = (byte)Math.Min(usual.RttCount + 1, RttSmoothing);
            var rtt = HalfFloat.Widen(usual.Rtt);

            // One slow reply means little.
            var step = usual.RttCount == 1 ? hop.Rtt : Math.Min(hop.Rtt - rtt, HarmRules.Slow.Milliseconds);
            usual.Rtt = HalfFloat.Narrow(rtt + (step / usual.RttCount));
        }

        if (!float.IsNaN(hop.Loss))
        {
            // Rounding away from the old value lets it reach both ends.
            usual.LossCount = (byte)Math.Min(usual.LossCount + 1, LossSmoothing);
            var step = ((255 * hop.Loss) - usual.Loss) / usual.LossCount;
            usual.Loss = (byte)(usual.Loss + (step < 0 ? MathF.Floor(step) : MathF.Ceiling(step)));
        }
    }

    private void Learn(in TimedPath sample, bool isWell)
    {
        memory.LastWell = isWell ? sample.Time : memory.LastWell;
        var now = HopBaseline.SecondsOf(sample.Time);
        foreach (ref readonly var hop in sample.IsWhole ? [] : sample.Hops)
        {
            ref var usual = ref memory.Hops.Use(hop.Key, hop.Slot);
            usual.LastNormal = isWell || usual.IsNew ? now : usual.LastNormal;
            Learn(ref usual, hop);
        }

        foreach (var hop in sample.IsWhole ? sample.Path.Hops : [])
        {
            if (hop.Address is { } address)
            {
                memory.Hops.Use(TimedHop.KeyOf(address), likelyIndex: -1).LastNormal = now;
            }
        }
    }
}
