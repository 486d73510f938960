using Microsoft.Data.Sqlite;
using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests;

/// <summary>
/// A store that an earlier release wrote must stay readable. If this fails, the format has changed: raise its version.
/// EMPATHY_TEST_WRITE_STORE=1 writes the store of the current version.
/// </summary>
public class StoredFormatTests
{
    private static readonly Traceroute[] Late = Mesh.Round(0, sources: 2);
    private static readonly Traceroute[] OnTime = [.. Mesh.Rounds(1, 10), .. Mesh.Rounds(11, 130, Mesh.Detour), .. Mesh.Rounds(141, 4)];

    public static TheoryData<int> Versions => [.. Enumerable.Range(1, PackFormat.Latest)];

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task A_kept_store_is_read_and_carried_on(int version)
    {
        if (version == PackFormat.Latest && Environment.GetEnvironmentVariable("EMPATHY_TEST_WRITE_STORE") == "1")
        {
            await WriteFixture();
        }

        await using var server = await LocalServer.Start();
        await server.Stop();
        File.Copy(Fixture(version), server.Database, overwrite: true);
        await server.Restart("Threshold");

        // Each has the threshold 10, which only in version 1 was the default.
        Assert.Equal(version == 1 ? "auto" : "10", ThresholdSetting.Of(server.Options).ToString());
        var stored = server.Services.GetRequiredService<Queries>().Traceroutes(new(), Wait.Cancellation);
        Assert.Equal(Late.Concat(OnTime), await stored.ToListAsync(Wait.Cancellation));
        var incidents = await server.List();
        Assert.Equal([IncidentState.Final, IncidentState.Provisional], incidents.Select(incident => incident.State));
        Assert.Equal(incidents[0].Id, ((Incident)incidents[1].Head).Recovers);
        var first = await server.Client.GetIncidentAsync(incidents[0].Id, Wait.Cancellation);
        Assert.Equal((12, Mesh.Usual), (first!.Impact, first.Transitions[0].Before[1].ToString()));
        Assert.Equal((12, Mesh.TimeOf(144).AddSeconds(5)), await server.Status() is var status ? (status.Sources, status.Clock) : default);
        await server.Ingest(Mesh.Round(145, "third.example"));
        await Wait.Until(async () => (await server.List()).Count == 3);

        // The label keeps earlier releases out from now on.
        var label = await server.Services.GetRequiredService<Documents>().Read(StoreLabel.Name);
        Assert.Equal(PackFormat.Latest, label.Reader?.Version);
    }

    [Fact]
    public async Task A_store_of_version_1_keeps_a_threshold_that_is_given()
    {
        await using var server = await LocalServer.Start();
        await server.Stop();
        File.Copy(Fixture(1), server.Database, overwrite: true);

        await server.Restart("Threshold=10");
        await server.Restart("Threshold");

        Assert.Equal("10", ThresholdSetting.Of(server.Options).ToString());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task An_upgrade_first_keeps_a_copy_and_does_not_begin_without_one(int version)
    {
        await using var server = await LocalServer.Start();
        await server.Stop();
        var copy = $"{server.Database}.version-{version}";
        Assert.Empty(Directory.GetFiles(Path.GetDirectoryName(copy)!, "*.version-*"));
        File.Copy(Fixture(version), server.Database, overwrite: true);
        var before = DocumentsOf(server.Database);

        Directory.CreateDirectory(copy);
        var refusal = await Record.ExceptionAsync(() => server.Restart());
        Assert.Contains("the store is unchanged", refusal?.GetBaseException().Message);
        Assert.Equal(before, DocumentsOf(server.Database));

        Directory.Delete(copy);
        await server.Restart();
        await server.Restart();
        Assert.Equal(before, DocumentsOf(copy));
        Assert.NotEqual(before, DocumentsOf(server.Database));
    }

    internal static string Fixture(int version) =>
        Path.Combine(TestData.Repository, $"tests/Empathy.Cluster.Tests/Fixtures/store-version-{version}.db");

    private static string DocumentsOf(string database)
    {
        using var connection = new SqliteConnection($"Data Source={database};Pooling=false");
        connection.Open();
        using var select = new SqliteCommand("SELECT group_concat(name || hex(body)) FROM (SELECT * FROM documents ORDER BY name)", connection);
        return (string)select.ExecuteScalar()!;
    }

    /// <summary>It gets checkpoints, blocks and packs, and log entries after them.</summary>
    private static async Task WriteFixture()
    {
        await using var server = await LocalServer.Start("Tuning:CheckpointAfter=1");
        await server.Ingest(OnTime[..^48]);
        await server.Settled(Mesh.TimeOf(20));
        await server.Restart("Tuning:CheckpointAfter=100000");
        await server.Ingest([.. OnTime[^48..], .. Late]);
        await server.Restart();
        await server.Stop();
        File.Delete(Fixture(PackFormat.Latest));
        using var connection = new SqliteConnection($"Data Source={server.Database};Pooling=false");
        connection.Open();
        using var copy = connection.CreateCommand();
        copy.CommandText = "VACUUM INTO $path";
        copy.Parameters.AddWithValue("$path", Fixture(PackFormat.Latest));
        copy.ExecuteNonQuery();
    }
}
