namespace Empathy.Core;

/// <summary>The earliest times that a batch of edits has touched in one list of moves. Each is <see cref="DateTime.MaxValue"/> for none.</summary>
/// <param name="Moved">The earliest start of a window that was added or removed.</param>
/// <param name="Revised">The earliest start of a move that was replaced by one with the same window.</param>
internal readonly record struct EditedSince(DateTime Moved, DateTime Revised)
{
    public static EditedSince Nothing { get; } = new(DateTime.MaxValue, DateTime.MaxValue);
}

/// <summary>
/// The moves off and onto one address. The robust method compares the two, so the timelines of both its extended addresses read the same
/// instance. Refresh both after each <see cref="Apply"/>.
/// </summary>
internal sealed class AddressMoves(AnalysisOptions options)
{
    private readonly PackedMoveList _pre = new();
    private readonly PackedMoveList _post = new();
    private EditedSince _preEdited = EditedSince.Nothing;
    private EditedSince _postEdited = EditedSince.Nothing;

    public PackedMoveList On(Side side) => side == Side.Pre ? _pre : _post;

    /// <summary>What the last <see cref="Apply"/> did to one side.</summary>
    public EditedSince EditedOn(Side side) => side == Side.Pre ? _preEdited : _postEdited;

    /// <param name="edits">In the order in which they were made. Those of streaks are ignored.</param>
    /// <param name="keepFrom">Moves that only the candidates before this time need are dropped.</param>
    public void Apply(ReadOnlySpan<MoveEdit> edits, DateTime keepFrom)
    {
        _preEdited = _pre.Apply(edits, IsPreMove);
        _postEdited = _post.Apply(edits, IsPostMove);

        var neededFrom = AddressTimeline.NeededFrom(keepFrom, options);
        _pre.Forget(neededFrom);
        _post.Forget(neededFrom);
    }

    /// <summary>
    /// Adds the address's share of the crossing counts. A <see cref="CrossingCounter"/> counts each move as made long ago, so this corrects
    /// the times before a move's end.
    /// </summary>
    /// <param name="tally">Takes the counts.</param>
    /// <param name="pending">Edits that have not been applied yet. They are counted as if they had been.</param>
    public void CountInto(CrossingTally.AddressTally tally, ReadOnlySpan<MoveEdit> pending)
    {
        CountInto(tally, Side.Pre, pending, IsPreMove);
        CountInto(tally, Side.Post, pending, IsPostMove);
    }

    private static bool IsPreMove(in MoveEdit edit) => edit is { Side: Side.Pre, Move.Signal: Signal.Move };

    private static bool IsPostMove(in MoveEdit edit) => edit is { Side: Side.Post, Move.Signal: Signal.Move };

    private void CountInto(CrossingTally.AddressTally tally, Side side, ReadOnlySpan<MoveEdit> pending, MoveEditFilter isOnSide)
    {
        var moves = On(side);
        foreach (var instant in tally.Instants)
        {
            var justAfter = instant.AddTicks(1);
            var active = moves.ActiveJustBefore(justAfter).Count();
            var unfinished = moves.Count - moves.IndexEndingFrom(justAfter);

            // A pair still crosses the address until it starts to leave, and not yet until it has finished joining.
            var share = side == Side.Pre
                ? new Crossings(Left: active, Joined: 0, Still: unfinished - active)
                : new Crossings(Left: 0, Joined: active, Still: -unfinished);
            tally.AddAt(instant, share);
        }

        using var edits = new MoveEditOrder(pending, isOnSide);
        for (var i = 0; i < edits.Count; i++)
        {
            if (moves.WindowOf(edits[i].Move.Key) is { } replaced)
            {
                Correct(replaced, weight: -1);
            }

            if (edits[i].IsPresent)
            {
                Correct(edits[i].Move.Window, weight: 1);
            }
        }

        void Correct(Window window, int weight)
        {
            tally.Open(-weight * side.CrossingChange());
            tally.Add(window, side, weight);
        }
    }
}
