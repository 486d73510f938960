using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Empathy.Server;

namespace Empathy.Cli;

/// <summary>
/// Reads the mutes and acknowledgements of a backup of format version 2. They are the comment of an empty gzip member at the start of the
/// file: a tag, the SHA-256 of the JSON in hex, and the JSON.
/// </summary>
internal static class GzipNotes
{
    private const int DigestLength = 64;

    /// <summary>A gzip header with the flag FCOMMENT, and the start of the comment.</summary>
    private static readonly byte[] Start = [0x1F, 0x8B, 8, 0x10, 0, 0, 0, 0, 0, 0xFF, .. "empathy-notes "u8];

    /// <summary>Reads any input as <see cref="TracerouteReader"/> does, and gives such notes as a line of a backup.</summary>
    public static IEnumerable<ReadBatch> ReadWithNotes(Stream stream, string name, ReadOptions options)
    {
        var start = stream.CanSeek ? stream.Position : 0;
        using var peeked = new PeekStream(stream);
        if (peeked.Head.StartsWith(Start))
        {
            yield return TakeNotes(peeked) is { } notes
                ? new ReadBatch([], []) { BackupLines = [JsonSerializer.SerializeToElement(new BackupLine(BackupPart.Notes) { Notes = notes }, Notes.Json)] }
                : new ReadBatch([], [new SkippedRecord(name, 0, SkipReason.Malformed, "its mutes and acknowledgements are damaged")]);
        }

        // A zip file must stay seekable.
        if (stream.CanSeek)
        {
            stream.Position = start;
        }

        foreach (var batch in TracerouteReader.Read(stream.CanSeek ? stream : peeked, name, options))
        {
            yield return batch;
        }

        if (peeked.Fault is { } fault)
        {
            throw Input.Unreadable(name, fault);
        }
    }

    /// <summary>Reads past the member that holds the notes. Null if they are damaged.</summary>
    private static Notes? TakeNotes(Stream input)
    {
        input.ReadExactly(new byte[Start.Length]);
        List<byte> comment = [];
        while (comment.Count < Notes.MaxBytes && input.ReadByte() is var next and > 0)
        {
            comment.Add((byte)next);
        }

        // An empty deflate block, and the checksum and length of no content.
        input.ReadAtLeast(new byte[10], 10, throwOnEndOfStream: false);
        byte[] json = [.. comment.Skip(DigestLength)];
        var isWhole = Encoding.ASCII.GetString([.. comment.Take(DigestLength)]) == Convert.ToHexStringLower(SHA256.HashData(json));
        return isWhole ? Notes.Parse(Encoding.UTF8.GetString(json)) : null;
    }
}
