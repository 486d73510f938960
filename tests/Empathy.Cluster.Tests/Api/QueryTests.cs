using System.Net;
using System.Net.Http.Json;
using System.Net.ServerSentEvents;
using System.Text.Json;
using Empathy.Formats;
using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests;

/// <summary>A server with a final reroute of 12 pairs, and a provisional one of 20 other pairs ten hours later.</summary>
public sealed class TwoIncidents : IAsyncLifetime
{
    internal LocalServer Server { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        Server = await LocalServer.Start("Tuning:RoundInterval=00:00:00.2");
        await Server.Ingest([.. Mesh.Rounds(0, 4), .. Mesh.Rounds(4, 4, Mesh.Detour)]);
        await Server.Flush();
        await Server.Ingest(Enumerable.Range(40, 8).SelectMany(round => Mesh.Round(round, round < 44 ? "core.example" : "spare.example", 20, 100)));
        await Server.Restart();
    }

    public ValueTask DisposeAsync() => Server.DisposeAsync();
}

public class QueryTests(TwoIncidents fixture) : IClassFixture<TwoIncidents>
{
    private HttpClient Http => fixture.Server.Http;

    [Theory]
    [InlineData("", "12 20")]
    [InlineData("order=newest", "20 12")]
    [InlineData("state=final", "12")]
    [InlineData("state=provisional", "20")]
    [InlineData("minImpact=20", "20")]
    [InlineData("minImpact=21", "")]
    [InlineData("involving=198.51.100.0/24", "12")]
    [InlineData("involving=CORE.example&involving=10.0.0.0/8", "20")]
    [InlineData("source=s105", "20")]
    [InlineData("source=s1", "12")]
    [InlineData("from=2023-11-15T03:00:00Z", "20")]
    [InlineData("to=1700010000", "12")]
    [InlineData("local=true", "")]
    public async Task Listings_filter_and_page(string filter, string impacts)
    {
        foreach (var route in new[] { "incidents", "events" })
        {
            List<int> found = [];
            for (var cursor = ""; cursor is not null;)
            {
                var page = await Get($"v1/{route}?{filter}&limit=1&cursor={cursor}");
                found.AddRange(page.GetProperty("items").EnumerateArray().Select(item => item.GetProperty("impact").GetInt32()));
                cursor = page.GetProperty("next").GetString();
            }

            Assert.Equal(impacts, string.Join(' ', found));
        }
    }

    [Theory]
    [InlineData("incidents?limit=1001", "limit")]
    [InlineData("incidents?limit=0", "limit")]
    [InlineData("incidents?minImpact=many", "minImpact")]
    [InlineData("incidents?state=open", "provisional, final")]
    [InlineData("incidents?kind=loss,slow", "'slow' is not one of")]
    [InlineData("incidents?severity=bad", "harmless, minor, major")]
    [InlineData("incidents?cursor=x", "cursor")]
    [InlineData("incidents?involving=10.0.0.0/40", "prefix")]
    [InlineData("incidents?involving=AS64500", "--asn")]
    [InlineData("events?from=yesterday", "RFC 3339")]
    [InlineData("incidents/stream?after=-1", "after")]
    [InlineData("traceroutes?from=2&to=1", "later")]
    public async Task A_wrong_parameter_is_named(string path, string hint) =>
        Assert.Contains(hint, await PostTests.Problem(Http.GetAsync($"v1/{path}", Wait.Cancellation), HttpStatusCode.BadRequest));

    [Fact]
    public async Task A_report_has_each_pairs_paths_and_agrees_with_its_listing()
    {
        var items = (await Get("v1/incidents")).GetProperty("items");
        foreach (var listed in new[] { items[0], items[1] })
        {
            var incident = await Get($"v1/incidents/{listed.GetProperty("id")}");
            var inferred = await Get($"v1/events/{listed.GetProperty("events")[0]}");

            Assert.Equal(
                incident.EnumerateObject().Where(field => field.Name != "scope").Select(field => field.ToString()),
                listed.EnumerateObject().Select(field => field.ToString()));
            Assert.Equal(listed.GetProperty("impact").GetInt32(), inferred.GetProperty("scope").GetArrayLength());
            Assert.Equal(
                listed.GetProperty("addresses")[0].GetString(), incident.GetProperty("scope")[0].GetProperty("before")[1].GetString());
            await PostTests.Problem(Http.GetAsync($"v1/events/{listed.GetProperty("id")}", Wait.Cancellation), HttpStatusCode.NotFound);
        }
    }

