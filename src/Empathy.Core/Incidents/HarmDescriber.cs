namespace Empathy.Core;

/// <summary>Describes a group of hurt pairs as an incident: its suspects, its severity and its side.</summary>
internal sealed class HarmDescriber(HarmGroup group)
{
    /// <summary>Suspects within this share of the best score are equally good, and the first along the path leads.</summary>
    private const double AsGood = 0.8;

    private readonly Transition[] _members = [.. group.Members.OrderBy(member => member.Pair)];

    /// <summary>The addresses whose pairs must be counted for an occurrence. What all hurt pairs share is on the paths of the first.</summary>
    public static IEnumerable<Address> AddressesToCount(Occurrence occurrence, bool withSuspects, bool withCensus)
    {
        var transitions = occurrence.Transitions;
        if (occurrence.Signal == Signal.Silence)
        {
            return [];
        }

        var suspects = withSuspects ? Votes(transitions, t => Occurrence.KeysOf(t, occurrence.Signal)).Select(vote => vote.Address) : [];
        return suspects.Concat(withCensus ? SeverityRule.CensusFor(transitions) : []);
    }

    /// <summary>True if it is enough for a report.</summary>
    public static bool IsReported(HarmGroup group, AnalysisOptions options)
    {
        if (!options.IsAuto && group.Members.Count <= options.Threshold)
        {
            return false;
        }

        return group.IsProven || (group.Signal != Signal.Reach && group.Members.Count > 1 && new HarmDescriber(group).HitsEnoughAtFirstSuspect());
    }

    /// <summary>The incident, and its event unless it has those of a crowd.</summary>
    public (Incident Incident, InferredEvent? OwnEvent) Describe()
    {
        var suspects = Suspects();
        var kind = group.Signal.Kind();
        var window = group.NarrowedWindow();
        Address[] addresses = [.. suspects.Select(suspect => suspect.Address)];
        var ownEvent = group.Events.Count > 0 ? null : new InferredEvent
        {
            Id = $"e{group.Id[1..]}",
            Window = window,
            Type = EventType.Down,
            Addresses = addresses,
            Transitions = _members,
            Degradation = kind == IncidentKind.Outage ? null : kind,
        };
        var incident = new Incident
        {
            Id = group.Id,
            Window = window,
            Type = EventType.Down,
            Addresses = addresses,
            Transitions = _members,
            Kind = kind,
            State = IncidentState.Final,
            Suspects = suspects,
            Events = ownEvent is null ? [.. group.Events] : [ownEvent.Id],
            Changes = group.Changes,
            LastBegan = group.LastBegan,
            IsDaily = group.IsDaily,
            Repeats = group.Repeats ?? 0,
            Severity = IsMajor() ? Severity.Major : Severity.Minor,
            Where = Where(),
        };
        return (incident, ownEvent);
    }

    /// <summary>Counts the pairs for each address. Addresses with the most pairs come first, then those nearest the sources.</summary>
    private static Vote[] Votes(IEnumerable<Transition> transitions, Func<Transition, IEnumerable<Address>> addresses) =>
    [
        .. (from transition in transitions
            from address in addresses(transition)
            group transition.Before.IndexOf(address) by address into depths
            let vote = new Vote(depths.Key, depths.Count(), depths.Average())
            orderby vote.Pairs descending, vote.Depth, vote.Address
            select vote).Take(Robust.Shortlist),
    ];

    private int PairsAt(Address census) => group.Counts.GetValueOrDefault(census).Still;

    private bool IsMajor() => group.Signal switch
    {
        Signal.Silence => group.IsCutOff || _members.Length >= HarmRules.ShareOfFewSources * PairsAt(Census.Mesh),
        Signal.Loss => SeverityRule.IsMajor([.. _members.Where(member => member.Degradation!.LossDuring >= HarmRules.LeastLoss)], PairsAt),
        Signal.Delay => SeverityRule.IsMajor([.. _members.Where(SeverityRule.IsMuchSlower)], PairsAt),
        _ => SeverityRule.IsMajor(_members, PairsAt),
    };

    /// <summary>A side is to blame if it is the only one that the pairs have in common, and at least half of its own pairs are hit.</summary>
    private Whereabouts? Where()
    {
        var first = _members[0].Pair;
        var sources = _members.DistinctBy(member => member.Pair.Origin).Count();
        var destinations = _members.DistinctBy(member => member.Pair.Tracked.Target).Count();
        var isAllOfSource = sources == 1 && 2 * _members.Length >= PairsAt(Census.OfSource(first));
        var isAllOfDestination = destinations == 1 && 2 * _members.Length >= PairsAt(Census.OfDestination(first));
        var beginsAtDestination = Array.TrueForAll(_members, member => (member.Degradation?.Onset ?? member.Pre.FirstOrDefault()) == member.Pair.Target);
        return (sources, destinations) switch
        {
            _ when group.Signal == Signal.Silence => Whereabouts.Source,
            _ when isAllOfDestination && (sources > 1 || beginsAtDestination) => Whereabouts.Destination,
            _ when isAllOfSource && (destinations > 1 || _members[0].After.Length == 0) => Whereabouts.Source,
            ( > 1, > 1) => Whereabouts.Network,
            (1, > 1) when !beginsAtDestination => Whereabouts.Network,
            _ => null,
        };
    }

