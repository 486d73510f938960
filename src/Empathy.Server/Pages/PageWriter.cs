using Empathy.Web;

namespace Empathy.Server;

/// <summary>Sends a page, or an error page.</summary>
internal sealed partial class PageWriter(
    Queries queries, AccessSettings access, NoteStore notes, NameBook names, TimeProvider time,
    ILogger<PageWriter> logger, AsnTable? asn = null)
{
    /// <summary>
    /// Builds and sends a page. Open pages poll every few seconds. With <paramref name="followsRevision"/>, the page gets an ETag and is
    /// rebuilt only when an incident, note or name has changed, or once a minute to update its times.
    /// </summary>
    public async Task Write(HttpContext context, Func<PageRequest, Task<Page>> make, bool followsRevision)
    {
        var (response, now) = (context.Response, time.GetUtcNow().UtcDateTime);
        Page page;
        ClusterStatus? status = null;
        try
        {
            status = await queries.Status(context.RequestAborted);
            if (status.ReanalysisPercent is not null && !context.Request.Path.StartsWithSegments("/status"))
            {
                throw Problem.Unavailable($"{ReanalysisMonitor.Describe(status)} The status page shows more.");
            }

            var tag = followsRevision ? await TagOf(status, now, context.RequestAborted) : null;
            if (tag is not null && context.Request.Headers.IfNoneMatch == tag)
            {
                response.StatusCode = StatusCodes.Status304NotModified;
                return;
            }

            page = await make(new PageRequest(context, status, now));
            response.Headers.ETag = tag;
        }
        catch (Exception e) when (!context.RequestAborted.IsCancellationRequested)
        {
            var problem = Problems.Classify(e);
            if (problem.Status == StatusCodes.Status500InternalServerError)
            {
                Failed(logger, context.Request.Path, e);
            }

            response.StatusCode = problem.Status;
            page = new MessagePage(problem.Status == StatusCodes.Status404NotFound ? "Not found" : "This page cannot be shown", problem.Message);
        }

        await Send(context, page, status);
    }

    /// <summary>Sends a page with the status code that the response already has. It asks nothing of the cluster.</summary>
    public async Task Send(HttpContext context, Page page, ClusterStatus? status = null)
    {
        var threshold = ThresholdSetting.Of(queries.Options);
        var isSignedIn = context.User.SessionId() is not null;
        var site = new Site($"{context.Request.PathBase}/", threshold.InMeshOf(status?.Pairs ?? 0), asn)
        {
            IsThresholdAuto = threshold.IsAuto,
            HasFewSources = status?.Sources <= ReportTraits.FewSources,
            Now = time.GetUtcNow().UtcDateTime,
            Clock = status?.Clock,
            Names = names,
            IsSignedIn = isSignedIn,
            CanAnnotate = !access.HasKeys || (isSignedIn && context.User.Granted().HasFlag(Rights.Annotate)),
        };
        var html = await Html.Document(site, page);
        var headers = context.Response.Headers;
        headers.ContentType = "text/html; charset=utf-8";
        headers.ContentSecurityPolicy = Bundle.Of(site).Policy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Referrer-Policy"] = "same-origin";
        await context.Response.WriteAsync(html, context.RequestAborted);
    }

    private async Task<string> TagOf(ClusterStatus status, DateTime now, CancellationToken cancellation)
    {
        var versions = $"{status.Revision}-{(await notes.ReadOrEmpty(cancellation)).Version}-{names.Version}";
        return $"W/\"{versions}-{Math.Sign(status.Traceroutes)}-{status.Clock:yyyyMMddHHmm}-{now:yyyyMMddHHmm}\"";
    }

    [LoggerMessage(20, LogLevel.Warning, "The page {Path} could not be made.")]
    private static partial void Failed(ILogger logger, PathString path, Exception exception);
}
