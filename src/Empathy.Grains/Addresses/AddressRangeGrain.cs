using System.Runtime.InteropServices;

namespace Empathy.Grains;

/// <summary>Not reentrant: no edit arrives while its addresses are being asked.</summary>
[GrainType("address-range"), DealtPlacement, CollectionAgeLimit(AlwaysActive = true)]
internal sealed class AddressRangeGrain(ClusterSettings settings, Homes homes, TimeProvider time) : DealtGrain(homes), IAddressRangeGrain
{
    private const int AddressesAtOnce = 16;

    // How long one call works on each queue. A new incident waits for no more than that, however much there is to do.
    private static readonly TimeSpan ShortestTurn = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestTurn = TimeSpan.FromSeconds(2);

    private readonly Dictionary<Address, (AddressSlot Pre, AddressSlot Post)> _slots = [];
    private readonly Dictionary<ExtendedAddress, Candidate[]> _changed = [];
    private readonly Queue<AddressSlot> _urgent = [];
    private Queue<AddressSlot> _pass = [];
    private DateTime? _horizon;
    private DateTime _settledBefore;
    private long _refreshed = time.GetTimestamp();
    private Guid _epoch;
    private DateTime _keepFrom = Traceroute.EarliestTime;

    private AnalysisOptions Options => settings.Analysis;

    private IEnumerable<AddressSlot> Slots => _slots.Values.Select(sides => sides.Pre).Concat(_slots.Values.Select(sides => sides.Post));

    public Task Begin(Guid epoch)
    {
        (_epoch, _keepFrom) = (epoch, Traceroute.EarliestTime);
        _slots.Clear();
        _changed.Clear();
        _urgent.Clear();
        _pass.Clear();
        return Task.CompletedTask;
    }

    public Task Take(Guid epoch, EditBatch batch)
    {
        Epoch.Check(_epoch, epoch);
        var number = this.GetPrimaryKeyLong();
        foreach (var edit in batch.Edits)
        {
            foreach (var side in (ReadOnlySpan<Side>)[Side.Pre, Side.Post])
            {
                foreach (var address in edit.Transition.On(side))
                {
                    if (EditBatch.RangeOf(address, settings.Partitions) == number)
                    {
                        Add(address, side, edit);
                    }
                }
            }
        }

        return Task.CompletedTask;
    }

    public async Task<CandidateBatch> Refresh(Guid epoch, DateTime keepFrom, Pass? start)
    {
        Epoch.Check(_epoch, epoch);
        await Forget(keepFrom);
        if (start is not null)
        {
            (_horizon, _settledBefore) = (start.Horizon, DateTime.MaxValue);
            _pass = new(Slots.Where(slot => slot.CanHaveCandidates && (slot.IsEdited || _horizon is not null)));
        }

        // When the rounds are slow anyway, a short turn would only starve the pass.
        var turn = Sequences.Min(Sequences.Max(time.GetElapsedTime(_refreshed) / 2, ShortestTurn), LongestTurn);
        await Ask(TurnOf(_urgent, turn).Where(slot => slot.IsEdited), new AddressQuestion(keepFrom));
        var visited = TurnOf(_pass, turn).Where(slot => slot.IsEdited || _horizon is not null);
        var outcomes = await Ask(visited, new AddressQuestion(keepFrom, _horizon));
        _refreshed = time.GetTimestamp();
        _settledBefore = outcomes.Select(outcome => outcome.SettledBefore).Append(_settledBefore).Min();
        var batch = new CandidateBatch([.. _changed.Select(changed => (changed.Key, changed.Value))], _pass.Count == 0, _settledBefore);
        _changed.Clear();
        return batch;
    }

    public async Task<MomentBatch> Explain(string address)
    {
        var outcomes =
            await Ask([.. Slots.Where(slot => slot.Address.Address.Text == address)], new AddressQuestion(_keepFrom, Explain: true));
        return new MomentBatch([.. outcomes.SelectMany(outcome => outcome.Moments)]);
    }

