namespace Empathy.Grains;

/// <summary>A range's hold on one extended address: the edits that its grain has not had yet, and the way to that grain.</summary>
internal sealed class AddressSlot(ExtendedAddress address)
{
    private const int AlwaysCheap = 64;

    private IAddressGrain? _grain;
    private long _stamp = Random.Shared.NextInt64();
    private List<Edit>? _edits;
    private int _held;

    public ExtendedAddress Address => address;

    public DateTime LatestEnd { get; private set; }

    /// <summary>No fewer than the transitions that the grain would hold on its own side.</summary>
    public int MostTransitions { get; private set; }

    /// <summary>True for a busy address with little news. Refreshing goes over its recent transitions again, however few are new.</summary>
    public bool IsCostly => _held > AlwaysCheap && _held > _edits?.Count * 2;

    /// <summary>True when the range has it on its list for the next refresh.</summary>
    public bool IsEdited { get; set; }

    /// <summary>True when the coordinator has been given a candidate from here, and not told that there is none.</summary>
    public bool HasCandidates { get; set; }

    public void Add(Edit edit, Side side)
    {
        MostTransitions += edit.Present && side == address.Side ? 1 : 0;
        (_edits ??= []).Add(edit);
        LatestEnd = Sequences.Max(LatestEnd, edit.Transition.Window.End);
    }

    /// <summary>Hands the edits to the grain. Null if it has lost its memory: then <see cref="Reset"/>, add all, and ask again.</summary>
    public async Task<AddressOutcome?> Ask(IGrainFactory grains, AddressQuestion question)
    {
        var work = new AddressWork(++_stamp, _grain is null ? address : null, _edits ?? [], question);
        _grain ??= grains.GetGrain<IAddressGrain>($"{address.Side} {address.Address.Text} {address.Address.Owner}");
        _edits = null;
        var outcome = await _grain.Apply(work);
        MostTransitions = _held = outcome?.Transitions ?? 0;
        return outcome;
    }

    public void Reset() => _grain = null;

    /// <summary>Frees the grain's memory sooner than idling would.</summary>
    public Task Release() => _grain?.Release() ?? Task.CompletedTask;
}
