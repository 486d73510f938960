namespace Empathy.Formats;

/// <summary>Recognises harmless text between JSON records: a date line, a prompt, a banner or the error of a failed run.</summary>
internal static class JsonRemark
{
    private const int MaxLength = 1000;

    /// <summary>
    /// Returns the length of the remark at the start of the text, or zero if there is none. A record may follow on the same line.
    /// </summary>
    public static int Read(ReadOnlySpan<byte> text, long lineNumber, List<Entry> entries)
    {
        text = text[..Math.Min(text.Length, MaxLength)];
        var line = text.IndexOfAny("\r\n"u8) is var end and >= 0 ? text[..end] : text;
        line = line.IndexOf((byte)'{') is var brace and >= 0 && line[(brace + 1)..].TrimStart((byte)' ') is [] or [(byte)'"', ..]
            ? line[..brace]
            : line;
        if (line.Length is < 2 or MaxLength || line[0] == '"' || line.IndexOf("\":"u8) >= 0)
        {
            return 0;
        }

        var remark = LineReader.Decode(line).Trim();
        if (AnsibleOutput.HostOf(remark) is { } host)
        {
            entries.Add(host);
            return line.Length;
        }

        if (FailureText.TryRead(remark, out var destination))
        {
            entries.Add(new Run(TracePath.Empty) { Line = lineNumber, Destination = Interner.IsName(destination) ? destination : null });
            return line.Length;
        }

        if (DateLine.Read(remark, entries is [.., Heading last] ? last : null) is { } heading)
        {
            entries.Add(heading);
            return line.Length;
        }

        return Banner.Matches(remark) ? line.Length : 0;
    }
}
