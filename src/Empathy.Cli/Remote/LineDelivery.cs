using System.IO.Compression;
using System.Net;

namespace Empathy.Cli;

/// <summary>Sends results, one JSON object a line, to a server as they come, and counts what became of them.</summary>
internal sealed class LineDelivery(ServerConnection server, Terminal terminal)
{
    private long _accepted;
    private long _late;
    private long _rejected;

    public string Summary => $"The server accepted {_accepted:N0}; {_late:N0} were late and {_rejected:N0} rejected.";

    public bool WasAllRejected => _rejected > 0 && _accepted + _late == 0;

    /// <summary>Returns how many of the results were new to the server, and how many it has no memory for.</summary>
    /// <param name="lines">The results.</param>
    /// <param name="count">How many there are.</param>
    /// <param name="isRepeat">True if they are sent again after a refusal. Only what is new in them is then counted.</param>
    /// <param name="cancellation">Stops the waiting.</param>
    public async Task<(long NewlyStored, long Refused)> Send(
        ReadOnlyMemory<byte> lines, int count, bool isRepeat, CancellationToken cancellation)
    {
        var answers = count == 0 ? [] : await Post(lines, count, cancellation);
        foreach (var answer in answers)
        {
            Add(isRepeat ? answer with { Accepted = answer.Accepted - answer.Duplicates, Rejected = answer.Refused } : answer);
        }

        return (answers.Sum(answer => answer.NewlyStored), answers.Sum(answer => answer.Refused));
    }

    private static byte[] Compress(ReadOnlySpan<byte> lines)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(lines);
        }

        return packed.ToArray();
    }

    private static int LengthOfFirst(int count, ReadOnlySpan<byte> lines)
    {
        var length = 0;
        for (var line = 0; line < count; line++)
        {
            length += lines[length..].IndexOf((byte)'\n') + 1;
        }

        return length;
    }

    private async Task<IngestAnswer[]> Post(ReadOnlyMemory<byte> lines, int count, CancellationToken cancellation)
    {
        try
        {
            return [await server.Post(server.IsLocal ? lines : Compress(lines.Span), cancellation)];
        }
        catch (RefusedException e) when (e.Status == HttpStatusCode.RequestEntityTooLarge && count > 1)
        {
            var middle = LengthOfFirst(count / 2, lines.Span);
            var first = await Post(lines[..middle], count / 2, cancellation);
            return [.. first, .. await Post(lines[middle..], count - (count / 2), cancellation)];
        }
        catch (RefusedException e) when (e is { Status: HttpStatusCode.BadRequest, Counts: { Accepted: 0, Late: 0, Rejected: > 0 } counts })
        {
            // A live batch can consist of one failed measurement, so count the rejection and carry on. Any other 400, such as one from a
            // proxy, is a real failure.
            return [counts with { Rejected = count }];
        }
    }

    private void Add(IngestAnswer answer)
    {
        if (answer.Late > 0 && _late == 0)
        {
            terminal.Warn(
                "Some results come too late: stored, but not analysed, because the server's time has moved on. See its --lateness.");
        }

        if (answer.Rejected > answer.Refused && _rejected == 0)
        {
            terminal.Warn($"The server rejects some results. The first: {(answer.Errors is [var first, ..] ? first : "")}");
        }

        _accepted += answer.Accepted;
        _late += answer.Late;
        _rejected += answer.Rejected - answer.Refused;
    }
}