    private Suspect[] Suspects()
    {
        var suspects = group.Signal switch
        {
            Signal.Silence => [.. Votes(_members, member => [member.Pair.Origin]).Select(vote => SuspectOf(vote, SuspectRole.Silent))],
            Signal.Reach => LostAddresses(),
            _ => Onsets(),
        };
        return [.. suspects.DistinctBy(suspect => suspect.Address.Text).Take(Robust.MaxSuspects)];
    }

    /// <summary>A suspect is an address that the hurt pairs lost and that no other pair still crosses. The hop at which most end comes second.</summary>
    private List<Suspect> LostAddresses()
    {
        var lost = Votes(_members, member => member.Pre.IsEmpty ? [member.Pair.Target] : member.Pre)
            .Select(vote => (vote.Depth, Suspect: new Suspect(vote.Address, SuspectRole.Left, vote.Pairs, 0, StillCrossing(vote.Address))))
            .Select(one => (one.Depth, one.Suspect, Score: one.Suspect.Left * Math.Pow((double)one.Suspect.Left / (one.Suspect.Left + one.Suspect.Still), 2)))
            .ToArray();
        var best = lost.Max(one => one.Score);
        List<Suspect> suspects =
        [
            .. from one in lost
               where one.Score >= best * Robust.LeastShareOfBestScore
               orderby Math.Min(one.Score, best * AsGood) descending, one.Depth
               select one.Suspect,
        ];
        if (2 * suspects[0].Left < _members.Length && _members.DistinctBy(member => member.Pair.Origin).Count() == 1)
        {
            // The paths of a lossy source end anywhere. What they all cross says more.
            var shared = Votes(_members, member => member.Before.Addresses()).Where(vote => vote.Pairs == _members.Length).Reverse();
            suspects.InsertRange(0, shared.Select(vote => new Suspect(vote.Address, SuspectRole.Shared, 0, 0, vote.Pairs) { Affected = vote.Pairs }));
        }
        else if (Votes(_members, member => Occurrence.LastHopOf(member) is { } last ? [last] : []) is [var end, ..] && 2 * end.Pairs >= _members.Length)
        {
            var counts = group.Counts.GetValueOrDefault(end.Address);
            suspects.Insert(1, new Suspect(end.Address, SuspectRole.LastAnswering, 0, 0, Math.Max(counts.Still + counts.Joined, end.Pairs)));
        }

        return suspects;
    }

    /// <summary>The pairs that crossed it when they were counted, without those that lost it only later.</summary>
    private int StillCrossing(Address address)
    {
        var lostLater = _members.Count(member => member.Window.Start > group.CountedAt && group.LastBegan is null && member.Pre.Contains(address));
        return Math.Max(0, group.Counts.GetValueOrDefault(address).Still - lostLater);
    }

    /// <summary>
    /// Ranks addresses by how many pairs have their onset there. Without per-hop times, it prefers those that most of the hurt pairs cross
    /// and few others do.
    /// </summary>
    private List<Suspect> Onsets()
    {
        var onsets = Votes(_members, member => member.Degradation!.Onset is { } onset ? [onset] : []);
        var ofOnsets = onsets.Select(vote => (Suspect: SuspectOf(vote, SuspectRole.FirstAffected), Score: (double)vote.Pairs));
        var ofShared = Votes(_members, member => member.Degradation!.Onset is null ? member.Post : [])
            .Select(vote => SuspectOf(vote, SuspectRole.Shared)).Select(one => (Suspect: one, Score: one.Affected * Math.Pow(ShareHit(one, one.Affected), 2)));
        var ranked = ofOnsets.Concat(ofShared).OrderByDescending(one => one.Score).ToArray();
        var suspects = ranked.Where(one => one.Score >= ranked[0].Score * Robust.LeastShareOfBestScore).Select(one => one.Suspect).ToList();
        if (onsets is [var first, ..])
        {
            var before = Votes(_members.Where(member => member.Degradation!.Onset == first.Address), member => member.Post.TakeWhile(a => a != first.Address).TakeLast(1));
            suspects.InsertRange(Math.Min(2, suspects.Count), before.Take(1).Select(vote => SuspectOf(vote, SuspectRole.LastUnaffected)));
        }

        return suspects;
    }

    private Suspect SuspectOf(Vote vote, SuspectRole role)
    {
        var counts = group.Counts.GetValueOrDefault(vote.Address);
        return new Suspect(vote.Address, role, counts.Left, counts.Joined, Math.Max(0, counts.Still)) { Affected = vote.Pairs };
    }

    private bool HitsEnoughAtFirstSuspect() =>
        Onsets() is [var first, ..] && ShareHit(first, _members.Count(member => member.Before.Contains(first.Address))) >= HarmRules.LeastShareAffected;

    private static double ShareHit(Suspect suspect, int hit) => (double)hit / Math.Max(hit, suspect.Still + Math.Max(suspect.Left, suspect.Joined));

    private readonly record struct Vote(Address Address, int Pairs, double Depth);
}
