using Empathy.Tests;
using Empathy.Tests.AtlasService;
using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests;

public sealed class AtlasFeedTests : IAsyncLifetime
{
    private readonly long _now = TimeProvider.System.GetUtcNow().ToUnixTimeSeconds();
    private FakeAtlas _atlas = null!;

    private string[] Urls => [$"Atlas:ApiUrl={_atlas.Options.Api}", $"Atlas:StreamUrl={_atlas.Options.Stream}"];

    public async ValueTask InitializeAsync() => _atlas = await FakeAtlas.Start();

    public ValueTask DisposeAsync() => _atlas.DisposeAsync();

    [Fact]
    public async Task The_server_follows_its_measurements_and_goes_on_after_a_restart_or_the_loss_of_its_grain()
    {
        _atlas.Subscriptions = 2;
        _atlas.Store(1, 1, _now - 20_000);
        _atlas.Store(1, 1, _now - 3000);
        _atlas.Store(2, 1, _now - 3000);
        await using var server = await LocalServer.Start([.. Urls, "Atlas:Measurements=1, 2", "Atlas:History=3h"]);
        await Wait.Until(async () => (await server.Status()).Traceroutes == 2);
        await (await _atlas.NextSubscriber(Wait.Cancellation)).SendResult(_atlas.Store(1, 1, _now - 100));
        await Wait.Until(async () => (await server.Status()).Traceroutes == 3);

        // With no history, only the saved position can bring what was missed.
        await server.Stop();
        _atlas.Store(2, 1, _now - 900);
        await server.Restart("Atlas:History=0");
        await Wait.Until(async () => (await server.Status()).Traceroutes == 4);
        await _atlas.NextSubscriber(Wait.Cancellation);

        var grain = server.Services.GetRequiredService<IGrainFactory>().GetGrain<IAtlasGrain>(0);
        await grain.Cast<Orleans.Core.Internal.IGrainManagementExtension>().DeactivateOnIdle(Wait.Cancellation);
        await (await _atlas.NextSubscriber(Wait.Cancellation)).SendResult(_atlas.Store(1, 1, _now));
        await Wait.Until(async () => (await server.Status()).Traceroutes == 5);
        await Wait.Until(() => _atlas.OpenStreams == 1);
    }

    [Fact]
    public async Task Every_wrong_setting_is_named()
    {
        var error = await Assert.ThrowsAsync<SettingsException>(
            () => LocalServer.Start([.. Urls, "Atlas:Measurements:0=first", "Atlas:Silence=0"]));

        Assert.Contains("Empathy:Atlas:Measurements has 'first'", error.Message);
        Assert.Contains("Empathy:Atlas:Silence has '0'", error.Message);
    }

    [Fact]
    public async Task The_command_sends_to_a_server_and_outlives_a_batch_with_no_traceroute()
    {
        await using var server = await LocalServer.Start();
        _atlas.Faults.Enqueue((response, _) => Microsoft.AspNetCore.Http.HttpResponseWritingExtensions.WriteAsync(
            response, """{"type":"ping","msm_id":1,"prb_id":1,"timestamp":1700000000}"""));
        _atlas.Store(1, 1, 1_700_009_000);
        _atlas.Store(1, 2, 1_700_009_001);

        var run = CommandLine.Run(
            "atlas", "1", "--from", "1700000000", "--to", "1700010000", "--server", server.Url,
            "--api-url", _atlas.Options.Api.AbsoluteUri, "--stream-url", _atlas.Options.Stream.AbsoluteUri);

        Assert.Equal((0, ""), (run.ExitCode, run.Output));
        Assert.EndsWith("3 results. The server accepted 2; 0 were late and 1 rejected.\n", run.Error);
        await Wait.Until(async () => (await server.Status()).Traceroutes == 2);
    }
}
