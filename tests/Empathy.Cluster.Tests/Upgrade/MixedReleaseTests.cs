namespace Empathy.Cluster.Tests.Upgrade;

/// <summary>Silos of two format versions never work on one store, whichever of them comes first.</summary>
[Collection(Release.Collection)]
public sealed class MixedReleaseTests
{
    private static readonly string[] Options = ["--threshold", "5", "--partitions", "2"];

    [Theory]
    [MemberData(nameof(Release.VersionsOfEarlierFormats), MemberType = typeof(Release))]
    public async Task Silos_of_two_formats_refuse_to_mix_and_do_each_other_no_harm(string version)
    {
        var release = Release.Of(version);
        using var azurite = await Azurite.Start();
        Assert.SkipWhen(azurite is null, Azurite.Missing);
        var store = new AzureStore(azurite);
        using SiloProcess released = store.Silo(Options), today = store.Silo(Options);
        released.Executable = release.Empathy;

        // On a loaded machine, a heartbeat that is late must not pass for a death.
        today.Environment["EMPATHY__CLUSTER__MEMBERSHIP__NUMMISSEDTABLEIAMALIVELIMIT"] = "20";

        await released.Start();
        await AssertTakes(released, round: 0);
        await AssertRefuses(today, "cannot mix");
        await AssertTakes(released, round: 1);

        // The refused silo has not upgraded the store, so the release still starts on it.
        Assert.Equal(0, await released.Stop());
        await released.Start();
        Assert.Equal(0, await released.Stop());

        await today.Start();
        await AssertRefuses(released, "format version");
        await AssertTakes(today, round: 2);
    }

    [Theory]
    [MemberData(nameof(Release.VersionsOfEarlierFormats), MemberType = typeof(Release))]
    public async Task A_release_refuses_its_SQLite_store_once_todays_build_has_opened_it(string version)
    {
        using var folder = new ScratchFolder();
        using var silo = new SqliteStore(folder.Root).Silo(Options);
        silo.Executable = Release.Of(version).Empathy;
        await silo.Start();

        silo.Executable = null;
        await silo.Start();

        silo.Executable = Release.Of(version).Empathy;
        await AssertRefuses(silo, $"has format version {PackFormat.Latest}");
    }

    private static async Task AssertRefuses(SiloProcess silo, string reason)
    {
        silo.Launch();
        await Wait.Until(() => !silo.IsRunning || silo.Child.HasSaid("Listening on"));
        Assert.False(silo.IsRunning, $"The silo has started: {silo.Log}");
        Assert.Equal(1, await silo.Child.Exited());
        Assert.Contains(reason, silo.Child.Error);
    }

    /// <summary>It stores this round, and has all the rounds before it.</summary>
    private static async Task AssertTakes(SiloProcess silo, int round)
    {
        await Wait.Retrying(async () => (await silo.Http.Post(Api.Plain(Mesh.Round(round)))).EnsureSuccessStatusCode());
        var stored = await Wait.Retrying(() => silo.Http.GetByteArrayAsync("v1/traceroutes", Wait.Cancellation));
        Assert.Equal(Api.Plain(Mesh.Rounds(0, round + 1)), stored);
    }
}
