using System.Runtime.CompilerServices;

namespace Empathy.Grains;

/// <summary>Not reentrant: no edit arrives while its addresses are being refreshed.</summary>
[GrainType("address-range"), BalancedPlacement, CollectionAgeLimit(AlwaysActive = true)]
internal sealed class AddressRangeGrain(ClusterSettings settings, PartitionAssignment assignment, RefreshLimiter limiter, TimeProvider time)
    : BalancedGrain(assignment), IAddressRangeGrain
{
    /// <summary>The time budget is checked after so many addresses.</summary>
    private const int AddressesAtOnce = 4;

    // Bounds on the time that one Refresh call spends on each queue. A backlog delays a new incident by no more than that.
    private static readonly TimeSpan MinTimeBudget = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan MaxTimeBudget = TimeSpan.FromSeconds(2);

    private readonly Dictionary<Address, AddressProxy> _addresses = [];
    private readonly CandidateOutbox _candidates = new();
    private readonly Queue<AddressProxy> _urgent = [];

    // For each partition, the position in its log up to which this range has all its moves.
    private readonly long[] _positions = [.. Enumerable.Repeat(MovePublisher.NoPosition, settings.Partitions)];

    private Queue<AddressProxy> _scan = [];
    private DateTime? _horizon;
    private MeshSizes _sizes = MeshSizes.AlwaysLarge;
    private bool _haveSizesChanged;
    private DateTime _settledBefore;
    private long _lastRefreshed = time.GetTimestamp();
    private Guid _epoch;
    private DateTime _keepFrom = Traceroute.EarliestTime;

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        ReleaseInBackground(_addresses.Values, address => address.Release());
        return Task.CompletedTask;
    }

    public async Task<bool> Begin(Guid epoch, long[] neededPositions)
    {
        _epoch = epoch;
        _scan.Clear();
        _candidates.ReportAllAgain();
        if (_positions.Zip(neededPositions).All(position => position.First >= position.Second))
        {
            return true;
        }

        Array.Fill(_positions, MovePublisher.NoPosition);
        _keepFrom = Traceroute.EarliestTime;
        _urgent.Clear();
        await Remove([.. _addresses.Values]);
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Task Take(Guid epoch, int partition, long position, MoveBatch batch)
    {
        Epoch.Check(_epoch, epoch);
        _positions[partition] = MovePublisher.NoPosition;
        var edits = new MoveEditReader(batch.Edits);
        foreach (var address in batch.Addresses)
        {
            if (!_addresses.TryGetValue(address, out var proxy))
            {
                proxy = new AddressProxy(address, settings.Analysis);
                _addresses[address] = proxy;
            }

            proxy.Add(edits.Next());
            if (proxy is { IsQueued: false, IsUrgent: true } && proxy.CanHaveCandidates(streakFloor: int.MaxValue))
            {
                proxy.IsQueued = true;
                _urgent.Enqueue(proxy);
            }
        }

        _positions[partition] = position;
        return Task.CompletedTask;
    }

    public async Task<CandidateBatch> Refresh(Guid epoch, DateTime keepFrom, Scan? start)
    {
        Epoch.Check(_epoch, epoch);
        await Forget(keepFrom);
        if (start is not null)
        {
            StartScan(start);
        }

        // The budget grows with the time between calls. Otherwise slow cycles would starve the scan.
        var budget = Sequences.Min(Sequences.Max(time.GetElapsedTime(_lastRefreshed) / 2, MinTimeBudget), MaxTimeBudget);
        await RefreshAddresses(TakeUrgent(budget), new AddressQuestion(keepFrom, _sizes));
        var scanned = await RefreshAddresses(TakeFor(budget, _scan).Where(NeedsScan), new AddressQuestion(keepFrom, _sizes, _horizon));
        _settledBefore = scanned.Select(outcome => outcome.SettledBefore).Append(_settledBefore).Min();
        if (_scan.Count == 0)
        {
            _haveSizesChanged = false;
        }

        _lastRefreshed = time.GetTimestamp();
        return new CandidateBatch(_candidates.TakeChanged(), _scan.Count == 0, _settledBefore);
    }

    public Task<CrossingAnswers> Count(Guid epoch, CrossingQuestions questions)
    {
        Epoch.Check(_epoch, epoch);
        var tally = new CrossingTally(questions.Items);
        foreach (var (address, addressTally) in tally.Addresses)
        {
            _addresses.GetValueOrDefault(address)?.CountInto(addressTally);
        }

        return Task.FromResult(new CrossingAnswers(tally.Answers()));
    }

    public async Task<MomentBatch> Explain(string address)
    {
        var matches = _addresses.Values.Where(proxy => proxy.Address.Text == address).ToList();
        var outcomes = await RefreshAddresses(matches, new AddressQuestion(_keepFrom, _sizes, Explain: true));
        return new MomentBatch([.. outcomes.SelectMany(outcome => outcome.Moments)]);
    }

    private void StartScan(Scan scan)
    {
        var sizes = new MeshSizes(scan.PairCounts.Items);
        if (!sizes.IsSameFrom(StreakTimeline.NeededFrom(_keepFrom, settings.Analysis), _sizes))
        {
            _sizes = sizes;
            _haveSizesChanged = true;
        }

        var streakFloor = Thresholds.Floor(settings.Analysis, _sizes.SmallestFrom(_keepFrom));
        _horizon = scan.Horizon;
        _settledBefore = DateTime.MaxValue;
        _scan = new(_addresses.Values.Where(address => address.CanHaveCandidates(streakFloor) && NeedsScan(address)));
    }

    private bool NeedsScan(AddressProxy address) => address.HasPendingEdits || _horizon is not null || _haveSizesChanged;

    private IEnumerable<AddressProxy> TakeUrgent(TimeSpan budget)
    {
        foreach (var address in TakeFor(budget, _urgent))
        {
            address.IsQueued = false;
            if (address.HasPendingEdits)
            {
                yield return address;
            }
        }
    }

    /// <summary>Dequeues addresses until the time budget is used up.</summary>
    private IEnumerable<AddressProxy> TakeFor(TimeSpan budget, Queue<AddressProxy> queue)
    {
        var started = time.GetTimestamp();
        while (time.GetElapsedTime(started) < budget && queue.TryDequeue(out var address))
        {
            if (!address.IsReleased)
            {
                yield return address;
            }
        }
    }

    private async Task Forget(DateTime keepFrom)
    {
        if (keepFrom > _keepFrom)
        {
            _keepFrom = keepFrom;
            await Remove([.. _addresses.Values.Where(address => !address.IsNeededFrom(keepFrom))]);
        }
    }

    private async Task Remove(AddressProxy[] addresses)
    {
        foreach (var address in addresses)
        {
            _addresses.Remove(address.Address);
            _candidates.Remove(address.Address);
        }

        foreach (var some in addresses.Chunk(AddressesAtOnce))
        {
            await Task.WhenAll(some.Select(address => address.Release()));
        }
    }

    private async Task<List<AddressOutcome>> RefreshAddresses(IEnumerable<AddressProxy> addresses, AddressQuestion question)
    {
        List<AddressOutcome> outcomes = [];
        try
        {
            foreach (var some in addresses.Chunk(AddressesAtOnce))
            {
                var answers = await Task.WhenAll(some.Select(address => RefreshInTurn(address, question)));
                foreach (var (address, outcome) in answers.SelectMany(sides => sides))
                {
                    outcomes.Add(outcome);
                    if (outcome.Candidates is { } candidates)
                    {
                        _candidates.Set(address, candidates);
                    }
                }
            }

            return outcomes;
        }
        catch (Exception)
        {
            // The edits that were being sent are lost. Forget the epoch and the positions, even if the caller was only a query, so that the
            // coordinator begins a new epoch and this range is refilled.
            _epoch = Guid.Empty;
            Array.Fill(_positions, MovePublisher.NoPosition);
            throw;
        }
    }

    private async Task<(ExtendedAddress Address, AddressOutcome Outcome)[]> RefreshInTurn(AddressProxy address, AddressQuestion question)
    {
        using var turn = await limiter.WaitForTurn(address.PendingCount);
        return await address.Refresh(GrainFactory, question);
    }
}
