using System.Text.Json;
using System.Text.Json.Nodes;
using Empathy.Formats;
using Microsoft.AspNetCore.Http;

namespace Empathy.Cluster.Tests;

/// <summary>The commands and the libraries pass on what a later release has added.</summary>
public class LaterServerTests
{
    private const string Incident = """
        {"id":"i1","start":"2024-03-01T03:00:00Z","end":"2024-03-01T03:15:00Z","type":"sideways","impact":1,"addresses":["192.0.2.1"],
         "kind":"eclipse","state":"final","local":true,"sources":1,"recovers":null,"severity":"grave","events":[],"moon":{"phase":[1,2]},
         "suspects":[{"address":"192.0.2.1","role":"shadow","left":1,"joined":0,"still":0,"weight":0.5}],
         "localSource":{"host":"milan","site":"north"},"scope":[{"source":"milan","destination":"203.0.113.9","colour":"red"}]}
        """;

    [Fact]
    public void The_library_reads_unknown_names_and_fields_and_writes_them_again()
    {
        var incident = JsonSerializer.Deserialize<IncidentDocument>(Incident, ReportDocument.JsonOptions)!;
        var other = JsonSerializer.Deserialize<IncidentDocument>(Incident.Replace("eclipse", "comet"), ReportDocument.JsonOptions)!;

        Assert.Equal(("eclipse", "comet"), (incident.KindName, other.KindName));
        Assert.False(Enum.IsDefined(incident.Kind));
        AssertIsTheIncident(JsonSerializer.Serialize(incident, ReportDocument.JsonOptions));
    }

    [Fact]
    public async Task Incidents_prints_them_in_every_format()
    {
        await using var server = await FakeServer.Start(Answer);

        AssertIsTheIncident((await server.Empathy("incidents", "--format", "jsonl", "--kind", "all")).Output);
        Assert.Matches("eclipse +grave", (await server.Empathy("incidents")).Output);
        Assert.Matches(",sideways,.*,eclipse,.*,grave,", (await server.Empathy("incidents", "--format", "csv")).Output);
    }

    [Fact]
    public async Task A_follower_skips_an_unknown_type_of_event()
    {
        await using var server = await FakeServer.Start(Answer);
        using var follower = Child.Of(Child.Cli, ["incidents", "--server", server.Url, "--follow", "--format", "jsonl"]);

        await follower.Says("\"comet\"");

        Assert.Empty(follower.Error.Trim());
    }

    private static void AssertIsTheIncident(string json) =>
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(Incident), JsonNode.Parse(json)), json);

    private static Task Answer(HttpContext context) => context.Request.Path.Value switch
    {
        "/v1/status" => FakeServer.Answer(context, FakeServer.Status),
        "/v1/incidents/stream" => FakeServer.Answer(context, type: "text/event-stream", body: $$"""
            event: forecast
            data: {"id":"i1"}

            event: greeting
            data: no JSON

            event: incident
            data: {{Incident.Replace("eclipse", "comet").ReplaceLineEndings("")}}


            """),
        _ when context.Request.Query.ContainsKey("kind") => FakeServer.Answer(context, """{"items":[],"next":null}"""),
        _ => FakeServer.Answer(context, $$"""{"items":[{{Incident}}],"next":null,"total":1}"""),
    };
}
