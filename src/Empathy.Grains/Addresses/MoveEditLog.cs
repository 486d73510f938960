namespace Empathy.Grains;

/// <summary>Packed edits that wait to be sent or applied, in the order in which they were made.</summary>
internal struct MoveEditLog
{
    private ByteLog _bytes;
    private long _previousEnd;

    public readonly ReadOnlySpan<byte> Bytes => _bytes.Span;

    public void Add(in MoveEdit edit)
    {
        var writer = new VarintWriter(stackalloc byte[MoveEdit.LongestBytes]);
        edit.Write(ref writer, ref _previousEnd);
        _bytes.Append(writer.Written, spareShare: 0.5f);
    }

    /// <summary>Empties the log. It keeps its array for the next edits, unless that has more than the given size.</summary>
    public void Clear(int keptBytes)
    {
        _bytes = _bytes.Capacity <= keptBytes ? _bytes : default;
        _bytes.Truncate(0);
        _previousEnd = 0;
    }
}
