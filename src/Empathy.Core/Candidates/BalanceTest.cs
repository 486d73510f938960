namespace Empathy.Core;

/// <summary>
/// Tells a change of routing from load balancing and lost replies. Those move pairs onto an address as often as off it,
/// round after round; a failure moves them one way, and the address is calm before it or after it.
/// </summary>
internal static class BalanceTest
{
    /// <summary>The part of the test that needs only the peak's counts.</summary>
    public static bool IsOneWay(Peak peak) => peak.Size >= Robust.Imbalance * peak.Against;

    /// <summary>The furthest that the test looks back from a peak.</summary>
    public static TimeSpan Lookback(AnalysisOptions options) => options.MaxGap / 2;

    /// <summary>
    /// Weighs a one-way peak against the churn around it. Returns the candidate if it passes, and until when the ends
    /// of opposite transitions were counted. That is at most MaxGap after the peak's start.
    /// </summary>
    public static (Candidate? Candidate, DateTime Until) Weigh(
        ExtendedAddress address, Peak peak, TransitionList own, TransitionList opposite, AnalysisOptions options)
    {
        var time = peak.Window.Start;
        var members = Candidate.InOrder(own.Overlapping(peak.Window));
        var round = members.Select(t => t.Window.Duration).Median()!.Value;
        var roundsBack = Math.Min(members.Select(t => t.RoundsBefore).Median()!.Value, Lookback(options) / round);
        var followed = members.Count(t => t.Followed) * 2 > members.Length;
        var roundsAhead = followed ? Math.Min(Robust.RoundsAhead, (options.MaxGap / round) - 1) : 0;
        var until = Sequences.Min(time + (round * (roundsAhead + 1)), time + options.MaxGap);

        var before = opposite.EndingIn(time - (round * roundsBack), time).ToList();
        var after = followed ? opposite.EndingIn(time, until).Where(t => t.Window.Start > time).ToList() : [];

        // The same pairs going the other way are this change being made or undone, which says nothing about the address.
        var pairs = members.Select(t => t.Pair).ToHashSet();
        var calmBefore = peak.Against == 0 && before.TrueForAll(t => pairs.Contains(t.Pair));
        var calmAfter = peak.Against == 0 && followed && after.Count == 0;
        var passes = calmBefore || calmAfter
            || StandsOut(peak.Size, peak.Against, 1)
            || StandsOut(peak.Size, peak.Against + before.Count, 1 + roundsBack)
            || StandsOut(peak.Size, peak.Against + after.Count, 1 + roundsAhead);
        if (!passes)
        {
            return (null, until);
        }

        var near = calmBefore ? own.Overlapping(new Window(time, time).Widen(peak.Radius)) : [];
        return (new Candidate(address, peak.Window, members, [.. Candidate.InOrder(near).Where(t => pairs.Add(t.Pair))]), until);
    }

    /// <summary>A likelihood-ratio test: are so many moves in one round too many for the rate of the opposite moves?</summary>
    private static bool StandsOut(int moves, int oppositeMoves, double rounds)
    {
        var expected = (moves + oppositeMoves) / (1 + rounds);
        var deviance = (moves * Math.Log(moves / expected)) + (oppositeMoves == 0 ? 0 : oppositeMoves * Math.Log(oppositeMoves / (expected * rounds)));
        return moves > expected && 2 * deviance > Robust.Significance * Robust.Significance;
    }
}
