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
    public MoveEditOrder(ReadOnlySpan<MoveEdit> edits, MoveEditFilter isWanted)
    {
        _edits = edits;
        _keys = ScratchArrays.Rent<Key>(edits.Length);
        var wanted = 0;
        for (var position = 0; position < edits.Length; position++)
        {
            if (isWanted(edits[position]))
            {
                _keys[wanted++] = new Key(edits[position].Move.Window.End.Ticks, edits[position].Move.Pair, position);
            }
        }

        var sorted = _keys.AsSpan(0, wanted);
        sorted.Sort();
        for (var i = 0; i < sorted.Length; i++)
        {
            var isReplaced = i + 1 < sorted.Length && sorted[i + 1].End == sorted[i].End && sorted[i + 1].Pair == sorted[i].Pair;
            if (!isReplaced)
            {
                _keys[Count++] = sorted[i];
            }
        }
    }

    public int Count { get; }

    public ref readonly MoveEdit this[int index] => ref _edits[_keys[index].Position];

    public void Dispose() => ScratchArrays.Return(_keys);

    private readonly record struct Key(long End, long Pair, int Position) : IComparable<Key>
    {
        public int CompareTo(Key other)
        {
            if (End != other.End)
            {
                return End < other.End ? -1 : 1;
            }

            return Pair != other.Pair ? Pair.CompareTo(other.Pair) : Position - other.Position;
        }
    }
}

internal delegate bool MoveEditFilter(in MoveEdit edit);
