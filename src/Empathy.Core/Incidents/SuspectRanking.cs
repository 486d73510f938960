namespace Empathy.Core;

/// <summary>Ranks the addresses of a change of paths. The cause is left (or joined) by most of the pairs, and crossed by no other.</summary>
internal sealed class SuspectRanking
{
    private readonly Change _change;
    private readonly ExtendedAddress[] _shortlist;
    private readonly Method _method;

    public SuspectRanking(Change change, Method method)
    {
        _change = change;
        _method = method;
        _shortlist = method == Method.Paper
            ? [.. change.Candidates.Select(c => c.Address).OrderByDescending(change.Moves.Pairs).DistinctBy(a => a.Address)]
            : [.. change.Moves.Ranked(Side.Pre).Take(Robust.Shortlist), .. change.Moves.Ranked(Side.Post).Take(Robust.Shortlist)];
    }

    /// <summary>What the ranking needs to know from the crossing counter.</summary>
    public IEnumerable<CrossingQuestion> Questions =>
        _shortlist.Select(address => new CrossingQuestion(address.Address, _change.Window.Middle));

    /// <summary>Ranks the suspects. For a recovery, the type is always up and the addresses that were joined are preferred.</summary>
    public (EventType Type, Suspect[] Suspects) Rank(IReadOnlyDictionary<CrossingQuestion, Crossings> crossingsAt, bool isRecovery)
    {
        var offTime = _change.Transitions.Where(t => !t.Window.Contains(_change.Window.Middle)).ToArray();
        var scored = _shortlist.Select(address => Score(address, Evidence(address.Address, crossingsAt, offTime))).ToArray();
        if (_method == Method.Paper)
        {
            return (_change.Events[0].Type, [.. scored.OrderByDescending(s => s.Score).Select(s => s.Suspect)]);
        }

        var left = scored.Where(s => s.Suspect.Role == SuspectRole.Left).Select(s => s.Score).DefaultIfEmpty().Max();
        var joined = scored.Where(s => s.Suspect.Role == SuspectRole.Joined).Select(s => s.Score).DefaultIfEmpty().Max();
        var type = isRecovery ? EventType.Up
            : left > joined ? EventType.Down
            : joined > left ? EventType.Up
            : EventType.Unknown;

        // What pairs left outranks what they joined, since a detour is an effect. In a recovery it is the other way round. A repair can be
        // taken for a failure, so from the third place on, much better evidence on the other side counts too.
        var leading = isRecovery ? SuspectRole.Joined : SuspectRole.Left;
        var ranked = scored.Select(s => (s.Suspect, Score: s.Suspect.Role == leading ? s.Score : s.Score / 2)).OrderByDescending(s => s.Score).ToArray();
        var strong = ranked.Where(s => s.Score >= ranked[0].Score * Robust.LeastShareOfBestScore || s.Score == (isRecovery ? joined : left)).Select(s => s.Suspect);
        var suspects = strong.Where(suspect => suspect.Role == leading).Take(2).Concat(strong);
        return (type, [.. suspects.DistinctBy(s => s.Address.Text).Take(Robust.MaxSuspects)]);
    }

    private (Suspect Suspect, double Score) Score(ExtendedAddress address, Crossings crossings)
    {
        var moves = _change.Moves;
        double pairs = moves.Pairs(address);
        var roleIfMoved = address.Side == Side.Pre ? SuspectRole.Left : SuspectRole.Joined;
        var role = pairs == 0 ? SuspectRole.Junction : roleIfMoved;
        var along = address.Side == Side.Pre ? crossings.Left : crossings.Joined;
        var purity = along / Math.Max(1.0, crossings.Left + crossings.Joined + crossings.Still);

        // Every hop beyond a break disappears with it, so in an outage or recovery the first of those hops weighs most.
        var weight = moves.Kind == IncidentKind.Reroute ? pairs : (pairs / 4) + moves.FirstBeyondBreak(address.Address);
        return (new Suspect(address.Address, role, crossings.Left, crossings.Joined, crossings.Still), weight * purity * purity);
    }

    /// <summary>
    /// The crossing counts at the middle of the change's window, corrected for its pairs that moved a little earlier or later.
    /// </summary>
    private Crossings Evidence(Address address, IReadOnlyDictionary<CrossingQuestion, Crossings> crossingsAt, Transition[] offTime)
    {
        var time = _change.Window.Middle;
        var counts = crossingsAt[new CrossingQuestion(address, time)];
        foreach (var transition in offTime)
        {
            var (before, after) = (transition.Before.Contains(address), transition.After.Contains(address));
            if (before != after)
            {
                var countedAsStill = before == (time < transition.Window.Start);
                counts += new Crossings(before ? 1 : 0, after ? 1 : 0, countedAsStill ? -1 : 0);
            }
        }

        return counts with { Still = Math.Max(0, counts.Still) };
    }
}
