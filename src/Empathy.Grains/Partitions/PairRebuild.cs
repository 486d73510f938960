namespace Empathy.Grains;

/// <summary>Which transitions the coordinator can still ask a partition about.</summary>
/// <param name="KeepFrom">The reports from this time on are not final.</param>
/// <param name="WatchedSince">By the hash of each pair whose return to normal is awaited: when its trouble began.</param>
[GenerateSerializer, Immutable, Alias("empathy.open-work")]
internal sealed record OpenWork([property: Id(0)] DateTime KeepFrom, [property: Id(1)] Dictionary<ulong, DateTime> WatchedSince)
{
    public static OpenWork Of(CorrelationState state)
    {
        var awaited = state.Watches.SelectMany(watch => watch.Pairs).Where(pair => pair.Return is null).Select(pair => pair.Question);
        var since = awaited.GroupBy(question => question.Pair.Hash).ToDictionary(same => same.Key, same => same.Min(one => one.Since));
        return new OpenWork(state.KeepFrom, since);
    }
}

/// <summary>
/// Works out a partition's pairs again from its blocks, in place of a checkpoint that has another <see cref="MethodVersion"/>. Each pair
/// replays the time that the coordinator still needs, and enough traceroutes before it to learn from.
/// </summary>
/// <param name="state">A state with the checkpoint's totals and blocks, and no pairs.</param>
/// <param name="work">What the coordinator still needs.</param>
/// <param name="options">The options.</param>
internal sealed class PairRebuild(PartitionState state, OpenWork work, AnalysisOptions options)
{
    /// <summary>The longest that a pair remembers.</summary>
    private const int LearningRounds = TrackRecord.Length;

    private const int BatchSize = 20_000;

    /// <summary>Enough for a daily pair to have habits. Without a limit, one such pair would have the whole retention read.</summary>
    private static readonly TimeSpan LongestLearning = TimeSpan.FromDays(14);

    // What came later is in the log. That time is no gap in a pair's traceroutes.
    private readonly DateTime _blocksEnd = state.History.AnalysedBlocks().Select(block => block.Last).DefaultIfEmpty().Max();

    /// <summary>Returns how many traceroutes it has replayed.</summary>
    public async Task<long> Run()
    {
        var (lateBefore, changes) = (state.LateBefore, state.Sink.Changes);
        var replayed = 0L;
        var forgotten = DateTime.MinValue;
        await foreach (var batch in Needed(await FindLeadIns()).Chunk(BatchSize))
        {
            state.Reanalyse(batch, lateBefore: Sequences.Min(batch[0].Time, lateBefore));
            replayed += batch.Length;

            // Memory stays as in a running server. The address ranges start empty, and ask for the moves that are left.
            state.Sink.TakeUnsent();
            var keepFrom = Sequences.Min(work.KeepFrom, state.LateBefore - options.MaxGap);
            if (keepFrom - forgotten > options.MaxGap / 4)
            {
                state.Forget(keepFrom);
                forgotten = keepFrom;
            }
        }

        state.Reanalyse([], lateBefore);
        state.Sink.Changes = changes;
        return replayed;
    }

    private IAsyncEnumerable<Traceroute> Needed(Dictionary<Pair, LeadIn> leadIns)
    {
        bool IsNeeded(Traceroute traceroute) => leadIns.TryGetValue(options.Tracked(traceroute.Pair), out var leadIn) && traceroute.Time >= leadIn.Start;

        var earliest = leadIns.Values.Select(leadIn => leadIn.Start).Append(DateTime.MaxValue).Min();
        var batches = state.History.AnalysedBlocks().Where(block => block.Last >= earliest)
            .Select(block => block with { Load = async () => Array.FindAll(await block.Load(), IsNeeded) });
        return TracerouteMerge.InOrder(batches, onHeld: null, CancellationToken.None);
    }

    /// <summary>Reads the blocks from the latest back, until no pair needs an earlier one.</summary>
    private async Task<Dictionary<Pair, LeadIn>> FindLeadIns()
    {
        Dictionary<Pair, LeadIn> leadIns = [];
        var earliestNeeded = work.WatchedSince.Values.Append(work.KeepFrom).Min();
        foreach (var block in state.History.AnalysedBlocks().OrderByDescending(block => block.Last))
        {
            var canHaveNewPair = NewLeadIn(earliestNeeded).Wants(block.Last);
            if (!canHaveNewPair && !leadIns.Values.Any(leadIn => leadIn.Wants(block.Last)))
            {
                break;
            }

            foreach (var traceroute in (await block.Load()).OrderByDescending(traceroute => traceroute.Time))
            {
                var pair = options.Tracked(traceroute.Pair);
                var leadIn = leadIns.GetValueOrDefault(pair) ?? NewLeadIn(NeededFrom(pair));
                if (leadIn.Wants(traceroute.Time))
                {
                    leadIn.Add(traceroute.Time);
                    leadIns[pair] = leadIn;
                }
            }
        }

        return leadIns;
    }

    private DateTime NeededFrom(Pair pair) => Sequences.Min(work.KeepFrom, work.WatchedSince.GetValueOrDefault(pair.Hash, work.KeepFrom));

    // A candidate is judged against as much as MaxGap before it.
    private LeadIn NewLeadIn(DateTime neededFrom) => new(Sequences.Min(neededFrom - options.MaxGap, _blocksEnd), default(Cadence).UntilGone(options));

    /// <summary>The traceroutes from which one pair learns, counted back from the time at which its findings begin to matter.</summary>
    private sealed class LeadIn(DateTime end, TimeSpan maxGap)
    {
        private readonly DateTime _end = end;
        private int _rounds;

        public DateTime Start { get; private set; } = end;

        /// <summary>False also across a gap that made the pair start afresh.</summary>
        public bool Wants(DateTime time) =>
            time >= Start || (_rounds < LearningRounds && Start - time <= maxGap && _end - time <= LongestLearning);

        public void Add(DateTime time)
        {
            _rounds += time < _end ? 1 : 0;
            Start = Sequences.Min(Start, time);
        }
    }
}
