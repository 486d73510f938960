using System.Net;

namespace Empathy.Server;

/// <summary>The middleware that turns a request down for where it comes from, whatever its key. The policies check the key.</summary>
internal sealed class Guard(AccessSettings settings, Listeners listeners)
{
    public Task Invoke(HttpContext context, RequestDelegate next)
    {
        var isMetricsPort = context.Connection.LocalPort == listeners.MetricsPort;
        if (!settings.HasKeys)
        {
            CheckWithoutKeys(context, isMetricsPort);
        }

        if (BrowserChecks.IsCrossSiteWrite(context.Request))
        {
            throw Forbidden("A page of another site cannot write here.");
        }

        if (isMetricsPort && Need.Of(context) is not { IsOnMetricsPort: true })
        {
            throw new Problem(StatusCodes.Status404NotFound, "This port serves /metrics.");
        }

        return next(context);
    }

    private static Problem Forbidden(string detail) => new(StatusCodes.Status403Forbidden, detail);

    private void CheckWithoutKeys(HttpContext context, bool isMetricsPort)
    {
        var isLocal = context.Connection.LocalIpAddress is not { } address || IPAddress.IsLoopback(address);
        if (!isLocal && isMetricsPort)
        {
            return;
        }

        // Startup already refuses this combination. This second check covers an address that Kestrel took from a setting that was not
        // validated.
        if (!isLocal && !settings.BehindProxy)
        {
            throw Forbidden("This server has no keys, so it answers only on loopback.");
        }

        if ((!settings.BehindProxy || settings.Hosts.Length > 0) && !BrowserChecks.HasOwnHost(context, settings.Hosts))
        {
            throw Forbidden(
                "This server has no keys, so it answers only to localhost, its own address and the names in Empathy:Access:Hosts.");
        }
    }
}
