using Microsoft.Data.Sqlite;
using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests;

public class RetentionTests
{
    private const int Day = 96;

    [Fact]
    public async Task What_is_past_its_retention_is_deleted_and_the_store_stops_growing()
    {
        await using var server = await LocalServer.Start("Retention=2d", "ReportRetention=4d", "MaxGap=1h");
        await server.Ingest([Mesh.One("behind", Mesh.TimeOf(0).AddYears(-3))]);
        List<long> sizes = [];
        var firstId = "";
        for (var day = 0; day < 18; day++)
        {
            // A new router each day, so that each day has an incident of its own.
            await server.Ingest(Mesh.Rounds(day * Day, Day, $"router{day}.example"));
            await server.Settled(Mesh.TimeOf((day * Day) + (Day / 2)));
            firstId = day == 1 ? (await server.List())[0].Id : firstId;
            sizes.Add(Size(server));
        }

        await Wait.Until(async () => (await Stored(server, null).FirstAsync(Wait.Cancellation)).Time > Mesh.TimeOf(14 * Day));
        await server.Restart();

        Assert.Equal(2 * Day * 12, await Stored(server, Mesh.TimeOf(16 * Day)).CountAsync(Wait.Cancellation));
        var incidents = await server.List();
        Assert.InRange(incidents.Count, 3, 5);
        Assert.Equal(12, (await server.Client.GetIncidentAsync(incidents[0].Id, Wait.Cancellation))?.Impact);
        Assert.Null(await server.Client.GetIncidentAsync(firstId, Wait.Cancellation));
        Assert.InRange(sizes[15..].Min(), 1, sizes[6..10].Max() * 1.2);
    }

    private static IAsyncEnumerable<Traceroute> Stored(LocalServer server, DateTime? from) =>
        server.Services.GetRequiredService<Queries>().Traceroutes(new(from), Wait.Cancellation);

    private static long Size(LocalServer server)
    {
        using var connection = new SqliteConnection($"Data Source={server.Database};Pooling=false");
        connection.Open();
        using var command = connection.CreateCommand();
        command.CommandText = "SELECT sum(length(body)) FROM documents";
        return (long)command.ExecuteScalar()!;
    }
}
