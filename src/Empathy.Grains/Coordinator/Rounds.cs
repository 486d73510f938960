namespace Empathy.Grains;

/// <summary>
/// The rounds of one epoch: brings the addresses up to date with the partitions, correlates their candidates, and hands the
/// reports to the archive. After any exception, start a new one.
/// </summary>
internal sealed class Rounds(IGrainFactory grains, ClusterSettings settings, Archive archive)
{
    private readonly Guid _epoch = Guid.NewGuid();
    private readonly IPartitionGrain[] _partitions = [.. Enumerable.Range(0, settings.Partitions).Select(i => grains.GetGrain<IPartitionGrain>(i))];
    private readonly IAddressRangeGrain[] _ranges = [.. Enumerable.Range(0, settings.Partitions).Select(i => grains.GetGrain<IAddressRangeGrain>(i))];
    private readonly Dictionary<ExtendedAddress, Candidate[]> _candidates = [];
    private bool _begun;
    private bool _unreported = true;

    private AnalysisOptions Options => settings.Analysis;

    /// <summary>Updates the provisional reports. A quick round leaves out the busy addresses that have little news.</summary>
    public async Task Update(bool quick)
    {
        await Gather(horizon: null, quick);
        if (_unreported)
        {
            var (correlation, answers) = await Correlate(_ => true, finished: false);
            await Report(await Task.Run(() => correlation.Conclude(answers, Traceroute.EarliestTime)), null);
        }
    }

    /// <summary>Also makes final what no traceroute at or after the given time can change.</summary>
    public async Task Settle(DateTime sealBefore)
    {
        await Task.WhenAll(_partitions.Select(partition => partition.Seal(sealBefore)));
        var horizon = sealBefore - Options.MaxGap;
        var settled = Sequences.Min(await Gather(horizon), new AddressTimeline(default, Options).SettledBefore(horizon));
        var (correlation, answers) = await Correlate(_ => true, finished: false);
        var result = await Task.Run(() => correlation.Conclude(answers, settled));
        await Report(result, new Progress(result.Next, sealBefore, [.. archive.Progress.FlushedAhead.Where(span => span.Last >= result.Next.KeepFrom)]));
    }

    /// <summary>Makes final all that the traceroutes received so far show.</summary>
    public async Task Flush(IClockGrain clock)
    {
        SourceSpan[] spans = [.. (await Task.WhenAll(_partitions.Select(partition => partition.Spans()))).SelectMany(some => some).Distinct()];
        var latest = Sequences.Max(await clock.Flush(spans), archive.Progress.SealedBefore.AddTicks(-1));
        await Task.WhenAll(_partitions.Select(partition => partition.Seal(latest.AddTicks(1))));
        await Gather(horizon: null);

        // What is ahead of the clock is given out too, but without sealing its time. What has come since the spans were taken stays open.
        var ahead = Array.FindAll(spans, span => span.Last > latest);
        var isAhead = Progress.Within(ahead);
        var (correlation, answers) = await Correlate(candidate => candidate.Window.End <= latest || isAhead(candidate), finished: true);
        var result = await Task.Run(() => correlation.Flush(answers, latest));
        await Report(result, new Progress(result.Next with { Past = result.Next.Past.RemoveAll(past => past.Time > latest) }, latest.AddTicks(1), ahead));
        _unreported = true;
    }

    /// <summary>Collects the candidates that have changed, and returns how far the addresses are settled.</summary>
    private async Task<DateTime> Gather(DateTime? horizon, bool quick = false)
    {
        if (!_begun)
        {
            await Task.WhenAll(_ranges.Select(range => range.Begin(_epoch)).Concat(_partitions.Select(partition => partition.Begin(_epoch))));
            _begun = true;
        }

        var keepFrom = archive.Progress.State.KeepFrom;
        await Task.WhenAll(_partitions.Select(partition => partition.Publish(_epoch, keepFrom)));
        var batches = await Task.WhenAll(_ranges.Select(range => range.Refresh(_epoch, keepFrom, horizon, quick)));
        foreach (var (address, candidates) in batches.SelectMany(batch => batch.Changed))
        {
            _candidates[address] = candidates;
            _unreported = true;
        }

        return batches.Min(batch => batch.SettledBefore);
    }

    private async Task<(Correlation Correlation, Crossings[] Answers)> Correlate(Func<Candidate, bool> wanted, bool finished)
    {
        var (state, _, flushedAhead) = archive.Progress;
        foreach (var (address, _) in _candidates.Where(own => own.Value.Length == 0 || own.Value[^1].Window.Start < state.KeepFrom))
        {
            _candidates.Remove(address);
        }

        // Off the grain's scheduler, so that listings are answered meanwhile. Only this loop changes the candidates.
        var flushed = Progress.Within(flushedAhead);
        var correlation = await Task.Run(() =>
            new Correlation(state, _candidates.Values.SelectMany(own => own).Where(c => wanted(c) && !flushed(c)), Options));
        var answers = new Crossings[correlation.Questions.Count];
        var questions = new CensusQuestions(correlation.Questions);
        foreach (var share in answers.Length == 0 ? [] : await Task.WhenAll(_partitions.Select(partition => partition.Count(_epoch, questions, finished))))
        {
            for (var i = 0; i < answers.Length; i++)
            {
                answers[i] += share.Items[i];
            }
        }

        return (correlation, answers);
    }

    private async Task Report(CorrelationResult result, Progress? progress)
    {
        await archive.Record(result, progress);
        _unreported = false;
    }
}
