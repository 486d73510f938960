using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Empathy.Core;

/// <summary>
/// The moves of one extended address, packed in blocks. Adding or removing a move repacks its block and the later ones, which is cheap
/// because nearly all edits are recent. A list holds either streaks or ordinary moves, never both.
/// </summary>
internal sealed class PackedMoveList : TransitionList
{
    private const int BlockSize = MoveBlock.Size;

    // Moves are sorted by end and then by pair. Every block but the last is full.
    private readonly List<MoveBlock> _blocks = [];
    private int _packedCount;

    // How many moves at the start of the first block have been forgotten.
    private int _forgotten;

    public override int Count => _packedCount - _forgotten;

    private ReadOnlySpan<MoveBlock> Blocks => CollectionsMarshal.AsSpan(_blocks);

    public override long StartTicksAt(int index) => BlockOf(index, out var row).StartAt(row);

    public override Move MoveAt(int index) => BlockOf(index, out var row).MoveAt(row);

    public override int IndexEndingFrom(DateTime time) => IndexFrom(time.Ticks, pair: 0);

    public override void CopyTicks(int first, Span<long> starts, Span<long> ends)
    {
        for (var done = 0; done < starts.Length;)
        {
            ref readonly var block = ref BlockOf(first + done, out var row);
            var count = Math.Min(BlockSize - row, starts.Length - done);
            block.CopyTicks(row, starts.Slice(done, count), ends.Slice(done, count));
            done += count;
        }
    }

    /// <summary>The window of the move with this pair and end, or null if there is none.</summary>
    public Window? WindowOf(TransitionKey key) => WindowAt(IndexFrom(key.End.Ticks, key.Pair), key);

    /// <summary>Applies the edits. If several have the same key, the last wins.</summary>
    /// <param name="batch">Edits in the order in which they were made.</param>
    /// <param name="isWanted">Picks the ones that are for this list.</param>
    public EditedSince Apply(ReadOnlySpan<MoveEdit> batch, MoveEditFilter isWanted)
    {
        using var edits = new MoveEditOrder(batch, isWanted);
        var revised = DateTime.MaxValue;
        for (var i = 0; i < edits.Count; i++)
        {
            var move = edits[i].Move;
            var index = IndexFrom(move.Window.End.Ticks, move.Pair);
            if (!edits[i].IsPresent || WindowAt(index, move.Key) != move.Window)
            {
                var merged = Merge(edits, firstEdit: i, firstIndex: index);
                return merged with { Revised = Sequences.Min(revised, merged.Revised) };
            }

            BlockOf(index, out var row).Revise(row, move);
            revised = Sequences.Min(revised, move.Window.Start);
        }

        return EditedSince.Nothing with { Revised = revised };
    }

    public void Forget(DateTime endingBefore)
    {
        if (Count == 0 || BlockOf(0, out var row).EndAt(row) >= endingBefore.Ticks)
        {
            return;
        }

        _forgotten += IndexEndingFrom(endingBefore);
        var wholeBlocks = _forgotten / BlockSize;
        _blocks.RemoveRange(0, wholeBlocks);
        _forgotten -= wholeBlocks * BlockSize;
        _packedCount -= wholeBlocks * BlockSize;
    }

    protected override int SkipStartingFrom(int index, DateTime start)
    {
        var blocks = Blocks;
        var number = (index + _forgotten) / BlockSize;
        while (number < blocks.Length && blocks[number].EarliestStart >= start.Ticks)
        {
            number++;
        }

        return Math.Max(index, (number * BlockSize) - _forgotten);
    }

    private ref readonly MoveBlock BlockOf(int index, out int row)
    {
        var place = (uint)(index + _forgotten);
        row = (int)(place % BlockSize);
        return ref Blocks[(int)(place / BlockSize)];
    }

    /// <summary>The index of the first move whose key is not below this one. It reads the rows of as few blocks as it can.</summary>
    private int IndexFrom(long end, long pair)
    {
        var low = 0;
        for (var high = Count; low < high;)
        {
            var middle = (low + high) >>> 1;
            ref readonly var block = ref BlockOf(middle, out var row);
            if (block.LastEnd < end)
            {
                low = Math.Min(high, middle - row + BlockSize);
            }
            else if (block.FirstEnd > end)
            {
                high = Math.Max(low, middle - row);
            }
            else if (IsBelow(block, row, end, pair))
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }

    private static bool IsBelow(in MoveBlock block, int row, long end, long pair)
    {
        var ownEnd = block.EndAt(row);
        return ownEnd < end || (ownEnd == end && block.PairAt(row) < pair);
    }

    private Window? WindowAt(int index, TransitionKey key)
    {
        if (index == Count)
        {
            return null;
        }

        ref readonly var block = ref BlockOf(index, out var row);
        return block.EndAt(row) == key.End.Ticks && block.PairAt(row) == key.Pair ? block.MoveAt(row).Window : null;
    }

    /// <summary>Repacks the list from the block of an index on, with the edits from the given one on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private EditedSince Merge(in MoveEditOrder edits, int firstEdit, int firstIndex)
    {
        var firstBlock = (firstIndex + _forgotten) / BlockSize;
        var next = Math.Max(0, (firstBlock * BlockSize) - _forgotten);
        var merged = ScratchArrays.Rent<Move>(Count - next + edits.Count - firstEdit);
        var count = 0;
        var (moved, revised) = EditedSince.Nothing;
        for (var i = firstEdit; i < edits.Count; i++)
        {
            var (move, _, isPresent) = edits[i];
            while (next < Count && IsBelow(BlockOf(next, out var row), row, move.Window.End.Ticks, move.Pair))
            {
                merged[count++] = MoveAt(next++);
            }

            var replaced = WindowAt(next, move.Key);
            if (replaced is not null)
            {
                next++;
            }

            if (isPresent)
            {
                merged[count++] = move;
                Longest = Sequences.Max(Longest, move.Window.Duration);
            }

            if (isPresent && replaced == move.Window)
            {
                revised = Sequences.Min(revised, move.Window.Start);
                continue;
            }

            moved = Sequences.Min(moved, isPresent ? move.Window.Start : DateTime.MaxValue);
            moved = Sequences.Min(moved, replaced?.Start ?? DateTime.MaxValue);
        }

        while (next < Count)
        {
            merged[count++] = MoveAt(next++);
        }

        ReplaceBlocks(firstBlock, merged.AsSpan(0, count));
        ScratchArrays.Return(merged);
        return new EditedSince(moved, revised);
    }

    private void ReplaceBlocks(int firstBlock, ReadOnlySpan<Move> moves)
    {
        var blockCount = firstBlock + ((moves.Length + BlockSize - 1) / BlockSize);
        while (_blocks.Count < blockCount)
        {
            _blocks.Add(default);
        }

        _blocks.RemoveRange(blockCount, _blocks.Count - blockCount);
        for (var number = firstBlock; number < blockCount; number++)
        {
            var rest = moves[((number - firstBlock) * BlockSize)..];
            _blocks[number] = new MoveBlock(rest[..Math.Min(BlockSize, rest.Length)], replaced: _blocks[number]);
        }

        _forgotten = firstBlock == 0 ? 0 : _forgotten;
        _packedCount = (firstBlock * BlockSize) + moves.Length;
    }
}
