namespace Empathy.Core;

/// <summary>Finds the traceroutes of one pair that take longer than usual to reach its destination.</summary>
internal readonly struct DelayJudge(HarmMemory memory, AnalysisOptions options, Findings output)
{
    /// <summary>A hop looks affected if it has over this share of the destination's extra delay.</summary>
    private const float ShareOfExcess = 0.55f;

    private Degradations Trouble => new(Signal.Delay, memory, options, output);

    /// <summary>Takes a traceroute that arrived with a time. Returns true if it is normal.</summary>
    public bool Add(in TimedPath sample)
    {
        var trouble = Trouble;
        ref var baseline = ref memory.DelayBaseline;
        if (trouble.GiveUpIfNormalByNow(sample.Time))
        {
            baseline = default;
        }

        // Once an episode may be in an incident, half the margin is enough to continue it.
        var slowFrom = HarmRules.Slow.Above(baseline.High);
        var halfway = (baseline.High + slowFrom) / 2;
        var isSlow = baseline.IsKnown && sample.Rtt >= (trouble.Episodes is { IsOpen: true, OwesRelief: true } ? halfway : slowFrom);
        if (!isSlow)
        {
            trouble.AddNormal(sample, isStillAway: sample.Rtt >= memory.DelayOverBelow);
            baseline.Add(sample.Rtt);
            return true;
        }

        Score(sample, excess: sample.Rtt - baseline.Usual);
        var isOnNewPath = trouble.Profile?.IsOnNewPath ?? IsOnNewPath(sample);
        var isNewAddress = isOnNewPath && trouble.Profile is null && IsUnusual(sample.Pair.Target, sample.Time);
        var isSlowAlone = sample.Rtt >= (isOnNewPath ? HarmRules.SlowOnNewPath : HarmRules.SlowAlone).Above(baseline.High) && !isNewAddress;
        if (isSlowAlone || !isOnNewPath)
        {
            memory.DelayOverBelow = trouble.Episodes.OwesRelief ? memory.DelayOverBelow : slowFrom;
            var grade = isSlowAlone && !isOnNewPath ? Grade.Worse : Grade.Bad;
            trouble.AddBad(sample, grade, provesAlone: isSlowAlone, isOnNewPath, chance: isOnNewPath ? HarmRules.ChanceOfOtherPath : 0);
        }

        // Slow traceroutes are learned as jitter until they are proven. Among the first few, one would decide what is slow, which is
        // right only for another path of a balancer.
        if (!trouble.Episodes.Open.IsProven && (baseline.IsSteady || isOnNewPath || !trouble.Episodes.IsOpen))
        {
            baseline.Add(sample.Rtt);
        }

        return false;
    }

    private static void Score(in TimedPath sample, float excess)
    {
        foreach (ref var hop in sample.Hops)
        {
            var isKnown = hop.Usual.RttCount > 0 && !float.IsNaN(hop.Rtt);
            hop.Score = isKnown ? Math.Clamp((hop.Rtt - (float)hop.Usual.Rtt) / excess, 0, 1) - ShareOfExcess : 0;
        }

        sample.Hops[^1].Score = 1 - ShareOfExcess;
    }

    /// <summary>True if the path has an address that no normal traceroute has crossed lately, and the delay does not begin before that.</summary>
    private bool IsOnNewPath(in TimedPath sample)
    {
        var onset = sample.IsWhole ? sample.Path.Length - 1 : sample.Hops[TimedHop.Onset(sample.Hops)].Index;
        foreach (var hop in sample.Path.Hops[..(onset + 1)])
        {
            if (hop.Address is { } address && IsUnusual(address, sample.Time))
            {
                return true;
            }
        }

        return false;
    }

    private bool IsUnusual(Address address, DateTime time)
    {
        var usual = memory.Hops[TimedHop.KeyOf(address)];
        return usual.IsNew || usual.SinceNormal(time) - (time - memory.LastWell) > memory.Cadence.Round * Robust.HabitRounds;
    }
}
