namespace Empathy.Core;

/// <summary>One cause can show both as a change at some addresses and as episodes of pairs. This decides which incident it becomes.</summary>
/// <param name="changes">All changes.</param>
/// <param name="episodes">All episodes.</param>
/// <param name="reroutes">The reported changes of path, also those that are final.</param>
/// <param name="options">The options.</param>
internal sealed class Overlap(IEnumerable<Change> changes, IEnumerable<Episode> episodes, IEnumerable<Detour> reroutes, AnalysisOptions options)
{
    /// <summary>The first miss of each outage that pairs have proven, soon enough for a change to wait for.</summary>
    private Dictionary<(Pair, DateTime), bool> IsProvenFrom => field ??= episodes
        .Where(episode => episode.Signal == Signal.Reach && episode.ProvenAt - episode.Transition.Window.End <= Robust.StreakLimit(options))
        .GroupBy(episode => StartOf(episode.Transition)).ToDictionary(same => same.Key, same => same.Any(episode => !episode.NeedsCompany));

    private HashSet<(Pair, DateTime)> LostInCrowds => field ??=
    [
        .. changes.Where(change => change.Events.Count > 0 && change.IsLargePart(change.Transitions.Count(t => t.LosesReach)))
            .SelectMany(change => change.Transitions).Where(t => t.LosesReach).Select(StartOf),
    ];

    private ILookup<Address, DateTime> Joined => field ??=
        reroutes.SelectMany(past => past.Joined.Select(address => (address, past.Time))).ToLookup(join => join.address, join => join.Time);

    private ILookup<Pair, Episode> Series => field ??=
        episodes.Where(episode => episode is { Signal: Signal.Reach, FirstBegan: not null }).ToLookup(episode => episode.Transition.Pair.Tracked);

    private Dictionary<Address, DateTime[]> ProofsAt => field ??=
        (from episode in episodes
         where episode.Signal == Signal.Reach
         from key in Occurrence.KeysOf(episode.Transition, Signal.Reach)
         group episode.ProvenAt by key).ToDictionary(times => times.Key, times => times.Order().ToArray());

    /// <summary>Counts the episodes that share an address with one pair's outage, and are proven within a round after it.</summary>
    public Occurrence WithCompany(Occurrence ofPair)
    {
        var until = ofPair.Time + Sequences.Min(ofPair.Round, Robust.StreakLimit(options));
        int CountAt(Address key) => ProofsAt[key].FirstWhere(time => time > until) - ProofsAt[key].FirstWhere(time => time >= ofPair.Time);
        return ofPair.Signal == Signal.Reach ? ofPair with { Company = ofPair.Keys.Max(CountAt) } : ofPair;
    }

    /// <summary>Misses count as loss too. That is reported only for many pairs, and if most are in no outage. Those of a few add up to one.</summary>
    public bool IsPartOfOutage(Change change)
    {
        var isFew = change.Transitions.Count <= HarmRules.ManyPairs;
        return change.Degradation == IncidentKind.Loss
            && 2 * change.Transitions.Count(lossy => (isFew && lossy.Degradation!.Onset is null) || IsInOutage(lossy)) > change.Transitions.Count;
    }

    /// <summary>A failure that reroutes most of its pairs and cuts the rest off is their outage. Null if too few have proven that.</summary>
    public Occurrence? OutageIn(Change change)
    {
        Transition[] lost = [.. change.Transitions.Where(t => t.LosesReach && IsProvenFrom.GetValueOrDefault(StartOf(t)) && !LostInCrowds.Contains(StartOf(t)))];
        var isEnough = lost.Length >= HarmRules.LeastShareAffected * change.Transitions.Count && (options.IsAuto || lost.Length > options.Threshold);
        return isEnough ? Occurrence.Of(change, Signal.Reach, lost) : null;
    }

    /// <summary>True for delay that came with a new path, if a reported change has moved pairs onto that path just then.</summary>
    public bool IsPartOfReroute(Episode episode)
    {
        var around = episode.Transition.Window.Widen(episode.Round * HarmRules.RoundsTogether(Signal.Reach));
        return episode.Signal == Signal.Delay
            && episode.Transition.After.Addresses().Any(address => Joined[address].Any(around.Contains));
    }

    private bool IsInOutage(Transition lossy) => IsProvenFrom.ContainsKey(StartOf(lossy)) || LostInCrowds.Contains(StartOf(lossy))
        || Series[lossy.Pair.Tracked].Any(series =>
            series.FirstBegan!.Value.End <= lossy.Window.End && lossy.Window.End <= series.ProvenAt && series.ProvenAt - lossy.Window.End <= Robust.StreakLimit(options));

    private static (Pair, DateTime) StartOf(Transition transition) => (transition.Pair.Tracked, transition.Window.End);
}
