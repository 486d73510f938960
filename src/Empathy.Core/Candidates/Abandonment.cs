namespace Empathy.Core;

/// <summary>
/// Phase 2 for an address behind a load balancer in a small mesh. It is normal for one pair to avoid such an address for a while. But
/// while no pair at all joins it, the surprises of their absences add up. This class calls such a period a silence. A failure starts
/// one, and a repair ends it.
/// </summary>
/// <param name="streaks">The streaks that record an absence from the address, sorted by end time.</param>
/// <param name="joins">The moves onto the address, sorted by end time.</param>
/// <param name="side">Pre to find where silences begin, and post to find where they end.</param>
/// <param name="options">The options.</param>
/// <param name="sizes">The size of the mesh.</param>
internal sealed class Abandonment(Move[] streaks, Move[] joins, Side side, AnalysisOptions options, MeshSizes sizes)
{
    /// <summary>
    /// A pair belongs to a silence if it leaves within this many rounds of the start, or returns within as many of the end.
    /// </summary>
    private const int MemberRounds = 6;

    private readonly TimeSpan _limit = Robust.StreakLimit(options);
    private readonly List<Move> _members = [];
    private readonly HashSet<long> _memberPairs = [];

    /// <summary>One candidate for each silence that has members, with its evidence as a multiple of what is needed.</summary>
    /// <remarks>Nearly all silences are chance, so those with less surprise than any mesh needs are left out.</remarks>
    public IEnumerable<(MoveCandidate Candidate, double Evidence)> Find()
    {
        for (int first = 0, next; first < joins.Length; first = next)
        {
            var time = joins[first].Window.End;
            var round = TimeSpan.MaxValue;
            for (next = first; next < joins.Length && joins[next].Window.End == time; next++)
            {
                round = Sequences.Min(round, joins[next].Window.Duration);
            }

            var previousJoin = first > 0 ? joins[first - 1].Window.End : DateTime.MinValue;
            var nextJoin = next < joins.Length ? joins[next].Window.End : DateTime.MaxValue;
            var silence = side == Side.Pre
                ? new Window(time, Sequences.Min(nextJoin, time + _limit))
                : new Window(Sequences.Max(previousJoin, time - _limit), time);
            if (silence.Duration * 2 < round)
            {
                continue;
            }

            var members = side == Side.Pre ? Leaving(silence, round) : Returning(silence, round);
            if (members.Length > 0 && Weigh(members, silence) is { } found)
            {
                yield return found;
            }
        }
    }

    // A pair that left long before the silence, or returns long after it, is away for another reason and is not counted.
    private Move[] Leaving(Window silence, TimeSpan round)
    {
        var latestStart = silence.Start + Sequences.Min(round * MemberRounds, _limit / 2);
        bool IsNear(Move streak) => streak.Window.Start <= latestStart && streak.PlausibleWindow(side, options).End >= silence.Start;
        return Members(silence.Start - (_limit / 2), silence.End, IsNear, silence);
    }

    private Move[] Returning(Window silence, TimeSpan round)
    {
        var latestEnd = silence.End + Sequences.Min(round * MemberRounds, _limit / 2);
        bool IsNear(Move streak) => streak.PlausibleWindow(side, options).Start <= silence.End;
        return Members(silence.End.AddTicks(-1), latestEnd, IsNear, silence);
    }

    private Move[] Members(DateTime endingAfter, DateTime endingBy, Func<Move, bool> isNear, Window silence)
    {
        _members.Clear();
        _memberPairs.Clear();
        for (var i = streaks.FirstEndingAfter(endingAfter); i < streaks.Length && streaks[i].Window.End <= endingBy; i++)
        {
            if (streaks[i].AbsenceWindow(side).Overlaps(silence) && isNear(streaks[i]) && _memberPairs.Add(streaks[i].Pair))
            {
                _members.Add(streaks[i]);
            }
        }

        return [.. _members];
    }

    private (MoveCandidate, double)? Weigh(Move[] members, Window silence)
    {
        long eighths = 0;
        foreach (var streak in members)
        {
            eighths += EighthsWithin(streak, silence);
        }

        var surprise = eighths / 8.0;
        if (surprise < Robust.SurpriseOfOnePair)
        {
            return null;
        }

        var window = side == Side.Pre ? Beginning(members, silence) : Ending(members, silence);
        var meshSize = sizes.At(window.Start);
        if (meshSize == MeshSizes.Large)
        {
            return null;
        }

        var candidate = new MoveCandidate(window, members, []) { Signal = Signal.Lasting, MeshSize = meshSize };
        return (candidate, surprise / Thresholds.Surprise(options, meshSize, members));
    }

    private long EighthsWithin(Move streak, Window silence)
    {
        var absence = streak.AbsenceWindow(side);
        var overlap = Sequences.Min(absence.End, silence.End) - Sequences.Max(absence.Start, silence.Start);
        return (long)(streak.Strength.AbsenceEighths * (overlap / absence.Duration));
    }

    /// <summary>
    /// When the failure happened: from the last time that any pair saw the address, until chance no longer explains their absence.
    /// </summary>
    private Window Beginning(Move[] members, Window silence)
    {
        var start = Sequences.Max(silence.Start, members.Max(streak => streak.Window.Start));
        var ends = members.Select(streak => streak.PlausibleWindow(side, options).End).Where(end => end > start);
        var lastKnown = members.Max(streak => streak.AbsenceWindow(side).End);
        return new Window(start, ends.Append(start + members.LongestByChance()).Append(lastKnown).Min());
    }

    /// <summary>
    /// When the repair happened: like <see cref="Beginning"/>, but backward from the first time that a pair saw the address again.
    /// </summary>
    private Window Ending(Move[] members, Window silence)
    {
        var starts = members.Select(streak => streak.PlausibleWindow(side, options).Start).Where(start => start < silence.End);
        return new Window(starts.Append(silence.End - Sequences.Min(members.LongestByChance(), _limit / 2)).Max(), silence.End);
    }
}
