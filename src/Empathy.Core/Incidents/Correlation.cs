using System.Collections.Immutable;

namespace Empathy.Core;

/// <summary>The state that one <see cref="Correlation"/> passes to the next. Immutable, so it can be kept as a checkpoint.</summary>
/// <param name="FinalBefore">The changes before this time have been reported as final.</param>
/// <param name="KeepFrom">The next correlation needs the candidates that start at or after this time, and the crossing counter from then on.</param>
/// <param name="FlushedAt">The candidates that end at or before this time were reported by a flush.</param>
/// <param name="Past">Recent final changes, oldest first.</param>
/// <param name="Flaps">Flapping incidents that can still grow.</param>
internal sealed record CorrelationState(
    DateTime FinalBefore, DateTime KeepFrom, DateTime FlushedAt, ImmutableArray<PastChange> Past, ImmutableArray<Flap> Flaps)
{
    /// <summary>Harm that can still grow, or come again.</summary>
    public ImmutableArray<HarmGroup> Harm { get; init; } = [];

    /// <summary>The recent final changes that hurt nobody. Delay that one of them explains can be proven much later.</summary>
    public ImmutableArray<Detour> Detours { get; init; } = [];

    /// <summary>The harm that began before this time was judged by a release that had no episodes.</summary>
    public DateTime JudgedBefore { get; init; } = Traceroute.EarliestTime;

    /// <summary>The incidents that are still watched, because their end is not final yet.</summary>
    public ImmutableArray<Watch> Watches { get; init; } = [];

    public static CorrelationState Initial { get; } =
        new(Traceroute.EarliestTime, Traceroute.EarliestTime, Traceroute.EarliestTime, [], []);
}

/// <summary>When a change moved pairs, and the main addresses that they joined.</summary>
internal readonly record struct Detour(DateTime Time, ImmutableArray<Address> Joined);

/// <summary>The outcome of a <see cref="Correlation"/>. Each list is in output order.</summary>
/// <param name="Next">The state for the next correlation. Store it together with the final reports, which are returned only once.</param>
/// <param name="FinalEvents">The events that have just become final.</param>
/// <param name="FinalIncidents">The incidents that have just become final.</param>
/// <param name="ProvisionalEvents">All events that are not final yet.</param>
/// <param name="ProvisionalIncidents">All incidents that are not final yet.</param>
internal sealed record CorrelationResult(
    CorrelationState Next, InferredEvent[] FinalEvents, Incident[] FinalIncidents,
    InferredEvent[] ProvisionalEvents, Incident[] ProvisionalIncidents)
{
    /// <inheritdoc cref="FlapAndRecoveryTracker.UndoneAt"/>
    public IReadOnlyDictionary<string, DateTime> UndoneAt { get; init; } = ImmutableDictionary<string, DateTime>.Empty;

    /// <summary>
    /// How each incident stands that was final already and is still watched. Until that is settled, it can also go back. One that is no
    /// longer listed keeps the last value.
    /// </summary>
    public IReadOnlyDictionary<string, Standing> StandingOfEarlier { get; init; } = ImmutableDictionary<string, Standing>.Empty;
}

/// <summary>
/// Runs phase 3 on the candidates of all addresses, and forms incidents from those and the episodes. A batch analysis needs one correlation. The server runs a sequence
/// of them, each from the state of the last. To use it, construct it, get the answers to its <see cref="Questions"/> from the crossing
/// counter, call <c>Conclude</c> or <see cref="Flush"/>, and pass the result through a <see cref="Watchlist"/>.
/// </summary>
internal sealed class Correlation
{
    private readonly CorrelationState _state;
    private readonly AnalysisOptions _options;
    private readonly Candidate[] _candidates;
    private readonly List<Change> _changes;
    private readonly Detour[] _detours;
    private readonly Evidence[] _open;
    private readonly Silences _silences;
    private readonly ChangeDescriber[] _toCount;

    /// <param name="state">What the last correlation left.</param>
    /// <param name="candidates">The candidates of all addresses.</param>
    /// <param name="episodes">The episodes of all pairs.</param>
    /// <param name="options">The options.</param>
    /// <param name="merging">Pass the same one to each correlation of a sequence, so that they skip what has not changed.</param>
    /// <param name="reusesCounts">
    /// True to ask for the crossing counts of new changes only. The others may then be out of date, so nothing must become final.
    /// </param>
    public Correlation(
        CorrelationState state, IEnumerable<Candidate> candidates, IReadOnlyCollection<Episode> episodes, AnalysisOptions options,
        IncrementalMerging? merging = null, bool reusesCounts = false)
    {
        _state = state;
        _options = options;
        _candidates =
            [.. candidates.Where(candidate => candidate.Window.Start >= state.KeepFrom && candidate.Window.End > state.FlushedAt)];
        _changes = merging?.Merge(_candidates) ?? Merging.Merge(_candidates, options);
        var changes = _changes.Where(change => change.Events.Count > 0 && change.Window.Middle >= state.FinalBefore)
            .OrderBy(change => change.Id, StringComparer.Ordinal)
            .MapInParallel(change => change.Describer ??= new ChangeDescriber(change, options));
        _detours = [.. changes.Where(change => change.Harm is null).Select(change => new Detour(change.Change.Summary.Time, change.Change.Summary.Joined))];
        _silences = new Silences([.. episodes.Where(episode => episode.Signal == Signal.Silence)]);
        var overlap = new Overlap(_changes, episodes, state.Detours.Concat(_detours), options);
        var ofChanges =
            from change in changes
            where !overlap.IsPartOfOutage(change.Change)
            select new Evidence(change.Change.Window.Middle, change, change.Harm ?? overlap.OutageIn(change.Change));
        var ofPairs =
            from episode in Unreported(episodes, state)
            where !overlap.IsPartOfReroute(episode)
            select new Evidence(episode.ProvenAt, null, overlap.WithCompany(Occurrence.Of(episode)));
        _open = [.. ofChanges.Concat(ofPairs).OrderBy(evidence => evidence.Time)];
        _toCount = Array.FindAll(changes, change => !reusesCounts || !change.HasCounts);
        Questions = [.. _toCount.SelectMany(change => change.Questions).Concat(QuestionsOfHarm()).Distinct()];
    }

