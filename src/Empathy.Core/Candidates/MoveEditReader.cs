namespace Empathy.Core;

/// <summary>Decodes edits that <see cref="MoveEdit.Write"/> has written one after another.</summary>
internal ref struct MoveEditReader(ReadOnlySpan<byte> bytes)
{
    private VarintReader _reader = new(bytes);
    private long _previousEnd;

    public readonly bool HasMore => _reader.HasMore;

    public MoveEdit Next() => MoveEdit.Read(ref _reader, ref _previousEnd);
}
