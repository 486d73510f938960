namespace Empathy.Server;

/// <summary>Writes stored traceroutes into a response, as plain JSON Lines.</summary>
internal sealed class TracerouteExport(Queries queries, RequestMemory requestMemory)
{
    public const string MediaType = "application/x-ndjson";

    private const int Chunk = 32 << 10;

    /// <summary>The memory that one traceroute needs once it is read from storage, including its share of the pairs and paths.</summary>
    private const int BytesPerTraceroute = 300;

    /// <summary>Call it before the response starts.</summary>
    /// <exception cref="Problem">There is no memory for an export now.</exception>
    public RequestMemory.Lease OpenLease()
    {
        var lease = requestMemory.Open();
        lease.HoldAnswer(Chunk);
        return lease;
    }

    /// <summary>Returns how many it has written. Each host name goes on the first line that has its address.</summary>
    public async Task<long> Write(HttpContext context, TracerouteQuery query, KeyValuePair<string, string>[] hostNames, RequestMemory.Lease lease)
    {
        using var lines = new MemoryStream();
        using var writer = new PlainWriter(lines);
        writer.AddHostNames(hostNames);
        var written = 0L;
        await foreach (var traceroute in queries.Traceroutes(query, context.RequestAborted, held => lease.HoldAnyway(held * BytesPerTraceroute)))
        {
            writer.Write(traceroute);
            written++;
            if (lines.Length >= Chunk)
            {
                await Send();
            }
        }

        writer.Flush();
        await Send();
        return written;

        async Task Send()
        {
            await context.Response.Body.WriteAsync(lines.GetBuffer().AsMemory(0, (int)lines.Length), context.RequestAborted);
            lines.SetLength(0);
        }
    }
}
