using System.Runtime.CompilerServices;

namespace Empathy.Grains;

/// <summary>
/// The edits that wait for one address's next refresh. While an address is filled again, these are all its moves. They are kept in chunks,
/// because a single growing array would leave twice their size in garbage.
/// </summary>
internal struct PendingEdits
{
    private const int ChunkBytes = 2048;

    /// <summary>An idle address keeps a buffer up to this size. Only a few busy addresses need more.</summary>
    private const int KeptBytes = 1024;

    private List<byte[]>? _chunks;
    private MoveEditLog _latest;

    public int Count { readonly get; private set; }

    public void Add(in MoveEdit edit)
    {
        if (_latest.Bytes.Length >= ChunkBytes)
        {
            _chunks ??= [];
            _chunks.Add(_latest.Bytes.ToArray());
            _latest.Clear(keptBytes: int.MaxValue);
        }

        _latest.Add(edit);
        Count++;
    }

    /// <summary>Unpacks the edits, in the order in which they were added, into a span of length <see cref="Count"/>.</summary>
    public readonly void CopyTo(Span<MoveEdit> edits)
    {
        var copied = 0;
        foreach (var chunk in _chunks ?? Enumerable.Empty<byte[]>())
        {
            copied += Unpack(chunk, edits[copied..]);
        }

        Unpack(_latest.Bytes, edits[copied..]);
    }

    public void Clear()
    {
        _chunks = null;
        _latest.Clear(KeptBytes);
        Count = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Unpack(ReadOnlySpan<byte> bytes, Span<MoveEdit> edits)
    {
        var count = 0;
        for (var reader = new MoveEditReader(bytes); reader.HasMore; count++)
        {
            edits[count] = reader.Next();
        }

        return count;
    }
}
