using System.Diagnostics.Metrics;
using Empathy.Cli;
using Empathy.Tests;
using Empathy.Tests.AtlasService;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;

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
    public async Task A_stored_position_bounds_the_download_but_not_the_stream()
    {
        _atlas.Store(1, 1, _now - 6000);
        _atlas.Store(1, 2, _now - 900);
        await using var server = await LocalServer.Start();

        // The whole document, as every release has written it.
        var position = Document.Pack(writer => writer.Time(DateTime.UnixEpoch.AddSeconds(_now - 60)));
        await server.Services.GetRequiredService<Documents>().Write("atlas", position);
        await server.Restart([.. Urls, "Atlas:Measurements=1"]);
        await Wait.Until(async () => (await server.Status()).Traceroutes == 1);

        await (await _atlas.NextSubscriber(Wait.Cancellation)).SendResult(FakeAtlas.Result(1, 3, _now - 3000));
        await Wait.Until(async () => (await server.Status()).Traceroutes == 2);
    }

    [Theory, InlineData("server"), InlineData("command")]
    public async Task Fourteen_results_a_second_cost_far_fewer_storage_writes_than_results(string follower)
    {
        const int count = 70;
        await using var server = await LocalServer.Start(follower == "server" ? [.. Urls, "Atlas:Measurements=1"] : []);
        using var stop = new CancellationTokenSource();
        var command = follower == "command" ? FollowByCommand(server, TextWriter.Null, stop.Token) : Task.FromResult(0);
        var subscriber = await _atlas.NextSubscriber(Wait.Cancellation);
        var writes = 0;
        using var listener = ListenToWrites(server, () => Interlocked.Increment(ref writes));

        using var pace = new PeriodicTimer(TimeSpan.FromSeconds(1.0 / 14));
        for (var probe = 0; probe < count && await pace.WaitForNextTickAsync(Wait.Cancellation); probe++)
        {
            await subscriber.SendResult(FakeAtlas.Result(1, probe, _now));
        }

        await Wait.Until(async () => (await server.Status()).Traceroutes == count);
        await stop.CancelAsync();
        Assert.Equal(0, await command);
        Assert.InRange(writes, 1, count / 2);
    }

    [Fact]
    public async Task Results_that_were_being_collected_when_the_server_ended_come_again()
    {
        await using var server = await LocalServer.Start([.. Urls, "Atlas:Measurements=1"]);
        var log = LogRecorder.AddTo(server);
        var subscriber = await _atlas.NextSubscriber(Wait.Cancellation);
        await subscriber.SendResult(FakeAtlas.Result(1, 1, _now));
        await Wait.Until(async () => (await server.Status()).Traceroutes == 1);

        // The warning about the second message shows that the first was read.
        await subscriber.SendResult(_atlas.Store(1, 2, _now - 600));
        await subscriber.Send("nonsense");
        await Wait.Until(() => log.Mentioning("unreadable").Length > 0);
        await server.Restart("Atlas:History=0");

        await Wait.Until(async () => (await server.Status()).Traceroutes == 2);
    }

    [Fact]
    public async Task The_command_makes_up_for_an_earlier_kill_and_sends_what_it_has_collected_when_it_is_stopped()
    {
        await using var server = await LocalServer.Start();
        _atlas.Store(1, 1, _now - 900);
        using var stop = new CancellationTokenSource();
        using var error = new StringWriter();
        var lockedError = TextWriter.Synchronized(error);
        var command = FollowByCommand(server, lockedError, stop.Token);
        await Wait.Until(async () => (await server.Status()).Traceroutes == 1);

        // A result this old is sent at once. It shows that the download is over, and that the stream's results are being collected.
        var subscriber = await _atlas.NextSubscriber(Wait.Cancellation);
        await subscriber.SendResult(FakeAtlas.Result(1, 3, _now - 2400));
        await Wait.Until(async () => (await server.Status()).Traceroutes == 2);

        await subscriber.SendResult(FakeAtlas.Result(1, 2, _now));
        await subscriber.Send("nonsense");
        await Wait.Until(() => Written().Contains("unreadable", StringComparison.Ordinal));
        await stop.CancelAsync();

        Assert.Equal(0, await command);
        Assert.Contains("3 results. The server accepted 3", Written());

        string Written()
        {
            lock (lockedError)
            {
                return error.ToString();
            }
        }
    }

    [Fact]
    public async Task A_gap_that_was_filled_while_atlas_lagged_is_downloaded_again_after_a_restart()
    {
        const int day = 86_400;
        var gapEnd = _now - (2 * day);
        await using var server = await LocalServer.Start();
        var time = new FakeTimeProvider(DateTimeOffset.FromUnixTimeSeconds(gapEnd));
        _atlas.Store(1, 1, gapEnd - 7000);
        await RunFeed(server, time, silence: TimeSpan.FromDays(7), async () =>
        {
            await Wait.Until(async () => (await server.Status()).Traceroutes == 1);
            time.Advance(TimeSpan.FromDays(1));
            await (await _atlas.NextSubscriber(Wait.Cancellation)).SendResult(_atlas.Store(1, 1, gapEnd + day));
            await Wait.Until(async () =>
            {
                time.Advance(TimeSpan.FromSeconds(1));
                var (position, _) = await server.Services.GetRequiredService<Documents>().Read("atlas");
                return position?.Time() > DateTime.UnixEpoch.AddSeconds(gapEnd + 3600);
            });
        });

        _atlas.Store(1, 2, gapEnd - 3600);
        time.Advance(TimeSpan.FromHours(13));

        // The restart's own download reaches back by the silence, and must not be what finds the result.
        await RunFeed(server, time, silence: TimeSpan.FromHours(1), () => Wait.Until(async () =>
        {
            time.Advance(TimeSpan.FromSeconds(5));
            return await server.Status() is var status && status.Traceroutes + status.Late == 3;
        }));
    }

    [Fact]
    public async Task Results_that_hold_no_traceroute_are_logged_with_the_reason()
    {
        await using var server = await LocalServer.Start([.. Urls, "Atlas:Measurements=1"]);
        var log = LogRecorder.AddTo(server);
        var subscriber = await _atlas.NextSubscriber(Wait.Cancellation);
        await subscriber.SendResult($$"""{"type":"ping","msm_id":1,"prb_id":1,"timestamp":{{_now}}}""");

        await Wait.Until(() => log.Mentioning("ping").Length > 0);
        Assert.Contains("hold no traceroute", Assert.Single(log.Mentioning("ping")).Message);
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

    private static MeterListener ListenToWrites(LocalServer server, Action onWrite)
    {
        var meters = server.Services.GetRequiredService<IMeterFactory>();
        var listener = new MeterListener
        {
            InstrumentPublished = (instrument, self) =>
            {
                if (instrument.Name == "empathy.storage.written" && instrument.Meter.Scope == meters)
                {
                    self.EnableMeasurementEvents(instrument);
                }
            },
        };
        listener.SetMeasurementEventCallback<long>((_, _, _, _) => onWrite());
        listener.Start();
        return listener;
    }

    private Task<int> FollowByCommand(LocalServer server, TextWriter error, CancellationToken stop)
    {
        string[] arguments =
        [
            "atlas", "1", "--follow", "--server", server.Url,
            "--api-url", _atlas.Options.Api.AbsoluteUri, "--stream-url", _atlas.Options.Stream.AbsoluteUri,
        ];
        return EmpathyCommand.RunAsync(arguments, new Terminal(() => Stream.Null, Stream.Null, error), stop);
    }

    /// <summary>Runs a feed with a clock of its own for as long as the work takes.</summary>
    private async Task RunFeed(LocalServer server, TimeProvider time, TimeSpan silence, Func<Task> work)
    {
        var options = _atlas.Options with { Silence = silence, Timeout = TimeSpan.FromDays(7) };
        var settings = new AtlasSettings([1], TimeSpan.FromHours(6), options);
        using var stop = new CancellationTokenSource();
        var running = ActivatorUtilities.CreateInstance<AtlasFeed>(server.Services, settings, time).Run(stop.Token);
        try
        {
            await work();
        }
        finally
        {
            await stop.CancelAsync();
            await running;
        }
    }
}
