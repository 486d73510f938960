using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>
/// Some edits of a batch in the order of a <see cref="PackedMoveList"/>: by end and then by pair, with only the last edit of each key. It
/// sorts small keys in pooled memory, and copies no edit.
/// </summary>
internal readonly ref struct MoveEditOrder
{
    private readonly ReadOnlySpan<MoveEdit> _edits;
    private readonly Key[] _keys;

    /// <param name="edits">In the order in which they were made.</param>
    /// <param name="isWanted">Picks the edits.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public MoveEditOrder(ReadOnlySpan<MoveEdit> edits, MoveEditFilter isWanted)
    {
        _edits = edits;
        _keys = ScratchArrays.Rent<Key>(edits.Length);
        var ends = ScratchArrays.Rent<long>(edits.Length);
        var wanted = 0;
        for (var position = 0; position < edits.Length; position++)
        {
            if (isWanted(edits[position]))
            {
                ends[wanted] = edits[position].Move.Window.End.Ticks;
                _keys[wanted] = new Key(edits[position].Move.Pair, position);
                wanted++;
            }
        }

        var sorted = _keys.AsSpan(0, wanted);
        Sort(ends.AsSpan(0, wanted), sorted);
        for (var i = 0; i < sorted.Length; i++)
        {
            var isReplaced = i + 1 < sorted.Length && ends[i + 1] == ends[i] && sorted[i + 1].Pair == sorted[i].Pair;
            if (!isReplaced)
            {
                _keys[Count++] = sorted[i];
            }
        }

        ScratchArrays.Return(ends);
    }

    public int Count { get; }

    public ref readonly MoveEdit this[int index] => ref _edits[_keys[index].Position];

    public void Dispose() => ScratchArrays.Return(_keys);

    /// <summary>Sorts by end, and those with the same end by their keys.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sort(Span<long> ends, Span<Key> keys)
    {
        TimeSort.Sort(ends, keys);
        var first = 0;
        while (first < ends.Length)
        {
            var next = first + 1;
            while (next < ends.Length && ends[next] == ends[first])
            {
                next++;
            }

            keys[first..next].Sort();
            first = next;
        }
    }

    private readonly record struct Key(long Pair, int Position) : IComparable<Key>
    {
        public int CompareTo(Key other) => Pair != other.Pair ? Pair.CompareTo(other.Pair) : Position - other.Position;
    }
}

internal delegate bool MoveEditFilter(in MoveEdit edit);
