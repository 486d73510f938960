using System.ComponentModel;
using System.IO.Compression;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Mvc;

namespace Empathy.Server;

internal sealed class TracerouteRoutes(Ingestion ingestion, Queries queries, ServerOptions options)
{
    public const string PostName = "postTraceroutes";

    private const int ExportChunk = 32 << 10;

    private readonly Places _posts = new(options.Limits.ConcurrentPosts, "POSTs");
    private readonly Places _exports = new(options.Limits.ConcurrentExports, "exports");

    public void Map(RouteGroupBuilder routes)
    {
        routes.MapPost("/traceroutes", Post).WithName(PostName)
            .WithSummary("Stores traceroutes, and answers once they are durable. Safe to repeat.")
            .ProducesProblem(StatusCodes.Status400BadRequest).ProducesProblem(StatusCodes.Status413PayloadTooLarge)
            .ProducesProblem(StatusCodes.Status429TooManyRequests).Requires(Rights.Ingest);
        routes.MapGet("/traceroutes", Export).WithName("getTraceroutes")
            .WithSummary("What is stored, as plain JSON Lines by time, without duplicates.")
            .Produces<string>(contentType: "application/x-ndjson").ProducesProblem(StatusCodes.Status400BadRequest).Requires(Rights.Read);
        routes.MapPost("/flush", Flush).WithName("flush").WithSummary("Makes everything received final, and answers with the status when done.")
            .Requires(Rights.Administer);
    }

    private async Task<IngestDocument> Post(
        HttpContext context,
        [Description("The source, for inputs that name none.")] string? source,
        [Description("The time, for inputs that have none.")] string? time,
        [Description("The zone of times that name none: UTC, Europe/Rome or +02:00.")] string? zone,
        [Description("The destination, for inputs that name none.")] string? destination,
        [Description("dmy or mdy: whether 01/02/2024 starts with the day or the month."), FromQuery(Name = "date-order")] string? dateOrder)
    {
        var limits = options.Limits;
        if (ReadOptionsText.Parse(source, time, zone, out var reading, destination, dateOrder) is { } fault)
        {
            throw Problem.BadRequest($"{fault}.");
        }

        if (context.Request.ContentLength > limits.BodyBytes)
        {
            throw Problem.TooLarge($"The body is over {limits.BodyBytes:N0} bytes.");
        }

        _posts.Take(context);
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = limits.BodyBytes;

        // The readers block, so they get a thread of their own. They know most compressions by their first bytes, but not these two.
        context.Features.GetRequiredFeature<IHttpBodyControlFeature>().AllowSynchronousIO = true;
        await using var body = context.Request.Headers.ContentEncoding.ToString().ToLowerInvariant() switch
        {
            "br" => new BrotliStream(context.Request.Body, CompressionMode.Decompress),
            "deflate" => new ZLibStream(context.Request.Body, CompressionMode.Decompress),
            _ => context.Request.Body,
        };
        var upload = await Task.Factory.StartNew(
            () => Upload.Read(body, reading, limits), context.RequestAborted, TaskCreationOptions.LongRunning, TaskScheduler.Default);

        var result = await ingestion.Ingest(upload.Traceroutes, upload.Rejected, context.RequestAborted);
        return upload.Traceroutes.Count > 0
            ? new IngestDocument(result.Accepted, result.Late, upload.Rejected, result.Duplicates, upload.Errors, upload.Notes)
            : throw new Problem(StatusCodes.Status400BadRequest, $"The body held no traceroute. {upload.Errors.FirstOrDefault()}".TrimEnd())
            {
                Extensions = { ["accepted"] = 0, ["late"] = 0, ["rejected"] = upload.Rejected, ["errors"] = upload.Errors },
            };
    }

    private async Task Export(
        HttpContext context,
        [Description($"The earliest time. {Parameters.TimeFormat}")] string? from,
        [Description("The latest time.")] string? to,
        string? source,
        string? destination)
    {
        var range = Parameters.Range(from, to);
        _exports.Take(context);
        context.Response.ContentType = "application/x-ndjson";
        using var lines = new MemoryStream();
        using var writer = new PlainWriter(lines);
        await foreach (var traceroute in queries.Traceroutes(
            new TracerouteQuery(range.From, range.To, source, destination), context.RequestAborted))
        {
            writer.Write(traceroute);
            if (lines.Length >= ExportChunk)
            {
                await Send();
            }
        }

        writer.Flush();
        await Send();

        async Task Send()
        {
            await context.Response.Body.WriteAsync(lines.GetBuffer().AsMemory(0, (int)lines.Length), context.RequestAborted);
            lines.SetLength(0);
        }
    }

    private async Task<ClusterStatus> Flush(CancellationToken cancellation)
    {
        await ingestion.Flush(cancellation);
        return await queries.Status(cancellation);
    }
}