    [Theory]
    [InlineData("v1/incidents/i0000000000000000")]
    [InlineData("v1/incidents/a%23b%3F")]
    [InlineData("v1/nothing")]
    public Task What_is_not_there_is_a_problem(string path) =>
        PostTests.Problem(Http.GetAsync(path, Wait.Cancellation), HttpStatusCode.NotFound);

    [Theory]
    [InlineData("source=s1", 8)]
    [InlineData("destination=::FFFF:203.0.113.9&to=1700000011", 12)]
    [InlineData("from=1700000011&to=1700000900", 2)]
    [InlineData("source=nobody", 0)]
    public async Task Stored_traceroutes_can_be_chosen(string filter, int count) =>
        Assert.Equal(count, (await Http.GetStringAsync($"v1/traceroutes?{filter}", Wait.Cancellation)).Count(c => c == '\n'));

    [Fact]
    public async Task The_stream_resumes_after_the_last_event()
    {
        var first = await FirstEvent("0");
        var second = await FirstEvent(first.EventId!);

        Assert.Equal((12, IncidentState.Final), Read(first));
        Assert.Equal((20, IncidentState.Provisional), Read(second));

        static (int, IncidentState) Read(SseItem<string> item) =>
            JsonSerializer.Deserialize(item.Data, ReportJson.Default.IncidentDocument) is { } incident ? (incident.Impact, incident.State) : default;
    }

    [Fact]
    public async Task An_address_tells_its_moments_and_a_pair_its_paths()
    {
        var queries = fixture.Server.Services.GetRequiredService<Queries>();

        var moment = Assert.Single(await queries.Moments(Address.Parse("core.example"), Wait.Cancellation));
        var traceroutes = queries.Traceroutes(new Pair("s100", "203.0.113.9"), Mesh.TimeOf(43), Mesh.TimeOf(45), Wait.Cancellation);

        Assert.Equal((20, Verdict.Reported, (await fixture.Server.List())[1].Id), (moment.Pairs, moment.Verdict, moment.Incident));
        Assert.Equal(
            "core.example spare.example", string.Join(' ', await traceroutes.Select(t => t.Path[1]).ToListAsync(Wait.Cancellation)));
    }

    [Fact]
    public async Task The_openapi_document_has_every_route_of_the_api()
    {
        var paths = (await Get("openapi/v1.json")).GetProperty("paths");

        Assert.Equal(
            [
                "/v1/backup",
                "/v1/destinations", "/v1/events", "/v1/events/{id}", "/v1/flush", "/v1/incidents", "/v1/incidents/stream", "/v1/incidents/{id}",
                "/v1/incidents/{id}/acknowledgements", "/v1/mutes", "/v1/mutes/{id}", "/v1/mutes/{id}/end", "/v1/notes", "/v1/pairs",
                "/v1/sources", "/v1/status", "/v1/traceroutes",
            ],
            paths.EnumerateObject().Select(path => path.Name).Where(path => path.StartsWith("/v1/", StringComparison.Ordinal)).Order(StringComparer.Ordinal));
        Assert.Contains("minImpact", paths.GetProperty("/v1/incidents").GetRawText());
        Assert.True(paths.GetProperty("/v1/traceroutes").GetProperty("post").TryGetProperty("requestBody", out _));
    }

    private Task<JsonElement> Get(string path) => Http.GetFromJsonAsync<JsonElement>(path, Wait.Cancellation);

    private async Task<SseItem<string>> FirstEvent(string lastEventId)
    {
        using var request =
            new HttpRequestMessage(HttpMethod.Get, "v1/incidents/stream") { Headers = { { "Last-Event-ID", lastEventId } } };
        using var response = await Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, Wait.Cancellation);
        var events = SseParser.Create(await response.Content.ReadAsStreamAsync(Wait.Cancellation)).EnumerateAsync(Wait.Cancellation);
        return await events.FirstAsync(item => item.EventType == "incident", Wait.Cancellation).AsTask().WaitAsync(Wait.Limit, Wait.Cancellation);
    }
}
