using System.Collections.Concurrent;

namespace Empathy.Grains;

/// <summary>Where a document is in a <see cref="DocumentBuffer"/>, counted from the first byte that was ever added.</summary>
internal readonly record struct BufferPlace(long Start, int Length)
{
    public long End => Start + Length;
}

/// <summary>
/// Holds documents for a few seconds or minutes, in chunks that are used again. As separate arrays they would live just long enough to
/// reach the oldest generation of the heap, and leave it full of holes. Thread-safe.
/// </summary>
internal sealed class DocumentBuffer
{
    private const int ChunkSize = 64 << 10;

    // All buffers share these, because they are seldom all full at the same time.
    private static readonly ConcurrentQueue<byte[]> SpareChunks = [];

    private readonly Lock _lock = new();
    private readonly List<byte[]> _chunks = [];
    private long _droppedChunks;
    private long _end;

    /// <summary>Lets go of the chunks that no buffer is using.</summary>
    public static void ForgetSpareChunks() => SpareChunks.Clear();

    public BufferPlace Add(Document document)
    {
        lock (_lock)
        {
            var place = new BufferPlace(_end, document.Bytes.Length);
            while ((_droppedChunks + _chunks.Count) * ChunkSize < place.End)
            {
                _chunks.Add(SpareChunks.TryDequeue(out var spare) ? spare : new byte[ChunkSize]);
            }

            for (var done = 0; done < place.Length;)
            {
                var piece = Piece(place, done);
                document.Bytes.AsSpan(done, piece.Length).CopyTo(piece);
                done += piece.Length;
            }

            _end = place.End;
            return place;
        }
    }

    /// <summary>A copy of a document that has not been dropped.</summary>
    public Document Read(BufferPlace place)
    {
        var bytes = new byte[place.Length];
        lock (_lock)
        {
            for (var done = 0; done < place.Length;)
            {
                var piece = Piece(place, done);
                piece.CopyTo(bytes.AsSpan(done));
                done += piece.Length;
            }
        }

        return new Document { Bytes = bytes };
    }

    /// <summary>Drops the documents before a place, or all of them.</summary>
    public void DropBefore(BufferPlace? kept)
    {
        lock (_lock)
        {
            var count = (int)(((kept?.Start ?? _end) / ChunkSize) - _droppedChunks);
            _chunks[..count].ForEach(SpareChunks.Enqueue);
            _chunks.RemoveRange(0, count);
            _droppedChunks += count;
        }
    }

    /// <summary>A document's bytes from an offset on, as far as they are in one chunk.</summary>
    private Span<byte> Piece(BufferPlace place, int offset)
    {
        var (chunk, start) = Math.DivRem(place.Start + offset, ChunkSize);
        var length = Math.Min(ChunkSize - (int)start, place.Length - offset);
        return _chunks[(int)(chunk - _droppedChunks)].AsSpan((int)start, length);
    }
}
