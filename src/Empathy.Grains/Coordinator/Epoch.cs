namespace Empathy.Grains;

/// <summary>
/// The coordinator's connection to the partitions and address ranges, for a run of cycles in which no grain lost its state and no call
/// failed. Calls carry the epoch's id. A reactivated grain does not know the id and throws, which is how lost state is detected. After any
/// exception, begin a new epoch.
/// </summary>
internal sealed class Epoch
{
    /// <summary>The response timeout. Each call does bounded work.</summary>
    public const string Timeout = "00:01:00";

    private const int TransitionsPerFetch = 20_000;

    private static readonly TimeSpan MemberCheck = TimeSpan.FromSeconds(1);

    private readonly Guid _id = Guid.NewGuid();
    private readonly SiloAddress[] _silos;
    private readonly IPartitionGrain[] _partitions;
    private readonly IAddressRangeGrain[] _ranges;
    private readonly IClockGrain _clock;
    private readonly ClusterSettings _settings;
    private readonly PartitionAssignment _assignment;
    private readonly TimeProvider _time;

    private Epoch(IGrainFactory grains, ClusterSettings settings, PartitionAssignment assignment, TimeProvider time)
    {
        _silos = assignment.Active;
        _partitions = [.. Enumerable.Range(0, settings.Partitions).Select(number => grains.GetGrain<IPartitionGrain>(number))];
        _ranges = [.. Enumerable.Range(0, settings.Partitions).Select(number => grains.GetGrain<IAddressRangeGrain>(number))];
        _clock = grains.GetGrain<IClockGrain>(0);
        _settings = settings;
        _assignment = assignment;
        _time = time;
    }

    /// <summary>
    /// Returns a new epoch once every partition has recovered. A large one takes minutes, and any other call would time out meanwhile and
    /// count as a failure.
    /// </summary>
    public static async Task<Epoch> Connect(
        IGrainFactory grains, ClusterSettings settings, PartitionAssignment assignment, TimeProvider time)
    {
        var epoch = new Epoch(grains, settings, assignment, time);
        await epoch.RepeatUntilTrue(partition => partition.WaitForRecovery());
        return epoch;
    }

    public static void Check(Guid known, Guid wanted)
    {
        if (known != wanted)
        {
            throw new OutOfStepException("A grain has been reactivated since the last cycle.");
        }
    }

    /// <summary>
    /// Tells all grains the epoch's id. Address ranges that are up to date keep their moves. The others are cleared, and the partitions
    /// resend to them.
    /// </summary>
    public async Task Begin()
    {
        var needs = await All(_partitions.Select(partition => partition.Begin(_id)));
        var goesOn = await All(_ranges.Select((range, number) => range.Begin(_id, Array.ConvertAll(needs, need => need[number]))));
        var startsEmpty = Array.ConvertAll(goesOn, hasKept => !hasKept);
        await AwaitUnlessSiloLeaves(Task.WhenAll(_partitions.Select(partition => partition.ResendTo(_id, startsEmpty))));
    }

    /// <inheritdoc cref="IPartitionGrain.AdvanceWatermark"/>
    public Task AdvanceWatermark(DateTime lateBefore, DateTime expireBefore) =>
        AwaitUnlessSiloLeaves(Task.WhenAll(_partitions.Select(partition => partition.AdvanceWatermark(lateBefore, expireBefore))));

    /// <summary>Returns once the address ranges have all moves that the partitions had when it was called.</summary>
    public Task Publish(DateTime keepFrom) => RepeatUntilTrue(partition => partition.Publish(_id, keepFrom));

    /// <inheritdoc cref="IAddressRangeGrain.Refresh"/>
    public Task<CandidateBatch[]> Refresh(DateTime keepFrom, Scan? start) => All(_ranges.Select(range => range.Refresh(_id, keepFrom, start)));

    /// <inheritdoc cref="IPartitionGrain.Episodes"/>
    public async Task<PairEpisodes[]> Episodes(DateTime now, bool isExact)
    {
        List<PairEpisodes> changed = [];
        await RepeatUntilTrue(async partition =>
        {
            var news = await partition.Episodes(_id, now, isExact);
            changed.AddRange(news.Pairs);
            return news.IsLast;
        });
        return [.. changed];
    }

