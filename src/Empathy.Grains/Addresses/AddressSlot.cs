namespace Empathy.Grains;

/// <summary>A range's hold on one extended address: the edits that its grain has not had yet, and the way to that grain.</summary>
internal sealed class AddressSlot(ExtendedAddress address, AnalysisOptions options)
{
    private IAddressGrain? _grain;
    private long _stamp = Random.Shared.NextInt64();
    private List<Edit>? _own;
    private List<Edit>? _opposite;

    // No fewer than the transitions that the grain would hold on its own side.
    private int _mostTransitions;

    // By how much the latest moves on its own side outweigh those on the other.
    private int _lead;

    public ExtendedAddress Address => address;

    public DateTime LatestEnd { get; private set; }

    /// <summary>With too few transitions an address has no candidate and holds nothing back, so its edits can wait.</summary>
    public bool CanHaveCandidates => _mostTransitions > AddressTimeline.Floor(options);

    /// <summary>True when enough pairs have lately moved one way for a candidate. A guess that decides only when it is refreshed.</summary>
    public bool IsUrgent => _lead > AddressTimeline.Floor(options);

    /// <summary>True when there are edits that the grain has not had.</summary>
    public bool IsEdited => _own is not null || _opposite is not null;

    /// <summary>True while the range has it in its queue of urgent ones.</summary>
    public bool IsQueued { get; set; }

    public bool IsReleased { get; private set; }

    /// <summary>True when the coordinator has been given a candidate from here, and not told that there is none.</summary>
    public bool HasCandidates { get; set; }

    public void Add(Edit edit, Side side)
    {
        var isOwn = side == address.Side;
        (isOwn ? _own ??= [] : _opposite ??= []).Add(edit);
        _mostTransitions += edit.Present && isOwn ? 1 : 0;
        if (edit is { Present: true, Transition.Followed: false })
        {
            var step = isOwn ? 1 : options.Method == Method.Robust ? -Robust.Imbalance : 0;
            _lead = (int)Math.Clamp(_lead + step, 0, (2L * AddressTimeline.Floor(options)) + 1);
        }

        LatestEnd = Sequences.Max(LatestEnd, edit.Transition.Window.End);
    }

    /// <summary>Hands the edits to the grain. Null if it has lost its memory: then <see cref="Reset"/>, add all, and ask again.</summary>
    public async Task<AddressOutcome?> Ask(IGrainFactory grains, AddressQuestion question)
    {
        var work = new AddressWork(++_stamp, _grain is null ? address : null, _own, _opposite, question);
        _grain ??= grains.GetGrain<IAddressGrain>($"{address.Side} {address.Address.Text} {address.Address.Owner}");
        _own = _opposite = null;
        var outcome = await _grain.Apply(work);
        _mostTransitions = outcome?.Transitions ?? 0;
        return outcome;
    }

    public void Reset() => _grain = null;

    /// <summary>Frees the grain's memory sooner than idling would.</summary>
    public Task Release()
    {
        IsReleased = true;
        return _grain?.Release() ?? Task.CompletedTask;
    }
}
