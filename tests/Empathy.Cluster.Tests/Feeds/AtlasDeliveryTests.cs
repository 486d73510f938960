using System.Text.Json;
using Empathy.Tests.AtlasService;

namespace Empathy.Cluster.Tests;

/// <summary>`empathy atlas --server` against a server that does not take everything.</summary>
public sealed class AtlasDeliveryTests
{
    private const int Results = 40;

    [Fact]
    public async Task A_batch_that_is_too_large_is_sent_in_halves()
    {
        var (code, error) = await Send(lines => lines > 1 ? (413, "{}") : (200, Counts(accepted: 1)));

        Assert.Equal((0, "40 results. The server accepted 40; 0 were late and 0 rejected.\n"), (code, error));
    }

    [Fact]
    public async Task A_400_that_is_not_the_servers_verdict_on_the_results_ends_the_command()
    {
        var requests = 0;
        var (code, error) = await Send(_ =>
        {
            requests++;
            return (400, "<html>Bad Request</html>");
        });

        Assert.Equal((1, 1), (code, requests));
        Assert.Matches("^error: .* answered 400", error);
    }

    private static string Counts(int accepted) =>
        JsonSerializer.Serialize(new { accepted, late = 0, rejected = 0, errors = Array.Empty<string>() });

    /// <summary>The server answers each request by the number of its lines.</summary>
    private static async Task<(int Code, string Error)> Send(Func<int, (int Status, string Body)> answer)
    {
        await using var atlas = await FakeAtlas.Start();
        for (var probe = 0; probe < Results; probe++)
        {
            atlas.Store(1, probe, 1_700_000_000);
        }

        await using var server = await FakeServer.Start(async context =>
        {
            using var reader = new StreamReader(context.Request.Body);
            var (status, body) = answer((await reader.ReadToEndAsync()).Count(c => c == '\n'));
            await FakeServer.Answer(context, body, status);
        });
        var (code, _, error) = await server.Empathy(
            "atlas", "1", "--from", "1700000000", "--to", "1700000010",
            "--api-url", atlas.Options.Api.AbsoluteUri, "--stream-url", atlas.Options.Stream.AbsoluteUri);
        return (code, error);
    }
}
