namespace Empathy.Grains;

/// <summary>Not reentrant: no edit arrives while its addresses are being asked.</summary>
[GrainType("address-range"), DealtPlacement, CollectionAgeLimit(AlwaysActive = true)]
internal sealed class AddressRangeGrain(ClusterSettings settings, Homes homes, TimeProvider time) : Grain, IAddressRangeGrain
{
    private const int AddressesAtOnce = 16;

    private readonly long _activated = time.GetTimestamp();
    private readonly Dictionary<ExtendedAddress, AddressSlot> _slots = [];
    private readonly HashSet<AddressSlot> _edited = [];
    private readonly Dictionary<ExtendedAddress, Candidate[]> _changed = [];
    private Guid _epoch;
    private DateTime _keepFrom = Traceroute.EarliestTime;

    private AnalysisOptions Options => settings.Analysis;

    public Task Begin(Guid epoch)
    {
        (_epoch, _keepFrom) = (epoch, Traceroute.EarliestTime);
        _slots.Clear();
        _edited.Clear();
        _changed.Clear();
        return Task.CompletedTask;
    }

    public Task Take(Guid epoch, EditBatch batch)
    {
        Epoch.Check(_epoch, epoch);
        var number = this.GetPrimaryKeyLong();
        foreach (var edit in batch.Edits)
        {
            foreach (var address in AddressTimeline.Concerned(edit.Transition, Options).Where(a => EditBatch.RangeOf(a.Address, settings.Partitions) == number))
            {
                var slot = _slots.GetValueOrDefault(address) ?? (_slots[address] = new AddressSlot(address));
                slot.Add(edit);
                _edited.Add(slot);
            }
        }

        return Task.CompletedTask;
    }

    public async Task<CandidateBatch> Refresh(Guid epoch, DateTime keepFrom, DateTime? horizon)
    {
        Epoch.Check(_epoch, epoch);
        await Forget(keepFrom);

        // With no more transitions than the threshold an address has no candidate and holds nothing back, so its edits can wait.
        var asked = (horizon is null ? _edited : _slots.Values.AsEnumerable()).Where(slot => slot.MostTransitions > AddressTimeline.Floor(Options));
        var outcomes = await Ask([.. asked], new AddressQuestion(keepFrom, horizon));
        var batch = new CandidateBatch(
            [.. _changed.Select(changed => (changed.Key, changed.Value))],
            outcomes.Select(outcome => outcome.SettledBefore).Append(DateTime.MaxValue).Min());
        _edited.Clear();
        _changed.Clear();
        if (homes.IsElsewhere(this.GetPrimaryKeyLong(), _activated))
        {
            DeactivateOnIdle();
        }

        return batch;
    }

    public async Task<MomentBatch> Explain(string address)
    {
        var outcomes = await Ask([.. _slots.Values.Where(slot => slot.Address.Address.Text == address)], new AddressQuestion(_keepFrom, Explain: true));
        return new MomentBatch([.. outcomes.SelectMany(outcome => outcome.Moments)]);
    }

    private async Task Forget(DateTime keepFrom)
    {
        if (keepFrom <= _keepFrom)
        {
            return;
        }

        var needed = AddressTimeline.NeededFrom(_keepFrom = keepFrom, Options);
        var idle = _slots.Values.Where(slot => slot.LatestEnd < needed).ToList();
        idle.ForEach(slot => _slots.Remove(slot.Address));
        _edited.ExceptWith(idle);
        foreach (var wave in idle.Chunk(AddressesAtOnce))
        {
            await Task.WhenAll(wave.Select(slot => slot.Release()));
        }
    }

    private async Task<List<AddressOutcome>> Ask(AddressSlot[] slots, AddressQuestion question)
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
        var batches = await Task.WhenAll(Enumerable.Range(0, settings.Partitions).Select(i => GrainFactory.GetGrain<IPartitionGrain>(i).Concerning(addresses)));
        foreach (var edit in batches.SelectMany(batch => batch.Edits))
        {
            foreach (var address in AddressTimeline.Concerned(edit.Transition, Options))
            {
                empty.GetValueOrDefault(address)?.Add(edit);
            }
        }
    }
}
