using System.ComponentModel;
using System.Text.Json;
using Microsoft.AspNetCore.Mvc;
using Microsoft.Extensions.Options;

namespace Empathy.Server;

/// <summary>
/// Server-sent events. An event's id is its revision, which is stored, so a listener can resume at any silo and after any restart.
/// </summary>
internal sealed class StreamRoute(
    Queries queries, ReportDocuments documents, AddressTestParser parser, NameLookup names, IHostApplicationLifetime lifetime,
    TimeProvider time, IOptions<Microsoft.AspNetCore.Http.Json.JsonOptions> json, Sessions sessions)
{
    private static readonly TimeSpan KeepAlive = TimeSpan.FromSeconds(15);

    public void Map(RouteGroupBuilder routes) => routes.MapGet("/incidents/stream", Stream).WithName("streamIncidents")
        .WithSummary("Server-sent events: 'incident' when one appears, changes or ends, and 'gone' when one is replaced or withdrawn.")
        .Produces<string>(contentType: "text/event-stream").ProducesProblem(StatusCodes.Status400BadRequest)
        .RequireRateLimiting(ConcurrencyLimits.Streams);

    private async Task Stream(
        HttpContext context,
        [AsParameters] FilterParameters filter,
        [FromHeader(Name = "Last-Event-ID"), Description("Resumes after this event.")] string? lastEventId,
        [FromQuery, Description("Starts after this revision; 0 sends all that is stored. The default is from now on.")] string? after,
        [FromQuery, Description("summary (the default), scope, or paths.")] string? detail)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, lifetime.ApplicationStopping);
        var query = await queries.WithClock(filter.ToQuery(parser), ending.Token);
        var wanted = Parameters.Choice<ReportDetail>("detail", detail) ?? ReportDetail.Summary;
        var revision = Parameters.Number("Last-Event-ID", lastEventId, 0, long.MaxValue) ?? Parameters.Number("after", after, 0, long.MaxValue)
            ?? (await queries.Status(ending.Token)).Revision;

        var response = context.Response;
        (response.ContentType, response.Headers.CacheControl, response.Headers["X-Accel-Buffering"]) =
            ("text/event-stream", "no-cache", "no");
        await response.WriteAsync(": listening\n\n", ending.Token);
        await using var updates = queries.Updates(revision, ending.Token).GetAsyncEnumerator(ending.Token);
        var next = updates.MoveNextAsync().AsTask();
        try
        {
            while (true)
            {
                await ((Task)next.WaitAsync(KeepAlive, time, ending.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                if (!await sessions.IsValid(context.User))
                {
                    // The request's key or session has ended since the stream began.
                    return;
                }

                if (!next.IsCompleted)
                {
                    await response.WriteAsync($": waiting\nid: {revision}\n\n", ending.Token);
                    continue;
                }

                // Rethrows any error that the subscription could not retry. That aborts the stream, so the listener notices.
                await next;
                var update = updates.Current;
                (revision, next) = (update.Revision, updates.MoveNextAsync().AsTask());
                await response.WriteAsync(await Describe(update, query, wanted, ending.Token), ending.Token);
            }
        }
        catch (OperationCanceledException) when (ending.IsCancellationRequested)
        {
            // The listener has left, or will reconnect to another silo.
        }
        finally
        {
            // An async enumerator cannot be disposed while MoveNextAsync is pending.
            await ending.CancelAsync();
            await ((Task)next).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<string> Describe(IncidentUpdate update, ReportQuery query, ReportDetail detail, CancellationToken cancellation)
    {
        if (update.Incident is not { } incident)
        {
            return Event("gone", update.Revision, new GoneDocument(update.Id, update.Successor));
        }

        var matches = ReportSearch.Test(query, parser, names)(incident);
        return matches ? Event("incident", update.Revision, await documents.Of(incident, detail, cancellation)) : "";
    }

    private string Event(string name, long id, object data) =>
        $"id: {id}\nevent: {name}\ndata: {JsonSerializer.Serialize(data, json.Value.SerializerOptions)}\n\n";
}
