using Microsoft.AspNetCore.Authorization;

namespace Empathy.Server;

/// <summary>The authorization policies: one for each right, named after it. A server without keys grants every right.</summary>
internal static class Policies
{
    private const string ReadOrMetricsPort = "ReadOrMetricsPort";

    public static T Requires<T>(this T route, Rights right)
        where T : IEndpointConventionBuilder => route.Requires(new Need(right));

    public static T Requires<T>(this T route, Need need)
        where T : IEndpointConventionBuilder
    {
        route.WithMetadata(need);
        return need switch
        {
            { Right: Rights.None } => route.AllowAnonymous(),
            { Right: Rights.Read, IsOnMetricsPort: true } => route.RequireAuthorization(ReadOrMetricsPort),
            _ => route.RequireAuthorization(need.Right.ToString()),
        };
    }

    public static void Define(AuthorizationOptions options, AccessSettings settings, Listeners listeners)
    {
        foreach (var right in (Rights[])[Rights.Read, Rights.Ingest, Rights.Administer, Rights.Annotate])
        {
            options.AddPolicy(right.ToString(), Policy(request => Has(request, right)));
        }

        options.AddPolicy(
            ReadOrMetricsPort, Policy(request => request.Connection.LocalPort == listeners.MetricsPort || Has(request, Rights.Read)));

        // A route that names no right is for admins. Only a caller with a key learns that a path or method does not exist.
        options.FallbackPolicy = Policy(request =>
            request.GetEndpoint() is RouteEndpoint ? Has(request, Rights.Administer) : request.User.Granted() != Rights.None);

        AuthorizationPolicy Policy(Func<HttpContext, bool> allows) =>
            new AuthorizationPolicyBuilder().RequireAssertion(check => !settings.HasKeys || allows((HttpContext)check.Resource!)).Build();
    }

    private static bool Has(HttpContext request, Rights right) => request.User.Granted().HasFlag(right);
}