    /// <summary>The transition of each key that still has one.</summary>
    public async Task<Dictionary<TransitionKey, Transition>> Fetch(IEnumerable<TransitionKey> keys)
    {
        Dictionary<TransitionKey, Transition> found = [];
        foreach (var some in await Task.Run(() => keys.Distinct().Chunk(TransitionsPerFetch).ToList()))
        {
            var shares = some.GroupBy(key => PartitionState.PartitionOf(key.Pair, _settings.Partitions)).ToArray();
            var answers = await All(shares.Select(share => _partitions[share.Key].Fetch(_id, new TransitionKeys([.. share]))));
            foreach (var (key, transition) in answers.SelectMany(answer => answer.Items))
            {
                found[key] = transition;
            }
        }

        return found;
    }

    /// <summary>Counts the pairs that cross each address. Call it after <see cref="Publish"/>, so that the shares match.</summary>
    public async Task<Crossings[]> Count(IReadOnlyList<CrossingQuestion> questions, bool asIfFinished)
    {
        var totals = new Crossings[questions.Count];
        if (questions.Count == 0)
        {
            return totals;
        }

        // Every partition has a share of each count, but only an address's own range has one.
        var everyQuestion = new CrossingQuestions(questions);
        int[] everyIndex = [.. Enumerable.Range(0, questions.Count)];
        var ofPartitions = _partitions.Select(partition => (Indexes: everyIndex, Call: partition.Count(_id, everyQuestion, asIfFinished)));
        var ofRanges =
            from share in everyIndex.GroupBy(index => MoveBatch.RangeOf(questions[index].Address, _settings.Partitions))
            let ownQuestions = new CrossingQuestions([.. share.Select(index => questions[index])])
            select (Indexes: share.ToArray(), Call: _ranges[share.Key].Count(_id, ownQuestions));

        var shares = ofPartitions.Concat(ofRanges).ToArray();
        var answers = await All(shares.Select(share => share.Call));
        foreach (var (share, answer) in shares.Zip(answers))
        {
            foreach (var (index, crossings) in share.Indexes.Zip(answer.Items))
            {
                totals[index] += crossings;
            }
        }

        return totals;
    }

    /// <inheritdoc cref="IPartitionGrain.CountPairs"/>
    public async Task<PairCountSteps> CountPairs(bool asIfFinished)
    {
        var asked = _settings.Analysis.IsAuto ? _partitions : [];
        var shares = await All(asked.Select(partition => partition.CountPairs(_id, asIfFinished)));
        return new PairCountSteps([.. shares.SelectMany(share => share.Items).AggregateBy(step => step.Key, 0, (sum, step) => sum + step.Value)]);
    }

    /// <inheritdoc cref="IPartitionGrain.FindReturns"/>
    public async Task<Relief?[]> FindReturns(IReadOnlyList<ReturnQuestion> questions)
    {
        var returns = new Relief?[questions.Count];
        foreach (var some in Enumerable.Range(0, questions.Count).Chunk(TransitionsPerFetch))
        {
            var shares = some.GroupBy(index => Sender.PartitionOf(questions[index].Pair, _settings.Partitions)).ToArray();
            var answers = await All(shares.Select(share =>
                _partitions[share.Key].FindReturns(_id, new ReturnQuestions([.. share.Select(index => questions[index])]))));
            foreach (var (index, answer) in shares.SelectMany(share => share).Zip(answers.SelectMany(answer => answer.Items)))
            {
                returns[index] = answer;
            }
        }

        return returns;
    }

    /// <inheritdoc cref="IPartitionGrain.Spans"/>
    public async Task<SourceSpan[]> Spans() =>
        [.. (await All(_partitions.Select(partition => partition.Spans()))).SelectMany(spans => spans).Distinct()];

    /// <inheritdoc cref="IClockGrain.Read"/>
    public async Task<ClockReading> ReadClock() => (await All([_clock.Read()]))[0];

    private async Task RepeatUntilTrue(Func<IPartitionGrain, Task<bool>> call)
    {
        var unfinished = _partitions;
        while (unfinished.Length > 0)
        {
            var isDone = await All(unfinished.Select(call));
            unfinished = [.. unfinished.Where((_, index) => !isDone[index])];
        }
    }

    private async Task<T[]> All<T>(IEnumerable<Task<T>> calls)
    {
        var all = Task.WhenAll(calls);
        await AwaitUnlessSiloLeaves(all);
        return await all;
    }

    /// <summary>
    /// Awaits the calls, but throws as soon as a silo leaves. Otherwise a call to that silo would block until its timeout.
    /// </summary>
    private async Task AwaitUnlessSiloLeaves(Task calls)
    {
        calls.Ignore();
        while (!await calls.EndsWithin(MemberCheck, _time))
        {
            if (_silos.Except(_assignment.Active).Any())
            {
                throw new OutOfStepException("A silo has left.");
            }
        }

        await calls;
    }
}
