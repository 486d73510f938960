using System.Runtime.InteropServices;
using System.Text.Json;

namespace Empathy.Formats;

/// <summary>The result of parsing one chunk.</summary>
/// <param name="Batch">Its records.</param>
/// <param name="Opened">The number of enclosing arrays that the chunk opens, minus the number that it closes.</param>
/// <param name="IsDamaged">True if text was skipped. That text may have held brackets, so the count of arrays is unreliable.</param>
/// <param name="CutOffAt">If the input ends in the middle of a record, the line on which that record starts.</param>
internal sealed record ParsedChunk(ReadBatch Batch, int Opened, bool IsDamaged, long? CutOffAt)
{
    /// <summary>See <see cref="RecordContext.Entries"/>.</summary>
    public IReadOnlyList<Entry> Entries { get; init; } = [];
}

/// <summary>
/// Reads the records of one chunk, which can be JSON Lines, arrays or concatenated documents. A damaged record is skipped, and the
/// records after it are still read.
/// </summary>
internal sealed unsafe class JsonChunkParser(JsonChunk chunk, RecordContext context, IJsonScanner[] scanners)
{
    private readonly List<SkippedRecord> _skipped = [];
    private (int Position, long Line) _counted = (0, chunk.Line);
    private int _opened;
    private bool _damaged;
    private bool _mended;
    private long? _cutOffAt;

    private static ReadOnlySpan<byte> Space => " \t\r\n"u8;

    private ReadOnlySpan<byte> Text => chunk.Buffer.AsSpan(0, chunk.Length);

    public ParsedChunk Parse()
    {
        fixed (byte* start = chunk.Buffer)
        {
            var position = chunk.Edges.HasFlag(ChunkEdges.StartsInOversizedRecord) ? NextRecord(-1, 0) : 0;
            while ((position = (int)(JsonCursor.SkipSpace(start + position) - start)) < chunk.Length)
            {
                var end = start[position] == '{' ? Scan(start + position) : null;
                position = end != null ? (int)(end - start) : Step(position);
            }
        }

        foreach (ref var traceroute in CollectionsMarshal.AsSpan(context.Traceroutes))
        {
            EarlyEcho.Silence(ref traceroute);
        }

        InputNote[] notes =
            context.HasLegacyText ? [new(context.Input, "code page", "text that is not UTF-8 is read as Windows-1252")] : [];
        var batch = new ReadBatch(context.Traceroutes, _skipped)
        {
            Notes = notes,
            SkippedTimings = context.SkippedTimings,
            HostNames = context.HostNames.Names,
            BackupLines = context.BackupLines,
        };
        return new ParsedChunk(batch, _opened, _damaged, _cutOffAt)
        {
            Entries = context.Entries,
        };
    }

    private byte* Scan(byte* p)
    {
        for (var i = 0; i < scanners.Length; i++)
        {
            var end = scanners[i].Scan(p, out var traceroute);
            if (end != null && end - p <= context.Options.MaxRecordBytes)
            {
                context.Traceroutes.Add(traceroute);
                (scanners[0], scanners[i]) = (scanners[i], scanners[0]);
                return end;
            }
        }

        return null;
    }

    /// <summary>Skips one separator between records, or reads one record with the general reader.</summary>
    private int Step(int position)
    {
        switch (Text[position..])
        {
            // A record separator (RFC 7464), or the byte-order mark of a file that was appended to another.
            case [(byte)',' or 0x1E, ..]:
                return position + 1;
            case [0xEF, 0xBB, 0xBF, ..]:
                return position + 3;
            case [(byte)']', ..]:
                _opened--;
                return PassWrapper(position + 1, isStart: false) ?? position + 1;
            case [(byte)'[', .. var rest] when rest.TrimStart(Space) is [] or [(byte)'{' or (byte)'[' or (byte)']', ..]:
                _opened++;
                return position + 1;
            case [not (byte)'{', ..] when JsonRemark.Read(Text[position..], LineAt(position), context.Entries) is var length and > 0:
                return position + length;
            case [(byte)'{' or (byte)'[', ..]:
                return ReadRecord(position);
            default:
                return PassOver(position, new Refusal(SkipReason.Malformed, "not a JSON object"));
        }
    }

    private int ReadRecord(int position)
    {
        context.Line = LineAt(position);
        using var document = JsonRecords.Parse(Text[position..], out var length, out var fault);
        if (fault is not null && !_mended)
        {
            _mended = true;
            if (JsonRepairs.BlankNonNumbers(chunk.Buffer.AsSpan(position..chunk.Length)))
            {
                return position;
            }
        }

        Refusal? refusal = null;
        if (document is not null)
        {
            refusal = length > context.Options.MaxRecordBytes ? Oversized() : JsonRecords.Read(document.RootElement, context);
        }

        if ((document is null || refusal?.Reason == SkipReason.Unknown) && Text[position] == '{'
            && PassWrapper(position + 1, isStart: true) is { } inside)
        {
            return inside;
        }

        if (document is not null)
        {
            Skip(position, refusal);
            return position + length;
        }

        if (fault is null && chunk.Edges.HasFlag(ChunkEdges.EndsInOversizedRecord))
        {
            return PassOver(position, Oversized());
        }

        var next = PassOver(position, new Refusal(SkipReason.Malformed, Describe(fault)));

        // A last line that ends in a line break was written completely. So it is a bad record, not a truncated input.
        var isWholeLine = Text[^1] == '\n' && !Text[position..].TrimEnd(Space).Contains((byte)'\n');
        var isLast = next == chunk.Length || Text.TrimEnd(Space)[^1] != '}';
        if (fault is null && isLast && chunk.Edges.HasFlag(ChunkEdges.EndsInput) && !isWholeLine)
        {
            _cutOffAt ??= _skipped[^1].Line;
        }

        return next;
    }

