namespace Empathy.Grains;

/// <summary>
/// An address range's handle on one address. It buffers edits, applies them to the address's moves, and then calls its two grains, for the
/// <c>pre</c> and the <c>post</c> side.
/// </summary>
internal sealed class AddressProxy(Address address, AnalysisOptions options)
{
    private readonly SideState _pre = new(new ExtendedAddress(address, Side.Pre));
    private readonly SideState _post = new(new ExtendedAddress(address, Side.Post));
    private AddressMoves? _moves;
    private PendingEdits _pending;
    private int _pendingStreaks;
    private bool _hasSlowPendingStreak;
    private DateTime _latestMove;
    private DateTime _latestStreak;
    private long _sequence = Random.Shared.NextInt64();

    public Address Address => address;

    /// <summary>
    /// True if the latest moves go one way by enough pairs to form a candidate. This estimate affects only how soon the address is
    /// refreshed, never the result.
    /// </summary>
    public bool IsUrgent => Math.Max(_pre.NetMoves, _post.NetMoves) > Floor;

    public int PendingCount => _pending.Count;

    public bool HasPendingEdits => _pending.Count > 0;

    /// <summary>True while the range has it in its queue of urgent ones.</summary>
    public bool IsQueued { get; set; }

    public bool IsReleased { get; private set; }

    private int Floor { get; } = Thresholds.Floor(options);

    /// <summary>
    /// False while the address has too few moves and streaks to form a candidate. It then cannot delay a final report either, so its grains
    /// need not be activated.
    /// </summary>
    /// <param name="streakFloor">The least <see cref="Thresholds.Floor(AnalysisOptions, int)"/> of any time that is still open.</param>
    public bool CanHaveCandidates(int streakFloor)
    {
        var hasEnoughStreaks = _pre.HasStreaks || _post.HasStreaks || _pendingStreaks > streakFloor || _hasSlowPendingStreak;
        return Math.Max(_pre.MaxMoves, _post.MaxMoves) > Floor || hasEnoughStreaks;
    }

    /// <summary>True if candidates that start at or after this time could depend on an edit that this address has received.</summary>
    public bool IsNeededFrom(DateTime keepFrom) =>
        _latestMove >= AddressTimeline.NeededFrom(keepFrom, options) || _latestStreak >= StreakTimeline.NeededFrom(keepFrom, options);

    public void Add(in MoveEdit edit)
    {
        _pending.Add(edit);
        if (edit.Move.Signal == Signal.Move)
        {
            NoteMove(edit);
        }
        else
        {
            NoteStreak(edit);
        }
    }

    /// <summary>Adds its share of the crossing counts.</summary>
    public void CountInto(CrossingTally.AddressTally tally)
    {
        var buffer = ScratchArrays.Rent<MoveEdit>(_pending.Count);
        var edits = buffer.AsSpan(0, _pending.Count);
        _pending.CopyTo(edits);
        (_moves ?? new AddressMoves(options)).CountInto(tally, edits);
        ScratchArrays.Return(buffer);
    }

    /// <summary>Hands the edits to both grains, and returns their answers.</summary>
    public async Task<(ExtendedAddress Address, AddressOutcome Outcome)[]> Refresh(IGrainFactory grains, AddressQuestion question)
    {
        var buffer = ScratchArrays.Rent<MoveEdit>(_pending.Count);
        var edits = buffer.AsMemory(0, _pending.Count);
        TakePending(edits.Span);
        _moves ??= new AddressMoves(options);
        _moves.Apply(edits.Span, question.KeepFrom);
        _sequence++;

        // If a call fails, its grain may still be reading, so the buffer is not given back. The range then drops this address.
        var pre = await Refresh(_pre, grains, edits, question);
        var post = await Refresh(_post, grains, edits, question);
        ScratchArrays.Return(buffer);
        return [pre, post];
    }

    /// <summary>Frees the grains' memory sooner than idling would.</summary>
    public Task Release()
    {
        IsReleased = true;
        return Task.WhenAll(_pre.Grain?.Release() ?? Task.CompletedTask, _post.Grain?.Release() ?? Task.CompletedTask);
    }

    private void TakePending(Span<MoveEdit> edits)
    {
        _pending.CopyTo(edits);
        _pending.Clear();
        _pendingStreaks = 0;
        _hasSlowPendingStreak = false;
    }

    private void NoteStreak(in MoveEdit edit)
    {
        _latestStreak = Sequences.Max(_latestStreak, edit.Move.Window.End);
        _pendingStreaks++;
        _hasSlowPendingStreak = _hasSlowPendingStreak || (edit.Move.Strength.IsStrong && StreakTimeline.IsSlow(edit, options));
    }

    private void NoteMove(in MoveEdit edit)
    {
        _latestMove = Sequences.Max(_latestMove, edit.Move.Window.End);
        if (!edit.IsPresent)
        {
            return;
        }

        var (own, opposite) = edit.Side == Side.Pre ? (_pre, _post) : (_post, _pre);
        own.MaxMoves++;

        // A move is sent again when it gets the Followed flag. Count only the first version.
        if (!edit.Move.Followed)
        {
            var setback = options.Method == Method.Robust ? Robust.Imbalance : 0;
            own.NetMoves = Math.Min(own.NetMoves + 1, (2L * Floor) + 1);
            opposite.NetMoves = Math.Max(opposite.NetMoves - setback, 0);
        }
    }

    private async Task<(ExtendedAddress, AddressOutcome)> Refresh(
        SideState side, IGrainFactory grains, ReadOnlyMemory<MoveEdit> edits, AddressQuestion question)
    {
        var work = new AddressWork(_sequence, side.Grain is null ? side.Address : null, _moves!, edits, question);
        side.Grain ??= grains.GetGrain<IAddressGrain>($"{side.Address.Side} {address.Text} {address.Owner}");
        var outcome = await side.Grain.Refresh(work);
        side.MaxMoves = outcome.Moves;
        side.HasStreaks = outcome.HasStreaks;
        return (side.Address, outcome);
    }

    private sealed class SideState(ExtendedAddress address)
    {
        public ExtendedAddress Address => address;

        public IAddressGrain? Grain { get; set; }

        /// <summary>An upper bound on the number of moves on this side, pending edits included.</summary>
        public int MaxMoves { get; set; }

        /// <summary>Whether the grain holds any streak.</summary>
        public bool HasStreaks { get; set; }

        /// <summary>By how much the latest moves on this side outweigh those on the other.</summary>
        public long NetMoves { get; set; }
    }
}
