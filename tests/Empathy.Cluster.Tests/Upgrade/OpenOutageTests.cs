using System.Text.Json;

namespace Empathy.Cluster.Tests.Upgrade;

/// <summary>An outage that a release has reported is still going on when today's build takes over.</summary>
[Collection(Release.Collection)]
public sealed class OpenOutageTests
{
    private const int DownFrom = 40;
    private const int BackAt = 100;

    public static MatrixTheoryData<string, string> Cases => new(Release.Versions.Select(row => row.Data), ["provisional", "final", "flushed"]);

    [Theory]
    [MemberData(nameof(Cases))]
    public async Task It_keeps_its_id_is_not_reported_again_and_ends(string version, string state)
    {
        using var folder = new ScratchFolder();
        using var silo = new SiloProcess("--data", folder.Root, "--threshold", "5", "--max-gap", "4h", "--partitions", "2")
        {
            Executable = Release.Of(version).Empathy,
        };

        // After one round, no pair has proven the outage by itself yet.
        var upgradeAt = DownFrom + (state == "final" ? 40 : 1);
        await Send(await silo.Start(), 0, upgradeAt, flush: state == "flushed");
        var query = state == "provisional" ? "state=provisional" : "state=final";
        await Wait.Until(async () => (await Reports.Listed(silo, "incidents", query)).Length == 1);
        var id = Assert.Single(await Outages(silo)).GetProperty("id").GetString();

        silo.Executable = null;
        await Send(await silo.Start(), upgradeAt, BackAt, flush: false);
        await Wait.Until(async () => (await silo.Status()).FinalBefore > Mesh.TimeOf(BackAt - 30));
        await Send(silo, BackAt, BackAt + 8, flush: true);

        var outage = Assert.Single(await Outages(silo));

        // The release may have shown a provisional outage before it had all its pairs. That id must still lead to it.
        var current = state == "provisional" ? JsonElement.Parse(await silo.Get($"v1/incidents/{id}")).GetProperty("id").GetString() : id;
        Assert.Equal(current, outage.GetProperty("id").GetString());
        Assert.Equal(Mesh.TimeOf(BackAt).AddSeconds(11), outage.GetProperty("over").GetDateTime());
    }

    private static async Task<JsonElement[]> Outages(SiloProcess silo) =>
        [.. (await Reports.Listed(silo, "incidents")).Select(json => JsonElement.Parse(json)).Where(one => one.GetProperty("kind").GetString() == "outage")];

    private static async Task Send(SiloProcess silo, int from, int to, bool flush)
    {
        static Traceroute Measured(Traceroute whole) => whole.Time >= Mesh.TimeOf(DownFrom) && whole.Time < Mesh.TimeOf(BackAt)
            ? whole with { Path = new TracePath(whole.Path[0]), Rtt = null }
            : whole;

        await Wait.Retrying(async () => (await silo.Http.Post(Api.Plain(Mesh.Rounds(from, to - from).Select(Measured)))).EnsureSuccessStatusCode());
        if (flush)
        {
            (await silo.Http.PostAsync("v1/flush", content: null, Wait.Cancellation)).EnsureSuccessStatusCode();
        }
    }
}
