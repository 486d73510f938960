namespace Empathy.Grains;

/// <summary>
/// Runs the cycles of one <see cref="Epoch"/>. A cycle has the partitions send their moves, collects the addresses' candidates and the
/// pairs' episodes, correlates them into events and incidents, and records those in the archive. After any exception, discard this object.
/// </summary>
internal sealed class AnalysisCycles(Epoch epoch, AnalysisOptions options, Archive archive, TimeProvider time)
{
    private readonly CandidateTable _candidates = new(epoch.Fetch);
    private readonly IncrementalMerging _merging = new(options);
    private readonly ReturnCache _returns = new(epoch.FindReturns, time);
    private readonly Dictionary<long, Episode[]> _episodes = [];
    private bool _hasUnreportedEvidence = true;
    private DateTime _now;
    private PendingScan? _scan;

    /// <summary>False until the epoch's first scan is over, and so all candidates are known.</summary>
    public bool HasBegun { get; private set; }

    public bool IsScanning => _scan is not null;

    /// <summary>The kind of the next cycle, as a label for metrics and traces.</summary>
    public string Kind => _scan switch
    {
        null => "quick",
        { LateBefore: null } => "update",
        _ => "settle",
    };

    public Task<ClockReading> ReadClock() => epoch.ReadClock();

    /// <summary>Schedules a scan, in which the next cycles also visit the addresses that are not urgent.</summary>
    /// <param name="lateBefore">
    /// If given, the partitions first write this late line to their logs. At the end of the scan, the reports that no later traceroute can
    /// change become final.
    /// </param>
    /// <param name="clock">Says what has outlived its retention.</param>
    public void StartScan(DateTime? lateBefore, ClockReading clock)
    {
        var lateLineLogged = lateBefore is { } line ? AdvanceWatermark(line, clock) : Task.CompletedTask;
        lateLineLogged.Ignore();
        _scan = new PendingScan(lateBefore, lateLineLogged, clock.Front);
    }

    /// <summary>Updates the provisional reports. Returns true if it ended a scan, which the first cycle of an epoch must do.</summary>
    public async Task<bool> Update()
    {
        await BeginEpoch();

        // The scan starts once the partitions have logged the late line. Until then, cycles still refresh the urgent addresses.
        Scan? start = null;
        if (_scan is { HasStarted: false } waiting && (waiting.LateLineLogged.IsCompleted || !HasBegun))
        {
            await waiting.LateLineLogged;
            waiting.HasStarted = true;
            start = new Scan(waiting.LateBefore - options.MaxGap, await epoch.CountPairs(asIfFinished: false));
            await CollectEpisodes(waiting.Now, isExact: false);

            // An incident can end without any candidate changing, so the pairs are asked again. A settling scan needs their answers from
            // after its late line was logged.
            await _returns.StartRefresh(mayRest: waiting.LateBefore is null);
        }

        var settledBefore = await CollectCandidates(start, untilScanIsOver: !HasBegun);
        var ended = settledBefore is not null && _scan is { HasStarted: true } ? _scan : null;
        var hasNewReturns = false;
        if (ended is not null)
        {
            _scan = null;
            hasNewReturns = _returns.FinishRefresh();
        }

        if (ended?.LateBefore is { } lateBefore)
        {
            await Settle(lateBefore, settledBefore!.Value);
        }
        else if (_hasUnreportedEvidence || hasNewReturns)
        {
            await UpdateProvisional();
        }

        return ended is not null;
    }

    /// <summary>Finalizes every report that the traceroutes received so far produce.</summary>
    public async Task Flush(IClockGrain clock)
    {
        _scan = null;
        var spans = await epoch.Spans();
        var latest = Sequences.Max(await clock.Flush(spans), archive.Progress.LateBefore.AddTicks(-1));
        var lateBefore = latest.AddTicks(1);
        await AdvanceWatermark(lateBefore, await epoch.ReadClock());
        await BeginEpoch();
        await CollectCandidates(new Scan(Horizon: null, await epoch.CountPairs(asIfFinished: true)), untilScanIsOver: true);
        await CollectEpisodes(latest, isExact: true);

        // Reports from sources that are ahead of the clock are finalized too, but the late line does not move up to them. Traceroutes that
        // arrived after the spans were read are not late either.
        var ahead = Array.FindAll(spans, span => span.Last > latest);
        var isAhead = Progress.Within(ahead);
        var correlation = await Correlate((state, candidates, episodes) => new Correlation(
            state,
            candidates.Where(candidate => candidate.Window.End <= latest || IsWithin(candidate, isAhead)),
            [.. episodes.Where(episode => episode.ProvenAt <= latest || !episode.IsProven || IsWithin(episode, isAhead))],
            options));
        var counts = await epoch.Count(correlation.Questions, asIfFinished: true);
        _returns.Clear();
        var result = await WithStandings(await Task.Run(() => correlation.Flush(counts, latest)));
        var next = result.Next with
        {
            Past = result.Next.Past.RemoveAll(past => past.Time > latest),
            Detours = result.Next.Detours.RemoveAll(detour => detour.Time > latest),
        };
        await Report(result, new Progress(next, lateBefore, ahead));
        _hasUnreportedEvidence = true;
    }

