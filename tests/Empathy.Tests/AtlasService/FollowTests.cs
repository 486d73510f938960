using System.Collections.Concurrent;
using System.Text;
using Empathy.Formats;

namespace Empathy.Tests.AtlasService;

public sealed class FollowTests : IAsyncLifetime
{
    private readonly ConcurrentQueue<string> _warnings = [];
    private readonly CancellationTokenSource _deadline = new(TimeSpan.FromMinutes(1));
    private readonly long _now = TimeProvider.System.GetUtcNow().ToUnixTimeSeconds();
    private FakeAtlas _atlas = null!;

    public async ValueTask InitializeAsync() => _atlas = await FakeAtlas.Start();

    public ValueTask DisposeAsync()
    {
        _deadline.Dispose();
        return _atlas.DisposeAsync();
    }

    [Theory]
    [InlineData("drop", "the stream failed")]
    [InlineData("close", "the stream was closed")]
    [InlineData("error", "the stream reported \"slow down\\u001B\"")]
    public async Task A_broken_stream_is_resumed_with_no_gap_and_no_repeat(string fault, string warning)
    {
        var history = _atlas.Store(1, 1, _now - 7000);
        await using var results = Follow(_atlas.Options, 1);
        Assert.Equal(history, await Next(results));

        var first = await _atlas.NextSubscriber(_deadline.Token);
        var live = FakeAtlas.Result(1, 2, _now);
        await first.SendResult(live);
        Assert.Equal(live, await Next(results));

        _atlas.Store(1, 2, _now);
        var uploadedLate = _atlas.Store(1, 3, _now - 600);
        await (fault switch
        {
            "drop" => Task.Run(first.Drop, _deadline.Token),
            "close" => first.Close(),
            _ => first.Send("""["atlas_error","slow down\u001b"]"""),
        });
        Assert.Equal(uploadedLate, await Next(results));

        var second = await _atlas.NextSubscriber(_deadline.Token);
        var newest = FakeAtlas.Result(1, 4, _now);
        await second.SendResult(live);
        await second.SendResult(newest);
        Assert.Equal(newest, await Next(results));
        Assert.StartsWith(warning, Assert.Single(_warnings));
    }

    [Fact]
    public async Task A_stream_with_keep_alives_and_no_results_times_out()
    {
        await using var results = Follow(_atlas.Options with { Silence = TimeSpan.FromSeconds(0.3) }, 1);
        var next = Next(results);
        await _atlas.NextSubscriber(_deadline.Token);
        await _atlas.NextSubscriber(_deadline.Token);

        Assert.Equal(_atlas.Store(1, 1, _now), await next);
        Assert.StartsWith("no result of measurement 1 for 0.3 s; reconnecting", _warnings.First());
    }

    [Fact]
    public async Task One_silent_measurement_is_noticed_while_another_flows()
    {
        _atlas.Subscriptions = 2;
        await using var results = Follow(_atlas.Options with { Silence = TimeSpan.FromSeconds(0.5) }, 1, 2);
        var next = Next(results);
        var subscriber = await _atlas.NextSubscriber(_deadline.Token);
        for (var probe = 0; _warnings.IsEmpty; probe++)
        {
            // Sending fails once the client has hung up.
            await subscriber.SendResult(_atlas.Store(1, probe, _now))
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
            await (probe == 0 ? next : Next(results));
        }

        Assert.Equal([1, 2], subscriber.Measurements);
        Assert.StartsWith("no result of measurement", _warnings.First());
    }

    [Fact]
    public async Task While_the_stream_is_down_results_come_from_the_archive()
    {
        _atlas.IsStreamDown = true;
        var first = _atlas.Store(1, 1, _now - 5);
        await using var results = Follow(_atlas.Options with { Silence = TimeSpan.FromSeconds(0.05) }, 1);

        Assert.Equal(first, await Next(results));
        Assert.Equal(_atlas.Store(1, 2, _now), await Next(results));
    }

    [Fact]
    public async Task Unreadable_messages_are_skipped()
    {
        await using var results = Follow(_atlas.Options, 1);
        var next = Next(results);
        var subscriber = await _atlas.NextSubscriber(_deadline.Token);
        foreach (var message in new[] { "nonsense", "[]", "{}", "[\"atlas_result\",7]", "[\"atlas_news\",{}]" })
        {
            await subscriber.Send(message);
        }

        await subscriber.SendResult(FakeAtlas.Result(1, 1, _now).Replace(",", ",\n"));

        Assert.Equal(FakeAtlas.Result(1, 1, _now).Replace(",", ", "), await next);
        Assert.Equal(4, _warnings.Count);
    }

    [Fact]
    public async Task A_measurement_that_does_not_exist_ends_it()
    {
        await using var results = Follow(_atlas.Options, FakeAtlas.Missing);

        Assert.Contains("404 does not exist", (await Assert.ThrowsAsync<AtlasException>(() => Next(results))).Message);
    }

    private static async Task<string> Next(IAsyncEnumerator<string> results)
    {
        Assert.True(await results.MoveNextAsync());
        return results.Current;
    }

    private IAsyncEnumerator<string> Follow(AtlasOptions options, params long[] measurements) =>
        new AtlasClient(options, TimeProvider.System, _warnings.Enqueue)
            .Follow(measurements, DateTime.UnixEpoch.AddSeconds(_now - 7200), _deadline.Token)
            .SelectMany(batch => Encoding.UTF8.GetString(batch.Lines).Split('\n', StringSplitOptions.RemoveEmptyEntries))
            .GetAsyncEnumerator(_deadline.Token);
}