    public IReadOnlyList<CrossingQuestion> Questions { get; }

    /// <summary>
    /// Forms the reports. The candidates that start before <paramref name="settledBefore"/> must be final, and so must the
    /// crossing counts up to that time.
    /// </summary>
    public CorrelationResult Conclude(IReadOnlyList<Crossings> answers, DateTime settledBefore)
    {
        var finalBefore = Sequences.Max(_state.FinalBefore, EarliestAffected(settledBefore));

        // A final candidate can still eliminate one that is not final. The robust method puts both in one change. The paper's method does
        // not, so it must keep candidates from one step further back.
        var needed = _options.Method == Method.Paper ? EarliestAffected(EarliestAffected(finalBefore)) : EarliestAffected(finalBefore);
        var next = _state with { FinalBefore = finalBefore, KeepFrom = Sequences.Max(_state.KeepFrom, needed) };
        return Conclude(answers, next, _open.FirstWhere(open => open.Time >= finalBefore), finalBefore);
    }

    /// <summary>
    /// Makes every report final. No candidate ends after <paramref name="latest"/>, the time of the last traceroute.
    /// A change between that traceroute and later ones is still found by the next correlation.
    /// </summary>
    public CorrelationResult Flush(IReadOnlyList<Crossings> answers, DateTime latest)
    {
        var from = Sequences.Max(_state.FinalBefore, latest - _options.MaxGap);
        var next = _state with { FinalBefore = from, KeepFrom = from, FlushedAt = Sequences.Max(_state.FlushedAt, latest) };
        return Conclude(answers, next, _open.Length, DateTime.MaxValue);
    }

    private CorrelationResult Conclude(IReadOnlyList<Crossings> answers, CorrelationState next, int finalCount, DateTime calmUntil)
    {
        var crossingsAt = Questions.Zip(answers).ToDictionary();
        Array.ForEach(_toCount, open => open.SetCounts(crossingsAt));
        var builder = new IncidentBuilder(_state, _silences, _options, question => crossingsAt[question]);
        var final = builder.Add(_open.AsSpan(..finalCount), calmUntil);
        var detours = _state.Detours.Concat(_detours.Where(detour => detour.Time < calmUntil));
        next = builder.Save(next with { Detours = [.. detours.Where(detour => next.FinalBefore - detour.Time <= Robust.Memory)] });
        var provisional = builder.Add(_open.AsSpan(finalCount..), DateTime.MaxValue);
        return new CorrelationResult(
            next,
            Report.InOrder(final.Events),
            Report.InOrder(final.Incidents),
            Report.InOrder(provisional.Events),
            Report.InOrder(provisional.Incidents.Select(incident => incident with { State = IncidentState.Provisional })))
        {
            UndoneAt = builder.UndoneAt,
        };
    }

    /// <summary>
    /// The earliest start of any change or candidate that can still be affected by candidates starting at or after the time.
    /// </summary>
    private DateTime EarliestAffected(DateTime time) =>
        _changes.Select(change => change.Span).Concat(_candidates.Select(candidate => candidate.Window))
            .Where(window => window.End >= time).Select(window => window.Start).Append(time).Min();

    /// <summary>The proven episodes that are not part of a final report, in a fixed order. A flush can report a pair before its own proof.</summary>
    private static IEnumerable<Episode> Unreported(IEnumerable<Episode> episodes, CorrelationState state)
    {
        var flushed = state.Watches.Where(watch => watch.IsFinal && watch.Began <= state.FlushedAt).SelectMany(watch => watch.Pairs)
            .Select(pair => (pair.Question.Pair, pair.Question.Signal, pair.Question.Since)).ToHashSet();
        return episodes.Where(episode => episode.IsProven && episode.ProvenAt >= state.FinalBefore && episode.ProvenAt > state.FlushedAt)
            .Where(episode => episode.Signal == Signal.Silence || episode.Transition.Window.End >= state.JudgedBefore)
            .Where(episode => !flushed.Contains((episode.Transition.Pair.Tracked, episode.Signal, episode.Transition.Window.End)))
            .OrderBy(episode => episode.Transition.Pair).ThenBy(episode => episode.Key);
    }

    /// <summary>Groups the harm once without counts, to see which it will ask for.</summary>
    private List<CrossingQuestion> QuestionsOfHarm()
    {
        List<CrossingQuestion> asked = [.. Silences.QuestionsOf(_open.Where(open => open.Harm?.Signal == Signal.Silence).Select(open => open.Harm!.Proof!))];
        var grouping = new HarmGrouping(_state.Harm, question =>
        {
            asked.Add(question);
            return default;
        });
        foreach (var (time, _, harm) in _open)
        {
            if (harm is { Signal: not Signal.Silence })
            {
                _ = grouping.Close(time).Count();
                grouping.Add(harm);
            }
        }

        return asked;
    }
}