    private static bool IsWithin(Candidate candidate, Func<Pair, DateTime, bool> spans) => candidate.Members.All(t => spans(t.Pair, t.Window.End));

    private static bool IsWithin(Episode episode, Func<Pair, DateTime, bool> spans) => spans(episode.Transition.Pair, episode.ProvenAt);

    private Task BeginEpoch() => HasBegun ? Task.CompletedTask : epoch.Begin();

    private Task AdvanceWatermark(DateTime lateBefore, ClockReading clock)
    {
        archive.ExpireBefore = clock.ReportsExpireBefore;
        return epoch.AdvanceWatermark(lateBefore, clock.TraceroutesExpireBefore);
    }

    /// <summary>Works out again only the reports whose candidates have changed, and asks the partitions only about those.</summary>
    private async Task UpdateProvisional()
    {
        var correlation = await Correlate((state, candidates, episodes) => new Correlation(state, candidates, episodes, options, _merging, reusesCounts: true));
        var counts = await epoch.Count(correlation.Questions, asIfFinished: false);
        var result = await Task.Run(() => correlation.Conclude(counts, Traceroute.EarliestTime));
        await Report(await WithStandings(result), progress: null);
    }

    /// <summary>Makes reports final. That takes current counts, so the partitions are asked about every open report.</summary>
    private async Task Settle(DateTime lateBefore, DateTime addressesSettledBefore)
    {
        var emptySettledBefore = AddressTimeline.EmptySettledBefore(lateBefore - options.MaxGap, options);
        var settledBefore = Sequences.Min(addressesSettledBefore, emptySettledBefore);
        var correlation = await Correlate((state, candidates, episodes) => new Correlation(state, candidates, episodes, options, _merging));
        var counts = await epoch.Count(correlation.Questions, asIfFinished: false);
        var result = await WithStandings(await Task.Run(() => correlation.Conclude(counts, settledBefore)));
        var ahead = Array.FindAll(archive.Progress.FlushedAhead, span => span.Last >= result.Next.KeepFrom);
        await Report(result, new Progress(result.Next, lateBefore, ahead));
    }

    /// <summary>
    /// Updates the candidate table. Returns the time before which candidates are final, or null if the scan is unfinished.
    /// </summary>
    private async Task<DateTime?> CollectCandidates(Scan? start, bool untilScanIsOver)
    {
        var keepFrom = archive.Progress.State.KeepFrom;
        await epoch.Publish(keepFrom);
        do
        {
            var batches = await epoch.Refresh(keepFrom, start);
            start = null;
            AddressCandidates[] changed = [.. batches.SelectMany(batch => batch.Changed)];
            if (changed.Length > 0)
            {
                await _candidates.Update(changed);
                _hasUnreportedEvidence = true;
            }

            if (Array.TrueForAll(batches, batch => batch.IsScanOver))
            {
                HasBegun = true;
                return batches.Min(batch => batch.SettledBefore);
            }
        }
        while (untilScanIsOver);

        return null;
    }

    private async Task CollectEpisodes(DateTime now, bool isExact)
    {
        _now = now;
        foreach (var (pair, episodes) in await epoch.Episodes(now, isExact))
        {
            _episodes[pair] = episodes;
            _hasUnreportedEvidence = true;
        }
    }

    /// <summary>Builds a correlation of the candidates and episodes that no flush has reported.</summary>
    private Task<Correlation> Correlate(Func<CorrelationState, IEnumerable<Candidate>, Episode[], Correlation> build)
    {
        var (state, _, flushedAhead) = archive.Progress;
        var wasFlushed = Progress.Within(flushedAhead);

        // Off the grain's scheduler, so that listings are answered meanwhile. Only one cycle runs at a time.
        return Task.Run(() =>
        {
            _candidates.Forget(state.KeepFrom);
            foreach (var (pair, _) in _episodes.Where(pair => !Array.Exists(pair.Value, episode => episode.IsNeededFrom(state.KeepFrom))))
            {
                _episodes.Remove(pair);
            }

            return build(
                state,
                _candidates.All.Where(candidate => !IsWithin(candidate, wasFlushed)),
                [.. _episodes.Values.SelectMany(own => own).Where(episode => !IsWithin(episode, wasFlushed))]);
        });
    }

    /// <summary>Asks the partitions which pairs are back to normal, and so how each incident stands.</summary>
    private async Task<CorrelationResult> WithStandings(CorrelationResult result)
    {
        var watchlist = await Task.Run(() => new Watchlist(result, options));
        var returns = await _returns.Answer(watchlist.Questions);
        return await Task.Run(() => watchlist.Conclude(returns, _now));
    }

    private async Task Report(CorrelationResult result, Progress? progress)
    {
        await archive.Record(result, progress);
        _hasUnreportedEvidence = false;
    }

    /// <param name="LateBefore">The late line, if the scan is to settle.</param>
    /// <param name="LateLineLogged">Completes once every partition has that line in its log.</param>
    /// <param name="Now">The time that the traceroutes had reached.</param>
    private sealed record PendingScan(DateTime? LateBefore, Task LateLineLogged, DateTime Now)
    {
        public bool HasStarted { get; set; }
    }
}
