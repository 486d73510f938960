using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>Adds a move to an address's timeline, or removes it. An added move replaces any other with the same key.</summary>
/// <param name="Move">The move.</param>
/// <param name="Side">Whether the pair left the address or joined it.</param>
/// <param name="IsPresent">False if the move is removed.</param>
internal readonly record struct MoveEdit(Move Move, Side Side, bool IsPresent)
{
    /// <summary>An upper bound on the encoded size of an edit.</summary>
    public const int LongestBytes = 64;

    // The flags of an encoded edit.
    public const int PresentBit = 1;
    public const int PostBit = 2;
    public const int FollowedBit = 4;
    public const int RoundsShift = 3;

    // A streak stores StreakMark plus its signal in the bits for RoundsBefore. No ordinary move has that many rounds.
    public const int StreakMark = 8;

    /// <summary>Encodes the edit. It takes about 7 bytes if the previous edit ends shortly before it.</summary>
    /// <param name="writer">Takes the bytes.</param>
    /// <param name="previousEnd">The end of the previous edit in ticks, or 0. It is updated to this edit's end.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref VarintWriter writer, ref long previousEnd)
    {
        var end = Move.Window.End.Ticks;
        var isStreak = Move.Signal != Signal.Move;
        writer.Ticks(end - previousEnd);
        writer.Ticks(Move.Window.Duration.Ticks);
        writer.Number(
            (IsPresent ? PresentBit : 0)
            | (Side == Side.Post ? PostBit : 0)
            | (Move.Followed ? FollowedBit : 0)
            | ((isStreak ? StreakMark + (int)Move.Signal : Move.RoundsBefore) << RoundsShift));
        writer.Number(Move.Pair);
        if (isStreak)
        {
            Move.Strength.Write(ref writer);
        }

        previousEnd = end;
    }
}
