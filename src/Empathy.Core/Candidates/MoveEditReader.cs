using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>Decodes edits that <see cref="MoveEdit.Write"/> has written one after another.</summary>
internal ref struct MoveEditReader(ReadOnlySpan<byte> bytes)
{
    private VarintReader _reader = new(bytes);
    private long _previousEnd;

    public readonly bool HasMore => _reader.HasMore;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public MoveEdit Next()
    {
        _previousEnd += _reader.Ticks();
        var duration = _reader.Ticks();
        var window = new Window(new DateTime(_previousEnd - duration, DateTimeKind.Utc), new DateTime(_previousEnd, DateTimeKind.Utc));
        var flags = _reader.Count();
        var pair = _reader.Number();

        var roundsOrSignal = flags >> MoveEdit.RoundsShift;
        var isStreak = roundsOrSignal >= MoveEdit.StreakMark;
        var move = new Move(pair, window, RoundsBefore: isStreak ? (byte)0 : (byte)roundsOrSignal, Followed: (flags & MoveEdit.FollowedBit) != 0)
        {
            Signal = isStreak ? (Signal)(roundsOrSignal - MoveEdit.StreakMark) : Signal.Move,
            Strength = isStreak ? Strength.Read(ref _reader) : default,
        };
        var side = (flags & MoveEdit.PostBit) != 0 ? Side.Post : Side.Pre;
        return new MoveEdit(move, side, IsPresent: (flags & MoveEdit.PresentBit) != 0);
    }
}
