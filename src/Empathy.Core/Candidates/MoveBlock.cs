using System.Numerics;
using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>
/// Up to <see cref="Size"/> moves in the order of their ends, at about 6 bytes each. Each move is a row of bits: its end, duration, pair and
/// flags. A field is only as wide as this block needs, and any move can be read without unpacking the others.
/// </summary>
internal readonly struct MoveBlock
{
    public const int Size = 128;

    /// <summary>Room is made for this many rows at a time, so that a growing block can mostly be rewritten in place.</summary>
    private const int GrowthStep = 32;

    private const int FlagBits = 4;
    private const int FollowedBit = 1;
    private const int RoundsShift = 1;

    private readonly ulong[] _words;

    // Null unless the moves are streaks.
    private readonly (Signal Signal, Strength Strength)[]? _streaks;

    // Ends are counted from FirstEnd and durations from _shortest, in units of a second if that is exact, and otherwise of a tick.
    private readonly long _shortest;
    private readonly int _ticksPerUnit;
    private readonly byte _endBits;
    private readonly byte _durationBits;
    private readonly byte _pairBits;
    private readonly byte _rowBits;

    /// <param name="moves">At least one.</param>
    /// <param name="replaced">A block that is no longer read, whose memory can be reused.</param>
    public MoveBlock(ReadOnlySpan<Move> moves, in MoveBlock replaced)
    {
        FirstEnd = moves[0].Window.End.Ticks;
        LastEnd = moves[^1].Window.End.Ticks;
        EarliestStart = long.MaxValue;
        _shortest = long.MaxValue;
        long longest = 0;
        long highestPair = 0;
        var isInWholeSeconds = true;
        foreach (ref readonly var move in moves)
        {
            var start = move.Window.Start.Ticks;
            var end = move.Window.End.Ticks;
            EarliestStart = Math.Min(EarliestStart, start);
            _shortest = Math.Min(_shortest, end - start);
            longest = Math.Max(longest, end - start);
            highestPair = Math.Max(highestPair, move.Pair);
            isInWholeSeconds = isInWholeSeconds && start % TimeSpan.TicksPerSecond == 0 && end % TimeSpan.TicksPerSecond == 0;
        }

        _ticksPerUnit = isInWholeSeconds ? (int)TimeSpan.TicksPerSecond : 1;
        _endBits = BitsFor(ToUnits(LastEnd - FirstEnd));
        _durationBits = BitsFor(ToUnits(longest - _shortest));
        _pairBits = BitsFor(highestPair);
        _rowBits = (byte)(_endBits + _durationBits + _pairBits + FlagBits);
        _words = WordsFor(moves.Length, replaced._words);
        _streaks = moves[0].Signal == Signal.Move ? null : new (Signal, Strength)[moves.Length];
        for (var row = 0; row < moves.Length; row++)
        {
            WriteRow(row, moves[row]);
        }
    }

    // These times are in ticks. They let a search skip the block.
    public long FirstEnd { get; }

    public long LastEnd { get; }

    public long EarliestStart { get; }

    public long EndAt(int row) => FirstEnd + (Read(row * _rowBits, _endBits) * _ticksPerUnit);

    public long StartAt(int row) => EndAt(row) - DurationAt(row);

    public long PairAt(int row) => Read((row * _rowBits) + _endBits + _durationBits, _pairBits);

    public Move MoveAt(int row)
    {
        var end = EndAt(row);
        var window = new Window(new DateTime(end - DurationAt(row), DateTimeKind.Utc), new DateTime(end, DateTimeKind.Utc));
        var flags = Read(PlaceOfFlags(row), FlagBits);
        var move = new Move(PairAt(row), window, (byte)(flags >> RoundsShift), (flags & FollowedBit) != 0);
        return _streaks is null ? move : move with { Signal = _streaks[row].Signal, Strength = _streaks[row].Strength };
    }

    public void CopyTicks(int firstRow, Span<long> starts, Span<long> ends)
    {
        var place = firstRow * _rowBits;
        for (var i = 0; i < starts.Length; i++, place += _rowBits)
        {
            var end = FirstEnd + (Read(place, _endBits) * _ticksPerUnit);
            ends[i] = end;
            starts[i] = end - _shortest - (Read(place + _endBits, _durationBits) * _ticksPerUnit);
        }
    }

    /// <summary>Replaces a move by one with the same pair and window.</summary>
    public void Revise(int row, in Move move)
    {
        Write(PlaceOfFlags(row), FlagBits, (move.RoundsBefore << RoundsShift) | (move.Followed ? FollowedBit : 0));
        if (_streaks is not null)
        {
            _streaks[row] = (move.Signal, move.Strength);
        }
    }

    private static byte BitsFor(long value) => (byte)(64 - BitOperations.LeadingZeroCount((ulong)value));

    private long ToUnits(long ticks) => _ticksPerUnit == 1 ? ticks : ticks / TimeSpan.TicksPerSecond;

    private long DurationAt(int row) => _shortest + (Read((row * _rowBits) + _endBits, _durationBits) * _ticksPerUnit);

    private int PlaceOfFlags(int row) => ((row + 1) * _rowBits) - FlagBits;

    private ulong[] WordsFor(int rows, ulong[]? reusable)
    {
        // A field is always read as two words, so one more follows the last.
        var roundedRows = (rows + GrowthStep - 1) / GrowthStep * GrowthStep;
        var length = (roundedRows * _rowBits / 64) + 2;
        return reusable?.Length == length ? reusable : new ulong[length];
    }

    private void WriteRow(int row, in Move move)
    {
        var place = row * _rowBits;
        Write(place, _endBits, ToUnits(move.Window.End.Ticks - FirstEnd));
        Write(place + _endBits, _durationBits, ToUnits(move.Window.Duration.Ticks - _shortest));
        Write(place + _endBits + _durationBits, _pairBits, move.Pair);
        Revise(row, move);
    }

    // A field can reach into the next word. The shift for that word is split in two, because a shift by 64 would do nothing.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long Read(int place, int bits)
    {
        var word = place >> 6;
        var shift = place & 63;
        var value = (_words[word] >> shift) | (_words[word + 1] << 1 << (63 - shift));
        return (long)(value & ((1UL << bits) - 1));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Write(int place, int bits, long value)
    {
        var word = place >> 6;
        var shift = place & 63;
        var mask = (1UL << bits) - 1;
        _words[word] = (_words[word] & ~(mask << shift)) | ((ulong)value << shift);
        _words[word + 1] = (_words[word + 1] & ~(mask >> 1 >> (63 - shift))) | ((ulong)value >> 1 >> (63 - shift));
    }
}
