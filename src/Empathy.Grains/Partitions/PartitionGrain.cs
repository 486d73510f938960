using Microsoft.Extensions.Logging;
using Orleans.Concurrency;

namespace Empathy.Grains;

/// <summary>
/// Owns a hash range of pairs. All writes go through its <see cref="PartitionLog"/>. The other calls query the resulting
/// <see cref="PartitionState"/>, or send its moves to the address ranges.
/// </summary>
[GrainType("partition"), Reentrant, BalancedPlacement, CollectionAgeLimit(AlwaysActive = true)]
internal sealed class PartitionGrain(
    ClusterSettings settings, Documents documents, PartitionAssignment assignment, MemoryGuard memory, Instruments instruments, TimeProvider time,
    AddressTestParser parser, NameLookup names, ILogger<PartitionGrain> logger) : BalancedGrain(assignment), IPartitionGrain, IDisposable
{
    private const int TraceroutesPerMessage = 100_000;

    private static readonly TimeSpan RecoveryPoll = TimeSpan.FromSeconds(1);

    private readonly MemoryGuard.PairAccount _pairAccount = memory.OpenAccount();
    private Task<PartitionLog>? _opening;
    private MovePublisher? _publisher;
    private EpisodePublisher? _episodes;
    private Guid _epoch;
    private DateTime _keepFrom;

    private int Number => (int)this.GetPrimaryKeyLong();

    public override async Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        if (_opening is { IsCompletedSuccessfully: true })
        {
            var pairGrains = (await _opening).State.ActivePairs.Select(pair => pair.Grain).OfType<IPairGrain>();
            ReleaseInBackground(pairGrains, grain => grain.Release());
        }
    }

    public async Task<StoreResult> Store(TracerouteBatch batch, DateTime lateBefore) =>
        await (await Open()).Append(batch.Traceroutes, lateBefore);

    public async Task AdvanceWatermark(DateTime lateBefore, DateTime expireBefore)
    {
        var log = await Open();
        log.State.History.ExpireBefore = expireBefore;
        await log.Append([], lateBefore);
    }

    public async Task<bool> WaitForRecovery()
    {
        var opening = Open();
        if (!await opening.EndsWithin(RecoveryPoll, time))
        {
            return false;
        }

        await opening;
        return true;
    }

    public async Task<long[]> Begin(Guid epoch)
    {
        var state = (await Open()).State;
        _publisher ??= new MovePublisher(Number, state, settings, GrainFactory);
        _episodes = new EpisodePublisher(state, settings.Analysis);
        _epoch = epoch;
        return _publisher.NeededPositions();
    }

    public Task ResendTo(Guid epoch, bool[] ranges)
    {
        Epoch.Check(_epoch, epoch);
        _publisher!.ResendTo(ranges);
        return Task.CompletedTask;
    }

    public async Task<bool> Publish(Guid epoch, DateTime keepFrom)
    {
        // Forget visits every pair, so it runs only when keepFrom has advanced far enough.
        var state = await StateIn(epoch);
        if (keepFrom - _keepFrom > settings.Analysis.MaxGap / 16)
        {
            _keepFrom = keepFrom;
            state.Forget(keepFrom);
        }

        return await _publisher!.Publish(epoch);
    }

    public Task<EpisodeNews> Episodes(Guid epoch, DateTime now, bool isExact)
    {
        Epoch.Check(_epoch, epoch);
        var episodes = _episodes!;
        return Task.Run(() => episodes.Take(now, isExact));
    }

    public async Task<FetchedTransitions> Fetch(Guid epoch, TransitionKeys keys)
    {
        var state = await StateIn(epoch);
        var found =
            from key in keys.Items
            let transition = state.Find(key)
            where transition is not null
            select (key, transition);
        return new FetchedTransitions([.. found]);
    }

    public async Task<CrossingAnswers> Count(Guid epoch, CrossingQuestions questions, bool asIfFinished)
    {
        var state = await StateIn(epoch);
        var counts = state.Sink.Count(questions.Items);
        if (!asIfFinished)
        {
            return new CrossingAnswers(counts);
        }

        var ends = CrossingCounter.Count(state.ActivePairs.SelectMany(pair => pair.EndMarks(settings.Analysis)), questions.Items);
        return new CrossingAnswers([.. counts.Zip(ends, (x, y) => x + y)]);
    }

    public async Task<PairCountSteps> CountPairs(Guid epoch, bool asIfFinished)
    {
        var state = await StateIn(epoch);
        var ends = new PairCounts(settings.Analysis);
        foreach (var mark in asIfFinished ? state.ActivePairs.SelectMany(pair => pair.EndMarks(settings.Analysis)) : [])
        {
            ends.Add(mark.Window.End, mark.PairCountChange);
        }

        return new PairCountSteps([.. state.Sink.PairCountSteps(), .. ends.Steps]);
    }

    public async Task<ReturnAnswers> FindReturns(Guid epoch, ReturnQuestions questions) =>
        new([.. questions.Items.Select((await StateIn(epoch)).Answer)]);

    public async Task<SourceSpan[]> Spans()
    {
        var times =
            from pair in (await Open()).State.ActivePairs
            from at in pair.RecentTimes()
            select (pair.Pair.Source, at);
        return SourceSpan.Of(times, settings.LongestPause);
    }

    public async Task<StoredShare> Stored(TracerouteQuery query)
    {
        var log = await Open();
        var share = await log.State.History.Find(query);
        if (share.Logged.Length <= TraceroutesPerMessage)
        {
            return share;
        }

        await log.Checkpoint();
        return await log.State.History.Find(query);
    }

    public async Task<InventoryRow[]> Inventory(InventoryQuery query) =>
        new InventoryScan(query, parser, names).Run((await Open()).State.ActivePairs);

    public async Task<int> CountCrossing(string address) => (await Open()).State.Sink.WithCrossings(counter =>
    {
        // The same private address behind two sources is two Address values with the same text. Count them all.
        var alike = counter.Addresses.Where(known => known.Text == address);
        var tally = new CrossingTally([.. alike.Select(known => new CrossingQuestion(known, Traceroute.LatestTime))]);
        counter.CountInto(tally);
        return tally.Answers().Sum(crossings => crossings.Still);
    });

    public async Task<PartitionCounts> Counts()
    {
        var state = (await Open()).State;
        var silo = Assignment.Local.Endpoint.ToString();
        return new PartitionCounts(silo, state.Traceroutes, state.Late, state.Sink.Changes, state.PairCount, memory.Pressure);
    }

    public void Dispose() => _pairAccount.Dispose();

    private async Task<PartitionState> StateIn(Guid epoch)
    {
        Epoch.Check(_epoch, epoch);
        return (await Open()).State;
    }

    // Recovery can take too long for OnActivateAsync, so the first call starts it. If it fails, the next call tries again.
    private Task<PartitionLog> Open()
    {
        if (_opening is null || _opening.IsFaulted)
        {
            _opening = Load();
        }

        return _opening;
    }

    private async Task<PartitionLog> Load()
    {
        var log = new PartitionLog(
            Number, settings, documents, GrainFactory, memory, _pairAccount, instruments, time, logger, DeactivateOnIdle);
        await Task.Run(log.Recover);
        _pairAccount.Set(log.State.PairCount);
        return log;
    }
}
