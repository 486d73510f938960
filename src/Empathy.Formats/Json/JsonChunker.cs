namespace Empathy.Formats;

/// <summary>
/// A piece of JSON input that holds whole records, in a rented buffer, followed by <see cref="JsonCursor.Padding"/> zeros.
/// </summary>
/// <param name="Buffer">The bytes. Whoever parses the chunk returns them to <see cref="ByteBuffers.ForReading"/>.</param>
/// <param name="Length">The number of bytes of input in the buffer.</param>
/// <param name="Line">The line number of the first byte.</param>
/// <param name="LineBreaks">The number of line breaks in the chunk.</param>
/// <param name="Offset">The position of the first byte in the input.</param>
/// <param name="Edges">Whether the chunk ends the input, and whether it starts or ends inside an oversized record.</param>
internal readonly record struct JsonChunk(byte[] Buffer, int Length, long Line, int LineBreaks, long Offset, ChunkEdges Edges);

[Flags]
internal enum ChunkEdges
{
    None = 0,
    EndsInput = 1,
    EndsInOversizedRecord = 2,
    StartsInOversizedRecord = 4,
}

/// <summary>
/// Splits JSON input into chunks between records, without parsing all of it, so that the chunks can be parsed in parallel.
/// </summary>
internal static class JsonChunker
{
    /// <summary>Small enough to stay in a core's cache from reading to parsing.</summary>
    public const int ChunkSize = (512 << 10) - JsonCursor.Padding;

    /// <summary>
    /// The chunk size for input with short lines. It keeps a chunk's list of traceroutes off the large object heap, where the list would
    /// keep them all alive until a full collection.
    /// </summary>
    private const int SmallChunkSize = (128 << 10) - JsonCursor.Padding;

    private const int ShortLine = 512;

    private const int MaxProbes = 4096;

    public static IEnumerable<JsonChunk> Cut(Stream stream, int maxRecordBytes, int chunkSize = ChunkSize)
    {
        var buffer = Rent(chunkSize);
        int size = chunkSize, filled = 0;
        long line = 1, offset = 0;
        var edges = ChunkEdges.None;
        while (true)
        {
            filled += stream.ReadAtLeast(buffer.AsSpan(filled..size), size - filled, throwOnEndOfStream: false);
            var text = buffer.AsSpan(0, filled);
            var cut = filled < size ? filled : LastRecordStart(text);
            edges |= filled < size ? ChunkEdges.EndsInput : ChunkEdges.None;
            if (cut == 0 && filled > maxRecordBytes && filled == size)
            {
                cut = text.LastIndexOf((byte)'\n') + 1;
                (cut, edges) = cut > 0 && filled - cut <= maxRecordBytes
                    ? (cut, edges)
                    : (filled, edges | ChunkEdges.EndsInOversizedRecord);
            }

            var lineBreaks = text[..cut].Count((byte)'\n');
            var hasShortLines = lineBreaks > cut / ShortLine;
            size = Math.Max(hasShortLines ? Math.Min(chunkSize, SmallChunkSize) : chunkSize, (filled - cut) * 2);
            var next = Rent(size);
            text[cut..].CopyTo(next);
            filled -= cut;
            if (cut == 0 && !edges.HasFlag(ChunkEdges.EndsInput))
            {
                ByteBuffers.ForReading.Return(buffer);
                buffer = next;
                continue;
            }

            var chunk = new JsonChunk(buffer, cut, line, lineBreaks, offset, edges);
            (line, offset) = (line + chunk.LineBreaks, offset + cut);
            buffer.AsSpan(cut, JsonCursor.Padding).Clear();
            buffer = next;
            yield return chunk;
            if (edges.HasFlag(ChunkEdges.EndsInput))
            {
                ByteBuffers.ForReading.Return(buffer);
                yield break;
            }

            edges = edges.HasFlag(ChunkEdges.EndsInOversizedRecord) ? ChunkEdges.StartsInOversizedRecord : ChunkEdges.None;
        }
    }

    private static byte[] Rent(int size) => ByteBuffers.ForReading.Rent(size + JsonCursor.Padding);

    /// <summary>The start of a record, as near the end of the text as can be found cheaply. Zero if none is found.</summary>
    private static int LastRecordStart(ReadOnlySpan<byte> text)
    {
        // A "{" that starts a line after a "}" starts a record. Inside a value they would need a comma between them, and a string
        // cannot hold a line break.
        for (var end = text.Length; text[..end].LastIndexOf("\n{"u8) is var newline and > 0; end = newline)
        {
            if (text[..newline].TrimEnd(" \t\r\n"u8) is [.., (byte)'}'])
            {
                return newline + 1;
            }
        }

        // Limit the number of braces tried, so that a long record is not searched in full each time the buffer doubles. The limit grows
        // with the text, so that the record's start is found eventually.
        var probes = Math.Max(MaxProbes, text.Length / 64);
        for (var end = text.Length; probes-- > 0 && text[..end].LastIndexOf((byte)'{') is var brace and > 0; end = brace)
        {
            // A record can hold another, as the value of a field or first in a list, and must not be cut there.
            if (text[..brace].TrimEnd("[ \t\r\n"u8) is not [.., (byte)':'] && JsonRecords.StartsWithRecord(text[brace..]))
            {
                return brace;
            }
        }

        return 0;
    }
}
