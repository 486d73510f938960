namespace Empathy.Formats;

/// <summary>Reads any input made of JSON records. One thread splits it into chunks, all cores parse them, and the order is kept.</summary>
internal sealed class JsonInput : IInputFormat
{
    /// <summary>A banner, a date line or a damaged line may come before the first record.</summary>
    public bool Recognizes(ReadOnlySpan<byte> head)
    {
        if (head.TrimStart("[ \t\r\n\u001e"u8) is [] or [(byte)'{' or (byte)']', ..])
        {
            return true;
        }

        var looksLikeJson = false;
        for (var position = 0; head[position..].IndexOf((byte)'{') is var found and >= 0; position += found + 1)
        {
            var rest = head[(position + found)..];
            var startsLine = head[..(position + found)].TrimEnd("[ \t"u8) is [.., (byte)'\n' or (byte)'\r'];
            if ((startsLine || position == 0) && JsonRecords.StartsWithRecord(rest))
            {
                // JSON that follows a log prefix is left to the text reader, which handles those prefixes.
                var before = head[..(position + found)];
                var line = LineReader.Decode(before[(before.LastIndexOfAny("\r\n"u8) + 1)..]);
                return LinePrefix.Read(line)?.Length != line.Length;
            }

            looksLikeJson |= startsLine && rest[1..].TrimStart(" \t\r\n"u8) is [(byte)'"', ..];
        }

        return looksLikeJson && !new TextInput().Recognizes(head);
    }

    public IEnumerable<ReadBatch> Read(Input input)
    {
        var completer = new RunCompleter(input.Name, input.Options);
        var opened = 0;
        var damaged = false;
        var isFirst = true;
        var isNoted = false;
        long? cutOffAt = null;
        var chunks = JsonChunker.Cut(input.Content, input.Options.MaxRecordBytes);
        foreach (var (parsed, isLast) in OrderedWork.Select(
            chunks, chunk => (Parse(chunk, input.Name, input.Options, fast: true), chunk.Edges.HasFlag(ChunkEdges.EndsInput))))
        {
            if (isFirst && isLast && IsForeign(parsed))
            {
                input.ThrowIfBroken();
                throw InputException.NotTraceroutes(input.Name, "JSON, but not traceroutes in any known format");
            }

            yield return isNoted ? parsed.Batch with { Notes = [] } : parsed.Batch;
            opened += parsed.Opened;
            damaged = damaged || parsed.IsDamaged;
            cutOffAt = parsed.CutOffAt;
            isFirst = false;
            isNoted = isNoted || parsed.Batch.Notes.Count > 0;
            completer.Add(parsed.Entries);
            if (completer.IsFull || (isLast && !completer.IsEmpty))
            {
                yield return completer.Flush();
            }
        }

        input.ThrowIfBroken();
        if (cutOffAt is not null || (opened > 0 && !damaged))
        {
            throw new InputException(InputFault.Broken, cutOffAt is null
                ? $"{input.Name}: the file is cut off before the end of its JSON array"
                : $"{input.Name}:{cutOffAt}: the file is cut off in the middle of a record");
        }
    }

    /// <summary>
    /// Parses a chunk and returns its buffer to the pool. Without <paramref name="fast"/>, only System.Text.Json reads it.
    /// </summary>
    internal static ParsedChunk Parse(JsonChunk chunk, string name, ReadOptions options, bool fast)
    {
        using var interner = Interner.Rent(options.SharePairsAndPaths);
        var records = Math.Min(chunk.LineBreaks + 1, chunk.Length / 64);
        var context = new RecordContext(name, options, interner, new List<Traceroute>(records));
        IJsonScanner[] scanners = fast ? [new AtlasScanner(interner, context.HostNames), new PlainScanner(interner)] : [];
        var parsed = new JsonChunkParser(chunk, context, scanners).Parse();
        ByteBuffers.ForReading.Return(chunk.Buffer);
        return parsed;
    }

    /// <summary>True for valid JSON that holds no traceroutes, such as a settings file kept beside them.</summary>
    private static bool IsForeign(ParsedChunk parsed) =>
        parsed is { Entries: [], Batch: { Traceroutes: [], Skipped: [_, ..] skipped } }
            && skipped.All(record => record.Reason == SkipReason.Unknown);
}
