using System.Net;

namespace Empathy.Browser.Tests;

public sealed class LiveTests(Stage stage)
{
    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Open_pages_follow_a_server_from_empty_to_dead_without_a_reload()
    {
        Stage.SkipWithoutChromium();
        using var folder = new ScratchFolder();
        using var server = await Served.Start(folder.Root);
        await using var overview = await stage.Open($"{server.Url}/");
        var loads = 0;
        overview.Page.DOMContentLoaded += (_, _) => loads++;
        await Expect(overview["pre"].First).ToHaveTextAsync($"empathy ingest results/ --server {server.Url}");

        await server.Post("/v1/traceroutes", Story.Rounds(0, 8));
        await Expect(overview["#empty"]).ToContainTextAsync("No incidents so far");
        await overview["[name=source]"].FillAsync("half typed");
        await server.Post("/v1/traceroutes", Story.Rounds(8, 1, moved: 14));
        await Expect(overview.Rows).ToContainTextAsync(["14 pairs from 14 sources changed path"]);
        await Expect(overview["[name=source]"]).ToBeFocusedAsync();
        await Expect(overview["[name=source]"]).ToHaveValueAsync("half typed");

        await using var incident = await stage.Open($"{server.Url}/");
        await incident.OpenIncident("14 pairs");
        await Expect(incident[".facts b"].First).ToHaveTextAsync("No recovery seen");
        await incident["summary"].ClickAsync();
        await server.Post("/v1/traceroutes", Story.Rounds(8, 6) + "not a traceroute\n");
        await Expect(incident[".facts b"].First).ToHaveTextAsync("Yes, after 1 h 8 min");
        await Expect(incident["h1"]).ToContainTextAsync("24 pairs");
        await Expect(incident["summary"]).ToBeFocusedAsync();
        await Expect(incident["#pairs table"]).ToBeHiddenAsync();

        await server.Post("/v1/traceroutes",
            Story.Line("s0", "203.0.113.9", -50, 0, "192.0.2.1") + Story.Line("gone", "203.0.113.9", 1, 0, "192.0.2.1"));
        await incident.Follow(incident["nav a"].Last, "Status");
        await Expect(incident[".facts div:has(dt:text-is('Late')) b"]).ToHaveTextAsync("2");
        await Expect(incident[".facts div:has(dt:text-is('Rejected')) b"]).ToHaveTextAsync("1");
        await Expect(incident["section:has(h2:text('Silent sources')) td"].First).ToHaveTextAsync("gone");
        await Expect(incident["section:has(h2:text('Silos')) tbody tr"]).ToHaveCountAsync(1);

        await Expect(overview.Rows).ToContainTextAsync(["Over after 1 h"]);
        server.Kill();
        await Expect(overview["#connection"]).ToContainTextAsync("The server does not answer");
        await Expect(overview.Rows).ToHaveCountAsync(1);
        Assert.Equal(0, loads);
    }

    [Theory]
    [InlineData("/status", HttpStatusCode.OK, "Ingest rate")]
    [InlineData("/incidents/i0123", HttpStatusCode.NotFound, "withdrawn")]
    [InlineData("/incidents/%3Cb%3E", HttpStatusCode.NotFound, "&lt;b&gt;")]
    [InlineData("/?last=soon", HttpStatusCode.BadRequest, "not a duration")]
    [InlineData("/?last=36500d&to=1970-01-02", HttpStatusCode.OK, "No incident matches")]
    [InlineData("/?from=4999-01-01", HttpStatusCode.OK, "No incident matches")]
    [InlineData("/pair?source=s1", HttpStatusCode.BadRequest, "destination")]
    [InlineData("/pair?source=nobody&destination=nowhere", HttpStatusCode.OK, "No traceroute of this pair")]
    [InlineData("/pair?source=s1&destination=203.0.113.9&around=never", HttpStatusCode.BadRequest, "RFC 3339")]
    [InlineData("/address?name=192.0.2.200", HttpStatusCode.OK, "No pair left or joined it")]
    [InlineData("/address?name=%20", HttpStatusCode.BadRequest, "name")]
    public async Task Every_answer_is_a_page_under_a_strict_policy(string url, HttpStatusCode status, string words)
    {
        using var response = await (await stage.Server).Http.GetAsync(url, Cancellation);
        Assert.Equal((status, "text/html"), (response.StatusCode, response.Content.Headers.ContentType?.MediaType));
        Assert.Contains(words, await response.Content.ReadAsStringAsync(Cancellation), StringComparison.Ordinal);
        var policy = response.Headers.GetValues("Content-Security-Policy").Single();
        Assert.StartsWith("default-src 'none'; script-src 'sha256-", policy, StringComparison.Ordinal);
        Assert.DoesNotContain("unsafe", policy, StringComparison.Ordinal);
    }
}
