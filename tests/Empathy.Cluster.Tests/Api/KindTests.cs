using System.Net.Http.Json;
using System.Net.ServerSentEvents;
using System.Text.Json;
using Empathy.Tests;
using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests;

/// <summary>A server with a harmless reroute, an outage, a recovery from both, a daily slowdown and a loss. One slowdown was withdrawn.</summary>
public sealed class EveryKind : IAsyncLifetime
{
    internal LocalServer Server { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        Server = await LocalServer.Start();
        var slowdown = MadeUp.Incident("withdrawn", IncidentKind.Slowdown, sources: 1);
        await Server.Plant(
            Planted.Provisional(slowdown with { Transitions = [slowdown.Transitions[1]] }),
            Planted.Nothing,
            Planted.Final(
                MadeUp.Incident("a", IncidentKind.Reroute, Severity.Harmless),
                MadeUp.Incident("b", IncidentKind.Outage),
                MadeUp.Incident("c", IncidentKind.Recovery, Severity.Minor) with { Recovers = "a", AlsoRecovers = ["b"] },
                MadeUp.Daily(MadeUp.Incident("d", IncidentKind.Slowdown), days: 5),
                MadeUp.Incident("f", IncidentKind.Loss, Severity.Minor)),
            Planted.Over("a", MadeUp.Evening.End.AddHours(2)));
    }

    public ValueTask DisposeAsync() => Server.DisposeAsync();
}

/// <summary>Every interface gives every kind, unless a filter says otherwise.</summary>
public class KindTests(EveryKind fixture) : IClassFixture<EveryKind>
{
    private LocalServer Server => fixture.Server;

    [Theory]
    [InlineData("incidents", "a b c d f")]
    [InlineData("incidents?kind=all", "a b c d f")]
    [InlineData("incidents?kind=loss&kind=Outage", "b f")]
    [InlineData("incidents?kind=slowdown,reroute", "a d")]
    [InlineData("incidents?severity=major", "b d")]
    [InlineData("incidents?severity=major&severity=harmless", "a b d")]
    [InlineData("incidents?from=2024-03-04", "d")]
    [InlineData("events", "ea eb ec ed ef")]
    [InlineData("events?kind=all", "ea eb ec ed ef")]
    [InlineData("events?kind=loss", "ef")]
    public async Task A_listing_has_the_kinds_and_severities_that_are_asked_for(string path, string ids)
    {
        var page = await Server.Http.GetFromJsonAsync<JsonElement>($"v1/{path}", Wait.Cancellation);

        Assert.Equal(ids, string.Join(' ', page.GetProperty("items").EnumerateArray().Select(item => item.GetProperty("id"))));
    }

    [Fact]
    public async Task A_summary_has_all_that_the_whole_report_has_but_its_scope()
    {
        var page = await Server.Http.GetFromJsonAsync<JsonElement>("v1/incidents", Wait.Cancellation);

        foreach (var listed in page.GetProperty("items").EnumerateArray())
        {
            var whole = await Server.Http.GetFromJsonAsync<JsonElement>($"v1/incidents/{listed.GetProperty("id")}", Wait.Cancellation);
            Assert.Equal(
                whole.EnumerateObject().Where(field => field.Name != "scope").Select(field => field.ToString()),
                listed.EnumerateObject().Select(field => field.ToString()));
        }
    }

    [Theory]
    [InlineData("", "withdrawn b c d f a")]
    [InlineData("&kind=all&amendments=true", "withdrawn b c d f a")]
    [InlineData("&kind=reroute,loss", "withdrawn f a")]
    public async Task The_stream_has_every_kind_and_a_final_incident_comes_when_it_ends(string query, string ids)
    {
        await using var stream = await Server.Http.GetStreamAsync($"v1/incidents/stream?after=0{query}", Wait.Cancellation);

        var heard = await SseParser.Create(stream).EnumerateAsync(Wait.Cancellation).Take(ids.Split(' ').Length).ToListAsync(Wait.Cancellation);

        Assert.Equal(ids, string.Join(' ', heard.Select(item => JsonElement.Parse(item.Data).GetProperty("id"))));
    }

