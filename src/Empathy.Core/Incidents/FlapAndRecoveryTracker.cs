using System.Collections.Immutable;

namespace Empathy.Core;

/// <summary>An incident into which repeated changes are being merged. Until a second change is merged in, it keeps its own kind.</summary>
/// <param name="Run">The id of the run, which is the sequence of changes back and forth.</param>
/// <param name="Incident">The changes so far.</param>
/// <param name="OpenUntil">The latest time at which another change can join.</param>
internal sealed record Flap(string Run, Incident Incident, DateTime OpenUntil);

/// <summary>Turns the changes that hurt nobody into incidents, in time order: links each recovery to what it undoes, and folds flapping.</summary>
internal sealed class FlapAndRecoveryTracker
{
    // How many changes back and forth count as flapping.
    private const int FastFlaps = 3;
    private const int SlowFlaps = 5;
    private const int SlowFlapsInSmallMesh = 9;

    private readonly List<PastChange> _past = [];
    private readonly Dictionary<Address, List<PastChange>> _pastAt = [];
    private readonly HashSet<string> _undone = [];
    private readonly Dictionary<string, Flap> _flaps;

    public FlapAndRecoveryTracker(IEnumerable<PastChange> past, IEnumerable<Flap> flaps)
    {
        _flaps = flaps.ToDictionary(flap => flap.Run);
        foreach (var change in past)
        {
            Remember(change);
        }
    }

    /// <summary>Adds the next change, and outputs the incidents that no later change can alter. Returns false if it is part of none.</summary>
    public bool Add(Change change, Func<bool, Incident> describe, List<Incident> output)
    {
        var now = change.Summary;
        var related = Related(now);
        if (now.Kind == IncidentKind.Recovery)
        {
            return AddEndOfOutage(change, related, describe, output);
        }

        bool IsContinued(PastChange past) => !past.Kind.IsHarm() && now.Time - past.Time <= past.Memory && now.Continues(past, change.IsInSmallMesh);
        if (related.Find(IsContinued) is { } previous)
        {
            var isFast = now.Time - previous.PreviousTime <= (now.IsLocal ? Robust.FlapMemory : Robust.FastFlap);
            var changesInRun = previous.Position + 2;
            var slowFlaps = change.IsInSmallMesh ? SlowFlapsInSmallMesh : SlowFlaps;
            var flaps = changesInRun >= (isFast ? FastFlaps : slowFlaps);
            now = now with { Run = previous.Run, Position = previous.Position + 1, PreviousTime = previous.Time };
            if (_flaps.TryGetValue(now.Run, out var open) && now.Time <= open.OpenUntil && open.Incident.Changes < Robust.MaxFlaps)
            {
                _flaps[now.Run] = new Flap(now.Run, Fold(open.Incident, describe(false)), now.Time + now.Memory);
                Remember(now with { Kind = IncidentKind.Flapping, Undoes = [open.Incident.Id] });
                return true;
            }

            if (flaps || open is not null)
            {
                output.AddRange(open is null ? [] : [open.Incident]);
                _flaps[now.Run] = new Flap(now.Run, Link(change, now, related, describe), now.Time + now.Memory);
                return true;
            }
        }

        output.Add(Link(change, now, related, describe));
        return true;
    }

    /// <summary>Remembers harm that is reported, for its recovery. Returns how many such incidents began at its place in the week before.</summary>
    public int AddHarm(PastChange harm)
    {
        var repeats = Recent(_pastAt.GetValueOrDefault(harm.Place!) ?? [], harm.Time).Count(past => past.Kind == harm.Kind && past.Place == harm.Place);
        Remember(harm);
        return repeats;
    }

    /// <summary>True if a silence of the source has been reported from this time on. Each further one of its pairs would prove it again.</summary>
    public bool HasSilence(Address source, DateTime since) =>
        _pastAt.GetValueOrDefault(source)?.FindLast(past => past.Kind == IncidentKind.Silence)?.Took.Start >= since;

    /// <summary>Outputs the flapping incidents that can no longer grow, given that no further change will come before this time.</summary>
    public void Close(DateTime time, List<Incident> output)
    {
        foreach (var flap in _flaps.Values.Where(flap => flap.OpenUntil < time).ToList())
        {
            output.Add(flap.Incident);
            _flaps.Remove(flap.Run);
        }
    }

    /// <summary>For each incident that a remembered recovery undid, when the last of that recovery's pairs was back.</summary>
    public Dictionary<string, DateTime> UndoneAt()
    {
        var ended =
            from recovery in _past
            where recovery.Kind == IncidentKind.Recovery
            from id in recovery.Undoes
            select (id, recovery.Took.End);
        return ended.DistinctBy(one => one.id).ToDictionary();
    }

    /// <summary>The state to keep for the changes at or after this time.</summary>
    public (ImmutableArray<PastChange> Past, ImmutableArray<Flap> Flaps) Remembered(DateTime time) =>
        ([.. _past.Where(past => time - past.Time <= Robust.Memory)], [.. _flaps.Values.OrderBy(flap => flap.Run, StringComparer.Ordinal)]);

