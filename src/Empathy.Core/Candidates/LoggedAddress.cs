using System.Runtime.InteropServices;

namespace Empathy.Core;

/// <summary>Phase 2 for one address in a batch analysis. It handles pre and post together, because each needs the other's moves.</summary>
internal sealed class LoggedAddress(Address address, TransitionLog[] logs, AnalysisOptions options, MeshSizes sizes)
{
    private readonly ExtendedAddress _pre = new(address, Side.Pre);
    private readonly ExtendedAddress _post = new(address, Side.Post);

    private LoggedTransitionList Leaving => field ??= new(logs, _pre);

    private LoggedTransitionList Joining => field ??= new(logs, _post);

    private Move[] LeavingStreaks => field ??= StreaksAt(_pre);

    private Move[] JoiningStreaks => field ??= StreaksAt(_post);

    public Candidate[] Candidates() => [.. Crowd(_pre), .. Crowd(_post), .. OfStreaks(_pre), .. OfStreaks(_post)];

    public IEnumerable<Moment> Moments() => Moments(_pre).Concat(Moments(_post));

    /// <summary>The transitions here with which a pair was cut off, stayed so, or came back.</summary>
    public IEnumerable<Transition> ChangesOfReach() =>
        new[] { Leaving, Joining }.SelectMany(list => list.ToArray().Select(list.TransitionOf)).Where(move => move.Reach != ReachChange.None);

    private IEnumerable<Moment> Moments(ExtendedAddress side)
    {
        var search = CrowdSearch(side);
        return search.Moments(Traceroute.EarliestTime, search.Find(Traceroute.EarliestTime), sizes)
            .Concat(StreakSearch(side).Moments(address, Traceroute.EarliestTime));
    }

    private IEnumerable<Candidate> Crowd(ExtendedAddress side)
    {
        if (LoggedTransitionList.CountIn(logs, side) <= Thresholds.Floor(options))
        {
            return [];
        }

        var own = side == _pre ? Leaving : Joining;
        return CrowdSearch(side).Find(Traceroute.EarliestTime).Select(found => found.Resolve(side, own.TransitionOf)!);
    }

    private IEnumerable<Candidate> OfStreaks(ExtendedAddress side) => StreaksOn(side.Side).Length == 0
        ? []
        : StreakSearch(side).Find(Traceroute.EarliestTime).Select(found => found.Resolve(side, TransitionOf)!);

    private CandidateSearch CrowdSearch(ExtendedAddress side) =>
        side == _pre ? new(side, options, Leaving, Joining) : new(side, options, Joining, Leaving);

    private StreakSearch StreakSearch(ExtendedAddress side) => new(side.Side, options, sizes, list => Read(list, side.Side), () => Joining);

    private Move[] StreaksOn(Side side) => side == Side.Pre ? LeavingStreaks : JoiningStreaks;

    private Move[] Read(StreakList list, Side owner)
    {
        var side = Core.StreakSearch.SideRead(list, owner);
        return Array.FindAll(StreaksOn(side), streak => Core.StreakSearch.Takes(list, owner, new MoveEdit(streak, side, IsPresent: true)));
    }

    /// <summary>The streaks of all logs, by end. Pair numbers are unique only within a log, so the log's index is encoded into them.</summary>
    private Move[] StreaksAt(ExtendedAddress side)
    {
        List<Move> streaks = [];
        for (var log = 0; log < logs.Length; log++)
        {
            foreach (var streak in logs[log].Streaks.At(side))
            {
                streaks.Add(streak with { Pair = (streak.Pair * logs.Length) + log });
            }
        }

        return Sequences.SortedBy<Move>(CollectionsMarshal.AsSpan(streaks), streak => streak.Window.End.Ticks).Items;
    }

    private Transition TransitionOf(Move streak)
    {
        var log = logs[streak.Pair % logs.Length];
        return streak.Signal == Signal.Lasting ? log.TransitionAt(streak.Index) : log.Streaks.DegradationAt(streak.Index);
    }
}