    [Fact]
    public async Task The_Orleans_client_gets_every_kind()
    {
        var grains = Server.Services.GetRequiredService<IGrainFactory>();
        var updates = Server.Client.SubscribeAsync(0, Wait.Cancellation).Take(6).Select(update => update.Id);
        var page = await Server.Client.Coordinator.ListIncidents(new ReportQuery());

        Assert.Equal(["withdrawn", "b", "c", "d", "f", "a"], await updates.ToListAsync(Wait.Cancellation));
        Assert.Equal(["a", "b", "c", "d", "f"], page.Items.Select(item => item.Id));
        Assert.Equal("d", (await grains.GetGrain<IEventGrain>("d").GetReport())?.Report.Id);
        Assert.Equal("ef", (await grains.GetGrain<IEventGrain>("ef").GetReport())?.Report.Id);
    }

    [Fact]
    public async Task A_program_that_asks_for_every_kind_gets_the_same()
    {
        var options = new UpdateOptions { AllKinds = true, Amendments = true };
        var updates = Server.Client.SubscribeWithAsync(options, 0, Wait.Cancellation).Take(6).Select(update => update.Id);
        var page = await Server.Client.Coordinator.ListIncidents(new ReportQuery { Kinds = ReportQuery.AllKinds });

        Assert.Equal(["withdrawn", "b", "c", "d", "f", "a"], await updates.ToListAsync(Wait.Cancellation));
        Assert.Equal(["a", "b", "c", "d", "f"], page.Items.Select(item => item.Id));
    }

    [Fact]
    public async Task The_status_and_the_gauges_count_every_kind()
    {
        var status = await Server.Status();

        Assert.Equal((5, 5, 2), (status.Incidents, status.Events, status.Degradations));
        Assert.Equal(5, Server.Gauge("empathy.incidents.listed"));
    }

    [Fact]
    public async Task A_recovery_is_found_by_each_incident_that_it_undoes()
    {
        var queries = Server.Services.GetRequiredService<Queries>();

        Assert.Equal("c", (await queries.RecoveryOf("a", Wait.Cancellation))?.Id);
        Assert.Equal("c", (await queries.RecoveryOf("b", Wait.Cancellation))?.Id);
    }

    [Fact]
    public void The_incidents_command_prints_every_kind()
    {
        CommandLine Incidents(params string[] options) => CommandLine.Run(["incidents", "--server", Server.Url, .. options]);

        Assert.Contains("Every day at about 19:00, 5 times.", Incidents().Output);
        Assert.Equal(5, Incidents("--format", "jsonl").Records.Length);
        Assert.Equal(2, Incidents("--format", "jsonl", "--kind", "all", "--amendments", "--severity", "major").Records.Length);
    }

    [Theory]
    [InlineData("", "Over after 2 h 5 min", "partly recovered", "3 open incidents", "became 50 ms slower", "every day at about 19:00, 5 times")]
    [InlineData("?severity=harmless", "No open incident matches", "<b>1</b> harmless")]
    [InlineData("incidents/b", "Partly recovered", "12 pairs came back")]
    [InlineData("incidents/c", "It also undoes")]
    [InlineData("incidents/f", "began to lose 40% of their probes", "First affected hop", "0% → 40%")]
    [InlineData("address?name=198.51.100.1", "5 incidents")]
    [InlineData("openapi/v1.json", "\"severity\"", "\"slowdown\"", "\"firstAffected\"", "\"alsoRecovers\"")]
    public async Task The_pages_show_every_kind_and_whether_it_is_over(string path, params string[] words)
    {
        var page = await Server.Http.GetStringAsync(path, Wait.Cancellation);

        Assert.All(words, word => Assert.Contains(word, page));
    }
}