    private static Incident Fold(Incident first, Incident next) => first with
    {
        Kind = IncidentKind.Flapping,
        Type = EventType.Unknown,
        Window = new Window(first.Window.Start, Sequences.Max(first.Window.End, next.Window.End)),
        Transitions = next.Scope.Except(first.Scope).Any() ? Report.OnePerPair(first.Transitions.Concat(next.Transitions)) : first.Transitions,
        Events = [.. first.Events, .. next.Events],
        Changes = first.Changes + 1,
        Severity = first.Severity > next.Severity ? first.Severity : next.Severity,
        Recovers = null,
        AlsoRecovers = [],
        Duration = null,
    };

    /// <summary>
    /// Pairs that reach their destinations again undo their outage, unless they do so on another path. With no outage to name, as after one
    /// that has come again, there is nothing to report.
    /// </summary>
    private bool AddEndOfOutage(Change change, List<PastChange> related, Func<bool, Incident> describe, List<Incident> output)
    {
        var now = change.Summary;
        var undone = Undone(change, now, related);
        if (undone.Count > 0)
        {
            var isOnBackup = undone[0] is { Kind: IncidentKind.Outage } outage && 2 * outage.Left.Count(now.Joined.Contains) < outage.Left.Length
                && 2 * now.Joined.Count(outage.Left.Contains) < now.Joined.Length
                && !change.Transitions.Any(back => back.Before.Length >= back.After.Length - 1 || (outage.Place is { } place && back.After.Contains(place)));
            output.Add(Link(now, isOnBackup ? [] : undone, related, describe));
        }

        return undone.Count > 0;
    }

    private Incident Link(Change change, PastChange now, List<PastChange> related, Func<bool, Incident> describe) =>
        Link(now, Undone(change, now, related), related, describe);

    /// <summary>Builds the change's incident. It is a recovery if it undoes earlier changes, and then names the latest of them first.</summary>
    private Incident Link(PastChange now, List<PastChange> undone, List<PastChange> related, Func<bool, Incident> describe)
    {
        var kind = undone.Count == 0 ? IncidentKind.Reroute : IncidentKind.Recovery;
        var latest = undone.FirstOrDefault();
        Remember(now with { Kind = kind, Undoes = [.. undone.Select(past => past.Id)] });
        return describe(kind == IncidentKind.Recovery) with
        {
            Kind = kind,
            Recovers = latest?.Id,
            AlsoRecovers = [.. undone.Skip(1).Select(past => past.Id)],
            Duration = now.Took.End - latest?.Took.Start,
            Repeats = kind == IncidentKind.Recovery ? 0 : related.Count(past => past.Kind == IncidentKind.Reroute),
        };
    }

    /// <summary>
    /// The earlier changes that this one undoes. There can be several, because pairs that failed in steps can recover at once.
    /// </summary>
    private List<PastChange> Undone(Change change, PastChange now, List<PastChange> related)
    {
        var open = related.FindAll(past => past.Kind is IncidentKind.Outage or IncidentKind.Reroute && !_undone.Contains(past.Id));
        if (open.Count == 0)
        {
            return [];
        }

        var main = open.Find(past => now.CanUndo(past) && now.Returns(past));
        var transitions = change.Transitions.ToLookup(transition => transition.Pair.Tracked.Hash);

        // A pair's return undoes only the latest change that moved it away.
        HashSet<ulong> returning = [.. main?.Pairs ?? []];
        List<PastChange> undone = main is null ? [] : [main];
        foreach (var past in open)
        {
            if (past.ShareOfPairsIn(returning) < 0.5 && now.TakesBack(past, transitions))
            {
                undone.Add(past);
                returning.UnionWith(past.Pairs);
            }
        }

        // A change in which only a few pairs go back is a reroute of its own.
        var isMostlyReturn = main is not null || now.Kind == IncidentKind.Recovery || now.ShareOfPairsIn(returning) >= 0.5;
        return isMostlyReturn ? undone : [];
    }

    /// <summary>The remembered changes that share a main address with this one, latest first.</summary>
    private List<PastChange> Related(PastChange now) =>
        [.. now.Left.Concat(now.Joined)
            .SelectMany(address => _pastAt.TryGetValue(address, out var changes) ? Recent(changes, now.Time) : [])
            .DistinctBy(past => past.Id)
            .OrderByDescending(past => past.Time).ThenBy(past => past.Id, StringComparer.Ordinal)];

    private static IEnumerable<PastChange> Recent(List<PastChange> changes, DateTime time) =>
        changes.Skip(changes.FirstWhere(past => time - past.Time <= Robust.Memory));

    private void Remember(PastChange change)
    {
        _past.Add(change);
        _undone.UnionWith(change.Undoes);
        foreach (var address in change.Left.Concat(change.Joined).Append(change.Place).OfType<Address>().Distinct())
        {
            _pastAt.GetOrNew(address).Add(change);
        }
    }
}
