namespace Empathy.Core;

/// <summary>
/// Batch analysis: runs the three phases on a whole set of traceroutes, on all cores, and merges the events into incidents.
/// </summary>
public sealed class Analysis
{
    /// <summary>Phase 1 splits the pairs into several chunks per core, so that the cores finish at about the same time.</summary>
    private const int SharesPerCore = 4;

    private const int LeastPairsPerShare = 16;

    private readonly TransitionLog[] _logs;
    private readonly MeshSizes _sizes;
    private readonly DateTime _latest;

    private Analysis(TracerouteSet traceroutes, AnalysisOptions options)
    {
        Options = options;
        _latest = traceroutes.Histories.Select(history => history.LatestTime).DefaultIfEmpty().Max();
        var histories = TrackedHistory.Of(traceroutes, options);
        _sizes = SizesOf(histories, options);
        var pairsPerShare = Math.Max(LeastPairsPerShare, 1 + (histories.Length / (SharesPerCore * Environment.ProcessorCount)));
        _logs = histories.Chunk(pairsPerShare).MapInParallel(Track);

        var candidates = AllAddresses.MapInParallel(address => At(address).Candidates()).SelectMany(found => found);
        var correlation = new Correlation(CorrelationState.Initial, candidates, [.. _logs.SelectMany(log => log.Streaks.Episodes)], options);
        var counts = CrossingTally.Count(_logs, (log, tally) => log.EnterInto(tally), correlation.Questions);
        var watchlist = new Watchlist(correlation.Flush(counts, Traceroute.LatestTime), options);
        var result = watchlist.Conclude(watchlist.Questions.MapInParallel(question => Relief.First(_logs.Select(log => log.Answer(question)))), _latest);
        Events = result.FinalEvents;
        Incidents = result.FinalIncidents;
    }

    /// <summary>The options that it ran with.</summary>
    public AnalysisOptions Options { get; }

    /// <summary>The output of phase 1, by start and then by pair.</summary>
    public IReadOnlyList<Transition> Transitions =>
        field ??= [.. _logs.SelectMany(log => log.Changes).OrderBy(t => t.Window.Start).ThenBy(t => t.Pair)];

    /// <summary>The number of transitions, without the cost of building them.</summary>
    internal int TransitionCount => _logs.Sum(log => log.ChangeCount);

    /// <summary>The output of phase 3, by start and then by id.</summary>
    public IReadOnlyList<InferredEvent> Events { get; }

    /// <summary>The incidents of every kind, by start and then by id.</summary>
    public IReadOnlyList<Incident> Incidents { get; }

    /// <summary>The same as <see cref="Events"/>.</summary>
    public IReadOnlyList<InferredEvent> AllEvents => Events;

    /// <summary>The same as <see cref="Incidents"/>.</summary>
    public IReadOnlyList<Incident> AllIncidents => Incidents;

    private IEnumerable<ExtendedAddress> Addresses => _logs.SelectMany(log => log.Addresses).Distinct();

    private IEnumerable<Address> AllAddresses =>
        _logs.SelectMany(log => log.Addresses.Concat(log.Streaks.Addresses)).Select(key => key.Address).Distinct();

    /// <summary>Analyses the traceroutes. Their order makes no difference.</summary>
    public static Analysis Run(TracerouteSet traceroutes, AnalysisOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(traceroutes);
        return new Analysis(traceroutes, options ?? new AnalysisOptions());
    }

    /// <summary>Every moment at which pairs left or joined the address, in time order, with why it was or was not reported.</summary>
    public IReadOnlyList<Moment> Explain(Address address)
    {
        ArgumentNullException.ThrowIfNull(address);
        var text = Options.Balancers.Representative(Options.Aliases.Representative(address)).Text;
        LoggedAddress[] places = [.. AllAddresses.Where(known => known.Text == text).Select(At)];
        return Explanation.WithIncidents(places.SelectMany(at => at.Moments()), Events, Incidents, places.SelectMany(at => at.ChangesOfReach()));
    }

    /// <summary>
    /// The address at which the most pairs changed together, whether or not that was reported. Needs at least one transition.
    /// </summary>
    internal (Address Address, int Pairs) LargestMove() =>
        Addresses.Select(a => (a.Address, Pairs: Sweep.MostActive(new LoggedTransitionList(_logs, a))))
            .OrderByDescending(move => move.Pairs).ThenBy(move => move.Address).First();

    private static MeshSizes SizesOf(TrackedHistory[] histories, AnalysisOptions options)
    {
        var counts = new PairCounts(options);
        foreach (var history in options.IsAuto ? histories : [])
        {
            history.CountInto(counts, options.MaxGap);
        }

        return new MeshSizes(counts.Steps);
    }

    private TransitionLog Track(TrackedHistory[] histories)
    {
        var log = new TransitionLog();
        var findings = new Findings();
        var memory = new PairMemory();
        foreach (var history in histories)
        {
            var tracker = new PairTracker(history.Pair, Options, memory);
            history.Feed(tracker, findings);
            tracker.Await(_latest.AddTicks(1), findings);
            tracker.Pause(findings.Transitions);
            findings.Episodes.AddRange(tracker.OpenGap(_latest) is { } gap ? [gap] : []);
            log.Add(history.Pair, findings, _sizes);
            findings.Clear();
        }

        return log;
    }

    private LoggedAddress At(Address address) => new(address, _logs, Options, _sizes);
}
