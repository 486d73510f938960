using Empathy.Tests.AtlasService;

namespace Empathy.Cluster.Tests;

public sealed class AtlasInAClusterTests
{
    [Fact]
    public async Task One_of_two_silos_follows_and_the_other_takes_over()
    {
        using var azurite = await Azurite.Start();
        Assert.SkipWhen(azurite is null, Azurite.Missing);
        await using var atlas = await FakeAtlas.Start();
        var now = TimeProvider.System.GetUtcNow().ToUnixTimeSeconds();
        using var first = Silo(azurite, atlas);
        using var second = Silo(azurite, atlas);

        await first.Start();
        var subscriber = await atlas.NextSubscriber(Wait.Cancellation);
        await second.Start();
        await subscriber.SendResult(atlas.Store(1, 1, now - 60));
        await Wait.Until(async () => (await Wait.Retrying(second.Status)).Traceroutes == 1);
        Assert.Equal(1, atlas.OpenStreams);
        Assert.DoesNotContain("Following RIPE Atlas", second.Child.Error);

        atlas.Store(1, 2, now - 30);
        Assert.Equal(0, await first.Stop());
        await (await atlas.NextSubscriber(Wait.Cancellation)).SendResult(atlas.Store(1, 3, now));
        await Wait.Until(async () => (await Wait.Retrying(second.Status)).Traceroutes == 3);
        await Wait.Until(() => second.Child.Error.Contains("Following RIPE Atlas", StringComparison.Ordinal));
    }

    private static SiloProcess Silo(Azurite azurite, FakeAtlas atlas)
    {
        var silo = SiloProcess.In(azurite, "--partitions", "2");
        silo.Environment["EMPATHY__ATLAS__MEASUREMENTS"] = "1";
        silo.Environment["EMPATHY__ATLAS__APIURL"] = atlas.Options.Api.AbsoluteUri;
        silo.Environment["EMPATHY__ATLAS__STREAMURL"] = atlas.Options.Stream.AbsoluteUri;
        return silo;
    }
}