    /// <summary>
    /// Skips the fields of a wrapper object such as {"results": [...]}. It starts inside the object's opening brace, or after one of its
    /// lists. Returns the position of the next list of records or, if it started after a list, the position after the closing brace.
    /// Returns null if there is neither. The list can be nested, as in OpenSearch's {"hits": {"hits": [...]}}.
    /// </summary>
    private int? PassWrapper(int position, bool isStart, int depth = 1)
    {
        var rest = Text[position..].TrimStart(Space);
        for (var first = isStart; first || rest is [(byte)',', ..]; first = false)
        {
            rest = rest[(first ? 0 : 1)..].TrimStart(Space);
            if (rest is not [(byte)'"', ..] || !PassValue(ref rest) || rest is not [(byte)':', ..])
            {
                return null;
            }

            rest = rest[1..].TrimStart(Space);
            if (rest is [(byte)'[', .. var list] && StartsListOfRecords(list.TrimStart(Space)))
            {
                return chunk.Length - rest.Length;
            }

            if (rest is [(byte)'{', ..] && depth < JsonRecords.MaxWrapping
                && PassWrapper(chunk.Length - rest.Length + 1, isStart: true, depth + 1) is { } deeper)
            {
                return deeper;
            }

            if (!PassValue(ref rest))
            {
                return null;
            }
        }

        var end = chunk.Length - rest.Length + 1;
        if (isStart || rest is not [(byte)'}', ..])
        {
            return null;
        }

        var inOuterWrapper = depth < JsonRecords.MaxWrapping ? PassWrapper(end, isStart: false, depth + 1) : null;
        return inOuterWrapper ?? end;
    }

    /// <summary>
    /// True if the text starts with a record that is followed by a comma or a closing bracket. That test matters because a record truncated
    /// right after an opening bracket is followed by records too, but with no commas between them.
    /// </summary>
    private bool StartsListOfRecords(ReadOnlySpan<byte> text)
    {
        // A chunk that is not the last ends where a record starts.
        var endsInput = chunk.Edges.HasFlag(ChunkEdges.EndsInput);
        if (text.IsEmpty)
        {
            return !endsInput;
        }

        if (text[0] != '{' || !JsonRecords.StartsWithRecord(text) || !PassValue(ref text))
        {
            return false;
        }

        return text.IsEmpty ? endsInput : text[0] is (byte)',' or (byte)']';
    }

    private static bool PassValue(ref ReadOnlySpan<byte> text)
    {
        using var value = JsonRecords.Parse(text, out var length, out _);
        text = text[length..].TrimStart(Space);
        return value is not null;
    }

    private static string Describe(JsonException? fault) =>
        fault is null ? "the record ends before its closing brace"
        : $"not valid JSON: {fault.Message.Split(" LineNumber:")[0].Split(". ")[0].TrimEnd('.')}";

    private Refusal Oversized() => new(SkipReason.TooLarge, $"the record is longer than {context.Options.MaxRecordBytes:N0} bytes");

    private int PassOver(int position, Refusal refusal)
    {
        _damaged = true;
        Skip(position, refusal);
        return NextRecord(position, position - Text[..position].TrimEnd(" \t"u8).Length);
    }

    /// <summary>
    /// Finds where to resume after damage: the next whole record, or the next line that is not indented as part of the damaged one.
    /// </summary>
    private int NextRecord(int position, int indent)
    {
        var text = Text;
        while (text[++position..].IndexOfAny((byte)'{', (byte)'\n') is var found and >= 0)
        {
            position += found;
            if (text[position] == '{' ? JsonRecords.StartsWithRecord(text[position..]) : StartsSibling(text[(position + 1)..], indent))
            {
                return position;
            }
        }

        return text.Length;
    }

    private static bool StartsSibling(ReadOnlySpan<byte> line, int indent) =>
        line.TrimStart(" \t"u8) is var content and [not ((byte)'}' or (byte)']' or (byte)'\r' or (byte)'\n'), ..]
            && line.Length - content.Length <= indent;

    private long LineAt(int position)
    {
        var lineBreaks = Text[_counted.Position..position].Count((byte)'\n');
        _counted = (position, _counted.Line + lineBreaks);
        return _counted.Line;
    }

    private void Skip(int position, Refusal? refusal)
    {
        if (refusal is null)
        {
            return;
        }

        if (_skipped.Count >= context.Options.DetailedSkipsPerBatch && _skipped[^1].Reason.IsBad == refusal.Reason.IsBad)
        {
            _skipped.Add(_skipped[^1]);
            return;
        }

        var startsLine = Text[..position].TrimEnd(" \t"u8) is [] or [.., (byte)'\n'];
        _skipped.Add(new SkippedRecord(context.Input, LineAt(position), refusal.Reason, refusal.Detail)
        {
            Offset = startsLine ? null : chunk.Offset + position,
        });
    }
}
