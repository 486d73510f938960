using System.IO.Compression;
using System.Net;

namespace Empathy.Cli;

/// <summary>
/// Sends traceroutes to a server in batches. It halves the batch size whenever the server says that a batch is too large.
/// </summary>
internal sealed class IngestDelivery(ServerConnection server, int batchSize, IngestTally tally)
{
    /// <summary>Refused batches get a quarter as much memory as the input, which is still held. The rest of them waits on disk.</summary>
    private const int RefusedShare = 4;

    private int _batchSize = batchSize;

    /// <summary>The known host names. Each batch includes the names of its own addresses.</summary>
    public HostNameSet HostNames { get; init; } = new();

    /// <summary>
    /// Sends all the traceroutes once. Then it repeats the batches of which the server refused a part, for as long as the connection
    /// retries.
    /// </summary>
    public async Task Send(IEnumerable<Traceroute> traceroutes)
    {
        var refused = await SendOnce(traceroutes, tally.Add);
        try
        {
            if (await server.KeepTrying(SendRefused, CancellationToken.None))
            {
                tally.EndRefusals();
            }
        }
        finally
        {
            refused.Dispose();
        }

        async Task<bool> SendRefused()
        {
            using var earlier = refused;
            refused = await SendOnce(earlier.Read(), (answer, _) => tally.AddRepeat(answer));
            return refused.IsEmpty;
        }
    }

    /// <summary>
    /// Returns the batches that must be sent again. It sends one request at a time, because a later batch that arrived first could make an
    /// earlier one late. The next batch is encoded while a request is in flight.
    /// </summary>
    private async Task<TimeOrder> SendOnce(IEnumerable<Traceroute> traceroutes, Action<IngestAnswer, Traceroute[]> count)
    {
        var refused = new TimeOrder(TimeOrder.FitInMemory / RefusedShare);
        var sending = Task.CompletedTask;
        foreach (var batch in Batches(traceroutes))
        {
            var body = Encode(batch);
            await sending;
            sending = Send(batch, body, Answered);
        }

        await sending;
        return refused;

        void Answered(IngestAnswer answer, Traceroute[] batch)
        {
            count(answer, batch);
            refused.Add(answer.Refused > 0 ? batch : []);
        }
    }

    private IEnumerable<Traceroute[]> Batches(IEnumerable<Traceroute> traceroutes)
    {
        List<Traceroute> batch = [];
        foreach (var traceroute in traceroutes)
        {
            batch.Add(traceroute);
            if (batch.Count >= Volatile.Read(ref _batchSize))
            {
                yield return [.. batch];
                batch.Clear();
            }
        }

        if (batch.Count > 0)
        {
            yield return [.. batch];
        }
    }

    private async Task Send(Traceroute[] batch, ReadOnlyMemory<byte> body, Action<IngestAnswer, Traceroute[]> answered)
    {
        IngestAnswer answer;
        try
        {
            answer = await server.Post(body, CancellationToken.None);
        }
        catch (RefusedException e) when (e.Status == HttpStatusCode.RequestEntityTooLarge && batch.Length > 1)
        {
            _batchSize = Math.Min(_batchSize, (batch.Length + 1) / 2);
            foreach (var part in Batches(batch))
            {
                await Send(part, Encode(part), answered);
            }

            return;
        }
        catch (RefusedException e) when (e is { Status: HttpStatusCode.BadRequest, Counts: { } counts } && counts.Rejected == batch.Length)
        {
            // Every record of this batch was rejected, which says nothing about the next.
            answer = e.Counts;
        }

        if (answer.Records != batch.Length)
        {
            throw new FailureException(
                $"The server accounted for {answer.Records:N0} of a batch of {Words.Count(batch.Length, "traceroute")}.");
        }

        answered(answer, batch);
    }

    private ReadOnlyMemory<byte> Encode(Traceroute[] batch)
    {
        var body = new MemoryStream();
        using (var packed = server.IsLocal ? null : new GZipStream(body, CompressionLevel.Fastest, leaveOpen: true))
        using (var writer = new PlainWriter(packed ?? (Stream)body))
        {
            writer.AddHostNames(HostNames.Names);
            Array.ForEach(batch, writer.Write);
        }

        return body.GetBuffer().AsMemory(0, (int)body.Length);
    }
}
