using System.ComponentModel;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Mvc;

namespace Empathy.Server;

/// <summary>POST /v1/traceroutes.</summary>
internal sealed class PostRoute(
    Ingestion ingestion, HostNameStore hostNames, RequestMemory requestMemory, MemoryGuard memory, ServerOptions options)
{
    public const string Name = "postTraceroutes";

    public void Map(RouteGroupBuilder routes) => routes.MapPost("/traceroutes", Post).WithName(Name)
        .WithSummary("Stores traceroutes, and answers once they are durable. Safe to repeat.")
        .ProducesProblem(StatusCodes.Status400BadRequest)
        .ProducesProblem(StatusCodes.Status413PayloadTooLarge)
        .ProducesProblem(StatusCodes.Status429TooManyRequests)
        .WithMetadata(new RequestSizeLimitAttribute(options.Limits.BodyBytes))
        .RequireRateLimiting(ConcurrencyLimits.Posts)
        .Requires(Rights.Ingest);

    /// <summary>Decodes Brotli and deflate. The readers detect the other compression formats from their first bytes.</summary>
    private static Stream Decoded(HttpRequest request) => request.Headers.ContentEncoding.ToString().ToLowerInvariant() switch
    {
        "br" => SingleStreamReader.Brotli(request.Body),
        "deflate" => SingleStreamReader.Zlib(request.Body),
        _ => request.Body,
    };

    private static IngestDocument Count(Upload upload, IngestOutcome outcome)
    {
        var (stored, future, refused) = outcome;
        var rejected = upload.Rejected + future.Count + refused.Count;
        string[] errors =
            [.. upload.Errors, .. outcome.FutureErrors.Take(Upload.MaxErrors), .. outcome.RefusedErrors.Take(Upload.MaxErrors)];
        return new IngestDocument(stored.Accepted, stored.Late, rejected, stored.Duplicates, errors, upload.Notes)
        {
            Future = future.Count,
            Refused = refused.Count,
        };
    }

    private static IngestDocument Answer(Upload upload, IngestOutcome outcome)
    {
        var counts = Count(upload, outcome);
        if (upload.Traceroutes.Count == 0)
        {
            var detail = $"The body held no traceroute. {upload.Errors.FirstOrDefault()}".TrimEnd();
            throw new Problem(StatusCodes.Status400BadRequest, detail, counts);
        }

        if (upload.BrokenBy is { } fault)
        {
            var stored = Words.Count(counts.Accepted + counts.Late, "traceroute");
            var detail = $"The body is cut off or damaged ({fault}). Stored from before that: {stored}. Send all of it again.";
            throw new Problem(StatusCodes.Status400BadRequest, detail, counts);
        }

        // A sender deletes its copy after a 2xx, so even one refused traceroute makes this a 429.
        var refused = outcome.Refused;
        if (refused.Count > 0)
        {
            var detail = OverloadedException.NoRoomForPairs(refused.Count, refused[0].Pair).Message;
            throw new Problem(StatusCodes.Status429TooManyRequests, detail, counts);
        }

        return counts;
    }

    private async Task<IngestDocument> Post(
        HttpContext context,
        [Description("The source, for inputs that name none.")] string? source,
        [Description("The time, for inputs that have none.")] string? time,
        [Description("The zone of times that name none: UTC, Europe/Rome or +02:00.")] string? zone,
        [Description("The destination, for inputs that name none.")] string? destination,
        [Description("dmy or mdy: whether 01/02/2024 starts with the day or the month."), FromQuery(Name = "date-order")] string? dateOrder)
    {
        if (ReadOptionsText.Parse(source, time, zone, out var reading, destination, dateOrder) is { } fault)
        {
            throw Problem.BadRequest($"{fault}.");
        }

        if (context.Request.ContentLength > options.Limits.BodyBytes)
        {
            throw Problem.TooLarge($"The body is over {options.Limits.BodyBytes:N0} bytes.");
        }

        using var lease = requestMemory.Open();
        var upload = await Read(context, reading, lease);

        // Store the names first, so that any alert caused by these traceroutes includes them.
        await hostNames.Add(upload.HostNames.Names, context.RequestAborted);
        var outcome = await ingestion.Ingest(upload.Traceroutes, upload.Rejected, context.RequestAborted);
        return Answer(upload, outcome);
    }

    /// <summary>The readers block, so they get a thread of their own.</summary>
    private async Task<Upload> Read(HttpContext context, ReadOptions reading, RequestMemory.Lease lease)
    {
        context.Features.GetRequiredFeature<IHttpBodyControlFeature>().AllowSynchronousIO = true;
        await using var body = Decoded(context.Request);
        return await Task.Factory.StartNew(
            () => Upload.Read(body, reading, options.Limits, lease, memory),
            context.RequestAborted,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
    }
}
