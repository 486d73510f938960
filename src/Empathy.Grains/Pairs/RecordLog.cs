namespace Empathy.Grains;

/// <summary>Records that each start with a time, in time order.</summary>
internal struct RecordLog(ReadOnlySpan<byte> bytes)
{
    private ByteLog _bytes = ByteLog.WithRoom(bytes);

    // The offset of the record that At found last. A pair mostly asks for the one after it next.
    private int _lastFound;

    public readonly ReadOnlySpan<byte> Bytes => _bytes.Span;

    public readonly bool IsEmpty => _bytes.Length == 0;

    public readonly Records All => new(_bytes.Span);

    public readonly Records From(DateTime time) => new(_bytes.Span[BytesBefore(time)..]);

    /// <summary>The record with this time, which the caller may change in place. Empty if there is none.</summary>
    public Span<byte> At(DateTime time)
    {
        var offset = BytesBefore(time);
        if (offset == _bytes.Length)
        {
            return [];
        }

        _lastFound = offset;
        var reader = new VarintReader(_bytes.Span[offset..]);
        var record = reader.Record();
        return PairCodec.TimeOf(record) == time ? _bytes.Span.Slice(offset + reader.Position - record.Length, record.Length) : [];
    }

    public void Append(scoped ReadOnlySpan<byte> record)
    {
        var writer = new VarintWriter(stackalloc byte[272]);
        writer.Record(record);
        _bytes.Append(writer.Written);
    }

    public void RemoveFrom(DateTime time)
    {
        _bytes.Truncate(BytesBefore(time));
        _lastFound = 0;
    }

    public void ForgetBefore(DateTime time)
    {
        var length = BytesBefore(time);
        _bytes.DropFirst(length);
        _lastFound = Math.Max(0, _lastFound - length);
    }

    private readonly int BytesBefore(DateTime time)
    {
        var canSkipAhead = _lastFound > 0 && PairCodec.TimeOf(new VarintReader(_bytes.Span[_lastFound..]).Record()) <= time;
        var start = canSkipAhead ? _lastFound : 0;
        var length = start;
        for (var reader = new VarintReader(_bytes.Span[start..]); reader.HasMore && PairCodec.TimeOf(reader.Record()) < time;)
        {
            length = start + reader.Position;
        }

        return length;
    }

    /// <summary>Some of the records, for <c>foreach</c>.</summary>
    internal ref struct Records(ReadOnlySpan<byte> bytes)
    {
        private VarintReader _reader = new(bytes);

        public ReadOnlySpan<byte> Current { get; private set; }

        public readonly Records GetEnumerator() => this;

        public bool MoveNext()
        {
            if (!_reader.HasMore)
            {
                return false;
            }

            Current = _reader.Record();
            return true;
        }
    }
}
