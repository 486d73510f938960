using System.Buffers;

namespace Empathy.Formats;

/// <summary>Any input made of JSON records. One thread cuts it into chunks, all cores parse them, and the order is kept.</summary>
internal sealed class JsonInput : IInputFormat
{
    /// <summary>A banner or a damaged line may come before the first record.</summary>
    public bool Recognizes(ReadOnlySpan<byte> head) =>
        (head.TrimStart("[ \t\r\n\u001e"u8) is [] or [(byte)'{' or (byte)']', ..]) || head.IndexOf("\n{\""u8) >= 0;

    public IEnumerable<ReadBatch> Read(Input input)
    {
        var (opened, damaged) = (0, false);
        var chunks = JsonChunker.Cut(input.Content, input.Options.MaxRecordBytes);
        foreach (var parsed in OrderedWork.Select(chunks, chunk => Parse(chunk, input.Name, input.Options, fast: true)))
        {
            yield return parsed.Batch;
            (opened, damaged) = (opened + parsed.Opened, damaged || parsed.IsDamaged);
            if (parsed.CutOffAt is { } line)
            {
                input.ThrowIfBroken();
                throw new InputException(InputFault.Broken, $"{input.Name}:{line}: the file is cut off in the middle of a record");
            }
        }

        input.ThrowIfBroken();
        if (opened > 0 && !damaged)
        {
            throw new InputException(InputFault.Broken, $"{input.Name}: the file is cut off before the end of its JSON array");
        }
    }

    /// <summary>Parses a chunk and returns its buffer to the pool. Without <paramref name="fast"/>, only System.Text.Json reads it.</summary>
    internal static ParsedChunk Parse(JsonChunk chunk, string name, ReadOptions options, bool fast)
    {
        using var interner = Interner.Rent();
        IJsonScanner[] scanners = fast ? [new AtlasScanner(interner), new PlainScanner(interner)] : [];
        var records = chunk.Buffer.AsSpan(0, chunk.Length).Count((byte)'\n') + 1;
        var context = new RecordContext(name, options, interner, new List<Traceroute>(Math.Min(records, chunk.Length / 64)));
        var parsed = new JsonChunkParser(chunk, context, scanners).Parse();
        ArrayPool<byte>.Shared.Return(chunk.Buffer);
        return parsed;
    }
}
