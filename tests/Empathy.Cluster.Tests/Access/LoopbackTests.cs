using System.Net;
using static Empathy.Cluster.Tests.Keys;

namespace Empathy.Cluster.Tests;

public class LoopbackTests
{
    [Fact]
    public async Task Without_keys_curl_works_and_the_pages_of_other_sites_do_not()
    {
        await using var server = await LocalServer.Start("Access:Hosts=empathy.test");
        foreach (var type in new[] { "application/x-www-form-urlencoded", "text/plain", "application/json" })
        {
            Assert.Equal(HttpStatusCode.OK, await Post(0, type));
        }

        foreach (var host in new[] { "localhost:1", "LOCALHOST", "a.localhost", "127.0.0.2:8080", "[::1]:8080", "Empathy.Test:80" })
        {
            Assert.Equal((host, 200), (host, await Status(server.Url, "GET /v1/status", $"Host: {host}")));
        }

        foreach (var host in new[] { "other.example", "localhost.other.example", "127.0.0.1.other.example", "notlocalhost", "0.0.0.0", "192.0.2.1" })
        {
            Assert.Equal((host, 403), (host, await Status(server.Url, "GET /v1/status", $"Host: {host}")));
            Assert.Equal((host, 403), (host, await Status(server.Url, "GET /", $"Host: {host}")));
        }

        string[] foreign =
            ["Origin: https://other.example", "Origin: null", "Origin: http://127.0.0.1:1", "Sec-Fetch-Site: cross-site",
                "Sec-Fetch-Site: same-site"];
        foreach (var header in foreign)
        {
            Assert.Equal((header, HttpStatusCode.Forbidden), (header, await Post(1, "text/plain", header)));
            Assert.Equal((header, 403), (header, await Status(server.Url, "POST /v1/flush", header)));
        }

        Assert.Equal(HttpStatusCode.OK, await Post(0, "text/plain", $"Origin: {server.Url}"));
        Assert.Equal(HttpStatusCode.OK, await Post(0, "text/plain", $"Origin: {server.Url}", "Sec-Fetch-Site: same-origin"));
        Assert.Equal(200, await Status(server.Url, "GET /", "Sec-Fetch-Site: cross-site"));
        await server.Flush();
        Assert.Equal(12, (await server.Status()).Traceroutes);

        await server.Restart("Access:Hosts=", "Access:BehindProxy=true");
        Assert.Equal(200, await Status(server.Url, "GET /v1/status", "Host: empathy.example"));
        Assert.Equal(403, await Status(server.Url, "POST /v1/flush", "Host: empathy.example", foreign[0]));

        async Task<HttpStatusCode> Post(int round, string type, params string[] headers)
        {
            using var body = new ByteArrayContent(Api.Plain(Mesh.Round(round))) { Headers = { ContentType = new(type) } };
            using var response = await Send(server.Url, "POST /v1/traceroutes", body, headers);
            return response.StatusCode;
        }
    }
}