    /// <summary>Both sides hear of it: the robust method weighs one against the other.</summary>
    private void Add(Address address, Side side, Edit edit)
    {
        ref var sides = ref CollectionsMarshal.GetValueRefOrAddDefault(_slots, address, out var exists);
        sides = exists ? sides : (new AddressSlot(new(address, Side.Pre), Options), new AddressSlot(new(address, Side.Post), Options));
        foreach (var slot in (ReadOnlySpan<AddressSlot>)[sides.Pre, sides.Post])
        {
            slot.Add(edit, side);
            if (!slot.IsQueued && slot.IsUrgent && slot.CanHaveCandidates)
            {
                slot.IsQueued = true;
                _urgent.Enqueue(slot);
            }
        }
    }

    /// <summary>Takes slots from a queue for as long as a turn lasts.</summary>
    private IEnumerable<AddressSlot> TurnOf(Queue<AddressSlot> queue, TimeSpan turn)
    {
        for (var started = time.GetTimestamp(); time.GetElapsedTime(started) < turn && queue.TryDequeue(out var slot);)
        {
            slot.IsQueued &= queue != _urgent;
            if (!slot.IsReleased)
            {
                yield return slot;
            }
        }
    }

    private async Task Forget(DateTime keepFrom)
    {
        if (keepFrom <= _keepFrom)
        {
            return;
        }

        var needed = AddressTimeline.NeededFrom(_keepFrom = keepFrom, Options);
        var idle = Slots.Where(slot => slot.LatestEnd < needed).ToList();
        idle.ForEach(slot => _slots.Remove(slot.Address.Address));
        foreach (var wave in idle.Chunk(AddressesAtOnce))
        {
            await Task.WhenAll(wave.Select(slot => slot.Release()));
        }
    }

    private async Task<List<AddressOutcome>> Ask(IEnumerable<AddressSlot> slots, AddressQuestion question)
    {
        // A failure loses edits, so it must end the epoch even when the caller is not the coordinator.
        (var epoch, _epoch) = (_epoch, Guid.Empty);
        List<AddressOutcome> outcomes = [];
        var empty = await AskOnce(slots, question, outcomes);
        if (empty.Count > 0)
        {
            await Refill(empty.ToDictionary(slot => slot.Address));
            await AskOnce(empty, question, outcomes);
        }

        _epoch = epoch;
        return outcomes;
    }

    /// <summary>Returns the slots whose grains had lost their memory.</summary>
    private async Task<List<AddressSlot>> AskOnce(IEnumerable<AddressSlot> slots, AddressQuestion question, List<AddressOutcome> outcomes)
    {
        List<AddressSlot> empty = [];
        foreach (var wave in slots.Chunk(AddressesAtOnce))
        {
            foreach (var (slot, outcome) in wave.Zip(await Task.WhenAll(wave.Select(slot => slot.Ask(GrainFactory, question)))))
            {
                if (outcome is null)
                {
                    slot.Reset();
                    empty.Add(slot);
                    continue;
                }

                outcomes.Add(outcome);
                if (outcome.Candidates is { } candidates && (candidates.Length > 0 || slot.HasCandidates))
                {
                    slot.HasCandidates = (_changed[slot.Address] = candidates).Length > 0;
                }
            }
        }

        return empty;
    }

    /// <summary>The partitions can be ahead of what they have published. Those edits still come, and repeating one does no harm.</summary>
    private async Task Refill(Dictionary<ExtendedAddress, AddressSlot> empty)
    {
        var addresses = new AddressList([.. empty.Keys.Select(address => address.Address).Distinct()]);
        var batches = await Task.WhenAll(Enumerable.Range(0, settings.Partitions)
            .Select(i => GrainFactory.GetGrain<IPartitionGrain>(i).Concerning(addresses)));
        foreach (var edit in batches.SelectMany(batch => batch.Edits))
        {
            foreach (var changed in edit.Transition.ChangedSet)
            {
                empty.GetValueOrDefault(changed)?.Add(edit, changed.Side);
                empty.GetValueOrDefault(changed.Opposite)?.Add(edit, changed.Side);
            }
        }
    }
}
