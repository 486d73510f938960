using System.Text.Json;
using Microsoft.AspNetCore.Http.Features;

namespace Empathy.Server;

/// <summary>Writes a whole backup, and takes back the lines of one that are no traceroutes.</summary>
internal sealed class BackupRoutes(
    TracerouteExport traceroutes, ReportExport reports, Notebook notebook, HostNameStore hostNames, IGrainFactory grains,
    RequestMemory requestMemory, ServerOptions options)
{
    private const string JsonLines = TracerouteExport.MediaType;
    private const int NotesPerLine = 100;
    private const int NamesPerLine = 1000;

    public void Map(RouteGroupBuilder routes)
    {
        routes.MapGet("/backup", Save).WithName("getBackup").WithSummary("All notes, host names, reports and traceroutes, as JSON Lines.")
            .Produces<string>(contentType: JsonLines).RequireRateLimiting(ConcurrencyLimits.Exports).Requires(Rights.Read);
        routes.MapPost("/backup", Restore).WithName("restoreBackup")
            .WithSummary("Restores lines of a backup that are no traceroutes. Send them before the traceroutes, as `empathy ingest` does.")
            .Accepts<string>(isOptional: true, JsonLines, "*/*").ProducesProblem(StatusCodes.Status400BadRequest).Requires(Rights.Administer);
    }

    private static async Task Write(HttpContext context, IEnumerable<BackupLine> lines)
    {
        foreach (var line in lines)
        {
            byte[] bytes = [.. JsonSerializer.SerializeToUtf8Bytes(line, Notes.Json), (byte)'\n'];
            await context.Response.Body.WriteAsync(bytes, context.RequestAborted);
        }
    }

    private static IEnumerable<BackupLine> LinesOf(Notes notes) =>
        notes.Mutes.Chunk(NotesPerLine).Select(mutes => new Notes(mutes, []))
            .Concat(notes.Acknowledgements.Chunk(NotesPerLine).Select(acknowledgements => new Notes([], acknowledgements)))
            .Select(some => new BackupLine(BackupPart.Notes) { Notes = some });

    /// <summary>The reports are read before the traceroutes, so the traceroutes reach at least as far as the reports do.</summary>
    private async Task Save(HttpContext context, CancellationToken cancellation)
    {
        using var lease = traceroutes.OpenLease();
        var notes = await notebook.Export(cancellation);
        var names = await hostNames.All(cancellation);

        // The first bundle comes before the first byte, so that a server that is not ready can still say so.
        await using var bundles = reports.Read(cancellation).GetAsyncEnumerator(cancellation);
        var hasBundle = await bundles.MoveNextAsync();
        context.Response.ContentType = JsonLines;
        await Write(context, [new BackupLine(BackupPart.Start) { Version = PackFormat.Latest }, .. LinesOf(notes)]);
        await Write(context, names.Chunk(NamesPerLine).Select(some => new BackupLine(BackupPart.Names) { Names = some.ToDictionary() }));

        var counts = BackupCounts.None;
        for (; hasBundle; hasBundle = await bundles.MoveNextAsync())
        {
            await Write(context, BundleLines.Of(bundles.Current));
            counts += BackupCounts.Of(bundles.Current);
        }

        counts = counts with { Traceroutes = await traceroutes.Write(context, new TracerouteQuery(), names, lease) };
        await Write(context, [new BackupLine(BackupPart.End) { Counts = counts }]);
    }

    private async Task<BackupCounts> Restore(HttpContext context, CancellationToken cancellation)
    {
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = options.Limits.BodyBytes;
        using var lease = requestMemory.Open();
        lease.HoldBody(context.Request.ContentLength ?? 0);
        var bundleLines = new BundleLines();
        var counts = BackupCounts.None;
        try
        {
            var lines = JsonSerializer.DeserializeAsyncEnumerable<JsonElement>(context.Request.Body, topLevelValues: true, Notes.Json, cancellation);
            await foreach (var json in lines)
            {
                var line = BackupLine.Parse(json);
                await RestoreNotesAndNames(line, cancellation);
                if (bundleLines.Add(line) is { } bundle)
                {
                    await grains.GetGrain<ICoordinatorInside>(0).Restore(bundle).WaitAsync(cancellation);
                    counts += BackupCounts.Of(bundle);
                }
            }
        }
        catch (Exception e) when (e is InvalidDataException or JsonException)
        {
            throw Problem.BadRequest($"The body must be lines of a backup that are no traceroutes, but {(e is JsonException ? "it is not JSON" : e.Message)}.");
        }

        return bundleLines.IsUnfinished ? throw Problem.BadRequest("The body ends with a line that says it continues.") : counts;
    }

    private async Task RestoreNotesAndNames(BackupLine line, CancellationToken cancellation)
    {
        if (line.Notes is { } notes)
        {
            await notebook.Import(notes, cancellation);
        }

        var names = new HostNameSet();
        foreach (var (address, name) in (line.Names ?? []).Where(entry => HostText.IsAddress(entry.Key)))
        {
            names.Offer(Address.Parse(address), name);
        }

        await hostNames.Add(names.Names, cancellation);
    }
}
