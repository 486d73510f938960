using System.Text.Json;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using static Empathy.Cluster.Tests.Keys;

namespace Empathy.Cluster.Tests;

public class RouteWalkTests
{
    private const string Anyone = "anyone";
    private const string Nobody = "nobody";

    /// <summary>
    /// Written out, and not read from the routes' own metadata, so that a new route fails until it is given a place here.
    /// </summary>
    private static readonly Dictionary<string, string> Opens = new()
    {
        ["GET /healthz"] = Anyone,
        ["GET /readyz"] = Anyone,
        ["POST /v1/traceroutes"] = Ingest,
        ["POST /v1/flush"] = Admin,
        ["GET /v1/traceroutes"] = Read,
        ["GET /v1/incidents"] = Read,
        ["GET /v1/incidents/{id}"] = Read,
        ["GET /v1/incidents/stream"] = Read,
        ["GET /v1/events"] = Read,
        ["GET /v1/events/{id}"] = Read,
        ["GET /v1/status"] = Read,
        ["GET /v1/pairs"] = Read,
        ["GET /v1/sources"] = Read,
        ["GET /v1/destinations"] = Read,
        ["GET /pairs"] = Read,
        ["GET /sources"] = Read,
        ["GET /destinations"] = Read,
        ["GET /v1/mutes"] = Read,
        ["GET /v1/backup"] = Read,
        ["POST /v1/backup"] = Admin,
        ["GET /v1/notes"] = Read,
        ["POST /v1/notes"] = Admin,
        ["POST /v1/mutes"] = Admin,
        ["POST /v1/mutes/{id}/end"] = Admin,
        ["DELETE /v1/mutes/{id}"] = Admin,
        ["POST /v1/incidents/{id}/acknowledgements"] = Admin,
        ["DELETE /v1/incidents/{id}/acknowledgements"] = Admin,
        ["GET /mutes"] = Read,
        ["POST /mutes"] = Admin,
        ["POST /mutes/{id}/end"] = Admin,
        ["POST /incidents/{id}/acknowledgements"] = Admin,
        ["GET /metrics"] = Read,
        ["GET /openapi/{documentName}.json"] = Read,
        ["GET /"] = Read,
        ["GET /incidents/{id}"] = Read,
        ["GET /pair"] = Read,
        ["GET /address"] = Read,
        ["GET /status"] = Read,
        ["GET /sign-in"] = Read,
        ["POST /sign-out"] = Read,

        // Its key comes in the form, and none of the requests here has one.
        ["POST /sign-in"] = Nobody,
    };

    [Fact]
    public async Task Every_route_refuses_no_key_and_the_wrong_kind_of_key()
    {
        var metrics = $"http://127.0.0.1:{Child.FreePort()}";
        await using var server = await LocalServer.Start([.. Keys.Settings, $"MetricsUrl={metrics}"]);
        var (readersCookie, adminsCookie) = (await Cookie(server.Url, Read), await Cookie(server.Url, Admin));
        var routes = server.Services.GetRequiredService<EndpointDataSource>().Endpoints.Cast<RouteEndpoint>()
            .SelectMany(route => (route.Metadata.GetMetadata<HttpMethodMetadata>()?.HttpMethods ?? ["GET"])
                .Select(method => $"{method} /{route.RoutePattern.RawText!.TrimStart('/')}"))
            .ToArray();
        Assert.Equal(Opens.Keys.Order(), routes.Select(route => route.Replace("HEAD", "GET")).Distinct().Order());

        List<string> expected = [], actual = [];
        foreach (var route in routes)
        {
            var opener = Opens[route.Replace("HEAD", "GET")];
            var request = route.Replace("{id}", "i0").Replace("{documentName}", "v1");
            await Try("no key", [], opener == Anyone, 401);
            var isForm = opener == Admin && !route.Contains("/v1/", StringComparison.Ordinal);
            await Try("a reader's cookie", [readersCookie], opener is Anyone or Read, 401);
            await Try("an admin's cookie", [adminsCookie], opener is Anyone or Read || isForm, 401);
            if (isForm)
            {
                await Try("an admin's cookie from another site", [adminsCookie, "Sec-Fetch-Site: cross-site"], false, 403);
            }

            foreach (var key in new[] { Unknown, Admin[..^1], Admin.ToUpperInvariant(), "" })
            {
                await Try($"'{key}'", [Bearer(key)], opener == Anyone, 401);
            }

            foreach (var key in new[] { Read, Ingest, Admin })
            {
                var opens = opener == Anyone || opener == key || (key == Admin && opener != Nobody);
                await Try(key, [Bearer(key)], opens, opener == Nobody ? 401 : 403);
            }

            var isThere = opener == Anyone || route == "GET /metrics";
            expected.Add($"{route} on the port of the metrics: {(isThere ? 200 : 404)}");
            actual.Add($"{route} on the port of the metrics: {await Status(metrics, request, isThere ? [] : [Bearer(Admin)])}");

            async Task Try(string with, string[] headers, bool isLetIn, int refusal)
            {
                using var response = await Send(server.Url, request, null, headers);
                var status = (int)response.StatusCode;
                expected.Add($"{route} with {with}: {(isLetIn ? "let in" : refusal)}");
                actual.Add($"{route} with {with}: {(status is 401 or 403 or >= 500 ? status : "let in")}");
                Assert.Equal(status == 401 ? ["Bearer"] : [], response.Headers.WwwAuthenticate.Select(challenge => challenge.Scheme));
                if (!isLetIn && route.Contains("/v1/", StringComparison.Ordinal))
                {
                    Assert.Equal("application/problem+json", response.Content.Headers.ContentType?.MediaType);
                }
            }
        }

        Assert.Equal(expected, actual);
        Assert.Equal((401, 404), (await Status(server.Url, "GET /nothing"), await Status(server.Url, "GET /nothing", Bearer(Read))));
        Assert.Equal((401, 405), (await Status(server.Url, "PUT /v1/flush"), await Status(server.Url, "PUT /v1/flush", Bearer(Admin))));

        using var answer = await Send(server.Url, "GET /openapi/v1.json", null, $"Authorization: bearer {Read}");
        var document = JsonElement.Parse(await answer.Content.ReadAsStringAsync(Wait.Cancellation));
        Assert.Equal("bearer",
            document.GetProperty("components").GetProperty("securitySchemes").GetProperty("key").GetProperty("scheme").GetString());
        Assert.All(document.GetProperty("paths").EnumerateObject(), path => Assert.All(path.Value.EnumerateObject(), operation => Assert.Equal(
            Opens[$"{operation.Name.ToUpperInvariant()} {path.Name}"] != Anyone,
            operation.Value.TryGetProperty("security", out var security) && security[0].TryGetProperty("key", out _))));
    }
}
