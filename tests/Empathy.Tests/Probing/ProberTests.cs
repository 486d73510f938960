using System.Threading.Channels;
using Empathy.Probing;
using Microsoft.Extensions.Time.Testing;

namespace Empathy.Tests.Probing;

public sealed class ProberTests
{
    private static readonly ProbeOptions Quick = new() { Source = "here", Rate = 10_000, PacketsPerHop = 1 };

    private readonly WatchedTime _time = new();
    private readonly FakeNetwork _network;

    public ProberTests() => _network = new FakeNetwork(_time);

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Series_are_spread_evenly_and_each_comes_once_an_interval()
    {
        var options = Quick with { Flows = 2, Every = TimeSpan.FromMinutes(6) };
        await using var results = Prober(options, "192.0.2.1", "192.0.2.2", "192.0.2.3").MeasureRepeatedly(Cancellation)
            .GetAsyncEnumerator(Cancellation);
        var start = _time.GetUtcNow().UtcDateTime;

        List<Traceroute> all = [];
        while (all.Count < 13 && await results.MoveNextAsync())
        {
            all.Add(results.Current);
            _time.Advance(await _time.NextTimer());
        }

        Assert.Equal(start, all[0].Time, TimeSpan.FromSeconds(1));
        Assert.All(all[1..].Zip(all[2..]), two => Assert.Equal(60, Math.Round((two.Second.Time - two.First.Time).TotalSeconds)));
        Assert.Equal(6, all.DistinctBy(traceroute => traceroute.Pair).Count());
        Assert.Equal(all[..7].Select(one => (one.Pair, one.Flow)), all[6..].Select(one => (one.Pair, one.Flow)));
        Assert.Empty(_network.Log);
    }

    [Fact]
    public async Task Rounds_that_were_missed_are_not_made_up_for()
    {
        await using var results = Prober(Quick, "192.0.2.1").MeasureRepeatedly(Cancellation).GetAsyncEnumerator(Cancellation);
        await results.MoveNextAsync();

        _time.Advance(await _time.NextTimer() + (Quick.Every * 100.5));

        Assert.InRange(await _time.NextTimer(), Quick.Every * 0.49, Quick.Every * 0.51);
        Assert.InRange(_network.SendTimes.Count, 1, 3);
        Assert.Contains("the interval", Assert.Single(_network.Log));
    }

    [Fact]
    public void A_restart_keeps_the_slots_and_another_source_has_others()
    {
        var now = _time.GetUtcNow().UtcDateTime;
        var timetable = new Timetable("here", seriesCount: 7, Quick.Every);
        var elsewhere = new Timetable("there", seriesCount: 7, Quick.Every);
        var slot = timetable.FirstSlotAfter(now);
        var nextDay = timetable.FirstSlotAfter(now.AddDays(1));

        Assert.InRange(timetable.TimeOf(slot), now, now + (Quick.Every / 7));
        Assert.Equal(timetable.SeriesOf(slot), timetable.SeriesOf(nextDay));
        Assert.Equal(timetable.TimeOf(slot).AddDays(1), timetable.TimeOf(nextDay));
        Assert.NotEqual(timetable.TimeOf(slot), elsewhere.TimeOf(elsewhere.FirstSlotAfter(now)));
    }

    [Fact]
    public async Task A_target_without_an_address_or_a_route_gives_a_failed_run_and_costs_only_itself()
    {
        _network.HasRoute = flow => flow.Destination.ToString() != "192.0.2.1";

        var results = await MeasureOnce(Quick with { Flows = 2 }, "192.0.2.1", "gone.example", "192.0.2.2");

        Assert.Equal(
            [
                "here > 192.0.2.1 (udp) failed", "here > 192.0.2.1 (udp-2) failed", "here > 192.0.2.2 (udp)", "here > 192.0.2.2 (udp-2)",
                "here > gone.example (udp) failed", "here > gone.example (udp-2) failed",
            ],
            results);
        Assert.Collection(
            _network.Log.Order(),
            line => Assert.StartsWith("warning: Cannot look up gone.example: ", line),
            line => Assert.Equal("warning: Cannot measure 192.0.2.1: No route.", line));
    }

    [Fact]
    public async Task A_name_can_be_measured_in_both_families()
    {
        _network.Names = _ => ["2001:db8::1", "192.0.2.1"];

        var results = await MeasureOnce(Quick with { Family = NameFamily.Both, Protocol = ProbeProtocol.Icmp }, "example.net", "192.0.2.2");

        Assert.Equal(
            ["here > 192.0.2.1 (icmp) as example.net", "here > 192.0.2.2 (icmp)", "here > 2001:db8::1 (icmp) as example.net"], results);
    }

    [Fact]
    public async Task An_unforeseen_failure_is_not_swallowed()
    {
        _network.IsPortFree = _ => throw new InvalidOperationException();

        await Assert.ThrowsAsync<InvalidOperationException>(() => MeasureOnce(Quick, "192.0.2.1"));
    }

    private Prober Prober(ProbeOptions options, params string[] targets) =>
        new(targets.Select(Target.Parse), options, _network, _network, _time);

    private async Task<IEnumerable<string>> MeasureOnce(ProbeOptions options, params string[] targets)
    {
        // Time passes by itself, so no packet has to wait for its turn.
        _time.AutoAdvanceAmount = TimeSpan.FromMilliseconds(1);
        var results = await Prober(options, targets).MeasureOnce(Cancellation).ToListAsync(Cancellation);
        return results.OrderBy(traceroute => traceroute.Pair).Select(traceroute =>
            $"{traceroute.Pair}{(traceroute.Pair.TargetName is { } name ? $" as {name}" : "")}{(traceroute.Path.Length == 0 ? " failed" : "")}");
    }

    /// <summary>Tells the test when the prober has begun to wait, and for how long.</summary>
    private sealed class WatchedTime : FakeTimeProvider
    {
        private readonly Channel<TimeSpan> _timers = Channel.CreateUnbounded<TimeSpan>();

        public ValueTask<TimeSpan> NextTimer() => _timers.Reader.ReadAsync(Cancellation);

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            var timer = base.CreateTimer(callback, state, dueTime, period);
            _timers.Writer.TryWrite(dueTime);
            return timer;
        }
    }
}
