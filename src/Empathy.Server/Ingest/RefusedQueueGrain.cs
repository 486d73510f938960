namespace Empathy.Server;

/// <summary>
/// Keeps the traceroutes of the server's own feeds that were refused for lack of memory, until they are taken. There is one, with key 0.
/// </summary>
[Alias("empathy.refused-queue")]
internal interface IRefusedQueueGrain : IGrainWithIntegerKey
{
    /// <summary>Returns once they are durable. A repeat does no harm, because ingestion ignores duplicates.</summary>
    [Alias("add")]
    Task Add(TracerouteBatch batch);

    /// <summary>
    /// Ingests the first page from this number on. Returns the number to go on with, or null if there is no point for now.
    /// </summary>
    [Alias("resend"), ResponseTimeout("00:02:00")]
    Task<long?> Resend(long from);
}

/// <summary>
/// The queue is a row of numbered pages in the store, and a document with the first and last number. A missing page is empty.
/// </summary>
[GrainType("refused-queue")]
internal sealed partial class RefusedQueueGrain(Documents documents, Ingestion ingestion, ILogger<RefusedQueueGrain> logger)
    : Grain, IRefusedQueueGrain
{
    /// <summary>A page grows until it has this many traceroutes.</summary>
    public const int PageSize = 1_000;

    public const int MaxPages = 10_000;

    private const string BoundsName = "refused/bounds";

    private bool _isDropping;

    public async Task Add(TracerouteBatch batch)
    {
        var bounds = await ReadBounds();
        var page = await ReadPage(bounds.Last);
        if (page.Traceroutes.Length >= PageSize)
        {
            await Write(await MakeRoom(bounds) with { Last = bounds.Last + 1 });
            page = await ReadPage(bounds.Last + 1);
        }

        await Write(page with { Traceroutes = [.. page.Traceroutes, .. batch.Traceroutes] });
    }

    public async Task<long?> Resend(long from)
    {
        var bounds = await ReadBounds();
        var page = await ReadPage(Math.Max(from, bounds.First));
        var refused = page.Traceroutes is [] ? [] : (await ingestion.Ingest(page.Traceroutes, rejected: 0, CancellationToken.None)).Refused;
        if (refused.Count == 0)
        {
            await Remove(page, bounds);
        }
        else if (refused.Count < page.Traceroutes.Length)
        {
            await Write(page with { Traceroutes = [.. refused] });
        }
        else
        {
            return null;
        }

        return page.Number < bounds.Last ? page.Number + 1 : null;
    }

    private static string NameOf(long page) => $"refused/{page}";

    [LoggerMessage(15, LogLevel.Warning, "Over {Count:N0} traceroutes of new pairs are waiting for memory, so the oldest are dropped.")]
    private static partial void Dropping(ILogger logger, int count);

    private async Task<Bounds> MakeRoom(Bounds bounds)
    {
        var wasDropping = _isDropping;
        _isDropping = bounds.Last - bounds.First + 1 >= MaxPages;
        if (!_isDropping)
        {
            return bounds;
        }

        if (!wasDropping)
        {
            Dropping(logger, MaxPages * PageSize);
        }

        await documents.Delete(NameOf(bounds.First));
        return bounds with { First = bounds.First + 1 };
    }

    private async Task Remove(Page page, Bounds bounds)
    {
        if (page.ETag is not null)
        {
            await documents.Delete(NameOf(page.Number), page.ETag);
        }

        if (page.Number == bounds.First && page.Number < bounds.Last)
        {
            await Write(bounds with { First = page.Number + 1 });
        }
    }

    private async Task<Bounds> ReadBounds()
    {
        var (reader, etag) = await documents.ReadOrDiscard(BoundsName);
        return new Bounds(reader?.Number() ?? 0, reader?.Number() ?? 0, etag);
    }

    private async Task<Page> ReadPage(long number)
    {
        var (reader, etag) = await documents.ReadOrDiscard(NameOf(number));
        return new Page(number, reader is null ? [] : TracerouteBatch.Read(reader).Traceroutes, etag);
    }

    private Task<string> Write(Bounds bounds) => documents.Write(
        BoundsName,
        Document.Pack(writer =>
        {
            writer.Number(bounds.First);
            writer.Number(bounds.Last);
        }),
        bounds.ETag);

    private Task<string> Write(Page page) =>
        documents.Write(NameOf(page.Number), Document.Pack(new TracerouteBatch(page.Traceroutes).Write), page.ETag);

    private sealed record Bounds(long First, long Last, string? ETag);

    private sealed record Page(long Number, Traceroute[] Traceroutes, string? ETag);
}
