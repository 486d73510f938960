using System.Net;
using static Empathy.Cluster.Tests.Keys;

namespace Empathy.Cluster.Tests;

public class KeyTests
{
    private const string Successor = "successor-0123456789abcdef";

    [Fact]
    public async Task A_key_is_replaced_while_the_server_runs_and_takes_its_sessions_and_streams_with_it()
    {
        using var folder = new ScratchFolder();
        await using var server = await LocalServer.Start($"Access:KeyFolder={Mount(folder.Root, ("read", Read))}");
        var cookie = await Cookie(server.Url, Read);
        using var stream = await Send(server.Url, "GET /v1/incidents/stream", null, Bearer(Read));
        Assert.Equal(HttpStatusCode.OK, stream.StatusCode);

        Mount(folder.Root, ("read", $"{Read}\nshort\n{Successor}\n"));
        await Wait.Until(async () => await StatusWith(Bearer(Successor)) == 200);
        Assert.Equal((200, 200), (await StatusWith(Bearer(Read)), await StatusWith(cookie)));

        Mount(folder.Root, ("read", Successor));
        await Wait.Until(async () => await StatusWith(Bearer(Read)) == 401);
        Assert.Equal((200, 401), (await StatusWith(Bearer(Successor)), await StatusWith(cookie)));
        await server.Ingest([.. Mesh.Rounds(0, 4), .. Mesh.Rounds(4, 4, Mesh.Detour)]);
        Assert.DoesNotContain("event:", await stream.Content.ReadAsStringAsync(Wait.Cancellation).WaitAsync(Wait.Limit, Wait.Cancellation));

        // With no key left, nobody gets in.
        Mount(folder.Root);
        await Wait.Until(async () => await StatusWith(Bearer(Successor)) == 401);
        Assert.Equal(401, await Status(server.Url, "GET /v1/status"));

        Task<int> StatusWith(string header) => Status(server.Url, "GET /v1/status", header);
    }

    [Fact]
    public async Task Signing_in_gives_a_cookie_without_the_key_and_leads_only_to_this_site()
    {
        await using var server = await LocalServer.Start(Keys.Settings);
        var cookie = await Cookie(server.Url, Read);
        Assert.Equal((200, 401), (await Status(server.Url, "GET /", cookie), await Status(server.Url, "GET /", cookie[..^8])));
        Assert.DoesNotContain(Read, cookie);

        string[] elsewhere = ["//other.example", "/\\other.example", "/\t/other.example", "https://other.example", "other", "/é", ""];
        foreach (var next in elsewhere.Append("/pair?source=a%20b"))
        {
            using var answer = await SignIn(server.Url, Read, next);
            Assert.Equal(elsewhere.Contains(next) ? "/" : next, answer.Headers.Location?.OriginalString);
        }

        using var proxied = await SignIn(server.Url, Read, "/", "Host: empathy.example", "Origin: https://empathy.example");
        Assert.EndsWith("secure; samesite=lax; httponly", proxied.Headers.GetValues("Set-Cookie").Single());
        foreach (var (key, origin, status) in
            new[] { (Ingest, server.Url, 401), (Unknown, server.Url, 401), (Read, "http://other.example", 403) })
        {
            using var refused = await SignIn(server.Url, key, "/", $"Origin: {origin}");
            Assert.Equal((status, false), ((int)refused.StatusCode, refused.Headers.Contains("Set-Cookie")));
            Assert.DoesNotContain(key, await refused.Content.ReadAsStringAsync(Wait.Cancellation));
        }

        using var huge = await SignIn(server.Url, new string('k', 40_000));
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, huge.StatusCode);
    }

    [Fact]
    public async Task The_commands_bring_their_key_over_https_and_no_log_shows_it()
    {
        using var folder = new ScratchFolder();
        var tls = Mount(folder["tls"], new Authority().Issue());
        var (url, plain) = ($"https://127.0.0.1:{Child.FreePort()}", $"http://127.0.0.1:{Child.FreePort()}");
        var input = folder.Write("input.jsonl", Api.Plain([.. Mesh.Rounds(0, 4), .. Mesh.Rounds(4, 4, Mesh.Detour)]));
        var keys = Mount(folder["keys"], ("read", $"# The wall screen\n{Read}"), ("ingest", Ingest));
        string[] serve = ["serve", "--data", folder["data"], "--urls", $"{url};{plain}", "--key-folder", keys];
        using var server = Child.Of(Child.Cli, serve, new Dictionary<string, string>
        {
            ["EMPATHY__ACCESS__ADMINKEYS"] = Admin,
            ["KESTREL__CERTIFICATES__DEFAULT__PATH"] = Path.GetRelativePath(".", $"{tls}/tls.crt"),
            ["KESTREL__CERTIFICATES__DEFAULT__KEYPATH"] = $"{tls}/tls.key",
            ["LOGGING__LOGLEVEL__DEFAULT"] = "Trace",
            ["LOGGING__LOGLEVEL__EMPATHY"] = "Trace",
            ["LOGGING__CONSOLE__FORMATTERNAME"] = "json",
        });
        await server.Says("Listening on");

        await Run(1, "SSL_CERT_FILE", "SSL_CERT_FILE=", "incidents");
        await Run(1, "sent as 'Authorization: Bearer KEY'. Put a key in EMPATHY_KEY", "EMPATHY_KEY=", "incidents");
        await Run(1, "401 Unauthorized: The key is not valid here. The key came from EMPATHY_KEY.", $"EMPATHY_KEY={Unknown}", "incidents");
        await Run(2, "EMPATHY_KEY_FILE names does not exist", $"EMPATHY_KEY_FILE={Read}", "incidents");
        await Run(1, "403 Forbidden: This needs an admin key", $"EMPATHY_KEY={Ingest}", "ingest", input, "--flush");
        await Run(0, "96 already stored", $"EMPATHY_KEY={Admin}", "ingest", input, "--flush");
        await Run(0, "1 incident.", $"EMPATHY_KEY_FILE={keys}/read", "incidents");

        var cookie = await Cookie(plain, Read);
        Assert.Equal(200, await Status(plain, "GET /status", cookie));
        await server.Says($"Request finished HTTP/1.1 GET {plain}/status");
        Assert.All(
            [Read, Ingest, Admin, Unknown, cookie.Split('=')[1]], secret => Assert.DoesNotContain(secret, server.Error + server.Output));

        async Task Run(int code, string words, string variable, params string[] arguments)
        {
            var environment = new Dictionary<string, string> { ["SSL_CERT_FILE"] = $"{tls}/ca.crt" };
            environment[variable.Split('=')[0]] = variable.Split('=')[1];
            var result = await Child.Empathy(environment, [.. arguments, "--server", url]);
            Assert.True(result.Code == code && result.Error.Contains(words, StringComparison.Ordinal), $"{result.Code}: {result.Error}");
            Assert.DoesNotContain("0123456789abcdef", result.Error);
        }
    }
}
