using System.Net;

namespace Empathy.Server;

/// <summary>Keeps a page of another site from using the browser that shows it to reach this server.</summary>
internal static class BrowserChecks
{
    /// <summary>A site can point a name of its own at this machine, and a browser then lets it read the answers.</summary>
    public static bool HasOwnHost(HttpContext context, string[] otherNames)
    {
        var host = context.Request.Host.Host;
        return host.Length == 0 || Listeners.IsLoopback(host) || otherNames.Contains(host, StringComparer.OrdinalIgnoreCase)
            || (IPAddress.TryParse(host, out var address) && address.MapToIPv6().Equals(context.Connection.LocalIpAddress?.MapToIPv6()));
    }

    /// <summary>Browsers say where a write comes from, and a page cannot stop them. Other clients send neither header.</summary>
    public static bool IsCrossSiteWrite(HttpRequest request)
    {
        if (HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method))
        {
            return false;
        }

        // The scheme is left out of the comparison, because a proxy may have ended TLS.
        return request.Headers["Sec-Fetch-Site"].ToString() is { Length: > 0 } site
            ? site is not ("same-origin" or "none")
            : request.Headers.Origin.ToString() is { Length: > 0 } origin
                && !(origin.Split("://") is [_, var host] && host.Equals(request.Host.Value, StringComparison.OrdinalIgnoreCase));
    }
}
