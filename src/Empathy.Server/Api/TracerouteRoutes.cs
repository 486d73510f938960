using System.ComponentModel;

namespace Empathy.Server;

internal sealed class TracerouteRoutes(Ingestion ingestion, Queries queries, TracerouteExport export, HostNameStore hostNames)
{
    public void Map(RouteGroupBuilder routes)
    {
        routes.MapGet("/traceroutes", Export).WithName("getTraceroutes")
            .WithSummary("What is stored, as plain JSON Lines by time, without duplicates.")
            .Produces<string>(contentType: TracerouteExport.MediaType).ProducesProblem(StatusCodes.Status400BadRequest)
            .RequireRateLimiting(ConcurrencyLimits.Exports).Requires(Rights.Read);
        routes.MapPost("/flush", Flush).WithName("flush").WithSummary("Makes everything received final, and answers with the status when done.")
            .Requires(Rights.Administer);
    }

    private async Task Export(
        HttpContext context,
        [Description($"The earliest time. {Parameters.TimeFormat}")] string? from,
        [Description("The latest time.")] string? to,
        string? source,
        string? destination,
        [Description("true adds each known host name to the first line that has its address.")] string? names)
    {
        var range = Parameters.Range(from, to);
        var query = new TracerouteQuery(range.From, range.To, source, destination);
        using var lease = export.OpenLease();
        var known = Parameters.Flag("names", names) == true ? await hostNames.All(context.RequestAborted) : [];
        context.Response.ContentType = TracerouteExport.MediaType;
        await export.Write(context, query, known, lease);
    }

    private async Task<ClusterStatus> Flush(CancellationToken cancellation)
    {
        await ingestion.Flush(cancellation);
        return await queries.Status(cancellation);
    }
}
