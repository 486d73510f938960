using System.Diagnostics.Metrics;
using System.Text.Json;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging.Abstractions;

namespace Empathy.Cluster.Tests.Alerts;

public sealed class AlertmanagerTests
{
    [Fact]
    public async Task An_outage_fires_in_the_real_alertmanager_and_its_recovery_resolves_it()
    {
        using var folder = new ScratchFolder();
        await using var sink = await Sink.Start();
        using var alertmanager = await RealAlertmanager.Start(folder, $"{sink.Url}/pager");
        var hold = new CycleHold();
        await using var server = await LocalServer.Start(hold.AddTo,
        [
            "Alerts:Receivers:am:Type=alertmanager", $"Alerts:Receivers:am:Url={alertmanager.Url}/", "Alerts:Receivers:am:Labels:team=noc",
        ]);
        var feed = new LiveFeed();
        await server.Ingest([.. feed.Rounds(0, 6), .. feed.Rounds(6, 1, via: null, sources: 14)]);
        var firing = Alert((await sink.Await("pager", 1))[0]);
        Assert.Equal(["firing", "EmpathyIncident", "outage", "critical", "noc"],
            [$"{firing.GetProperty("status")}", .. Labels(firing, "alertname", "kind", "severity", "team")]);

        // After it has grown and the server has restarted, it is still the one alert, with new figures.
        await server.Ingest(feed.Rounds(6, 5, via: null));
        await Wait.Until(async () => (await server.List()).Any(incident => incident.Impact == 20));
        await LiveFeed.CaughtUp(server, 1, "am");
        await server.Restart();
        await Wait.Until(async () =>
            Assert.Single(await alertmanager.Active()).GetProperty("annotations").GetProperty("impact").GetString() == "20");

        await hold.Ingest(server, feed.Rounds(11, 5));
        var resolved = Alert((await sink.Await("pager", 2))[1]);
        Assert.Equal(("resolved", $"{firing.GetProperty("fingerprint")}"),
            ($"{resolved.GetProperty("status")}", $"{resolved.GetProperty("fingerprint")}"));
        Assert.StartsWith("Restored after 5 min 30 s.", resolved.GetProperty("annotations").GetProperty("summary").GetString());
        Assert.Empty(await alertmanager.Active());

        var settings = Settings(folder, alertmanager);
        Assert.Equal([("am", null)], await ReceiverTester.Run(settings, [], TimeProvider.System, Wait.Cancellation));
        Assert.Equal(["EmpathyTest"], Labels(Assert.Single(await alertmanager.Active()), "alertname"));
    }

    [Theory, InlineData(1), InlineData(1200), InlineData(-7200)]
    public async Task An_alert_fires_and_is_resolved_however_far_our_clock_is_ahead(int seconds)
    {
        using var folder = new ScratchFolder();
        await using var sink = await Sink.Start();
        using var alertmanager = await RealAlertmanager.Start(folder, $"{sink.Url}/pager");
        await using var services = new ServiceCollection().AddMetrics().BuildServiceProvider();
        var time = new SkewedClock(TimeSpan.FromSeconds(seconds));
        using var sender = new WebhookSender(time);
        var format = new AlertmanagerFormat(new Dictionary<string, string>());
        var receiver = new Receiver { Name = "am", Format = format, Url = new Uri(alertmanager.Url) };
        var outbox = new Outbox(receiver, sender, time, services.GetRequiredService<IMeterFactory>(), NullLogger.Instance);

        var now = time.GetUtcNow().UtcDateTime;
        var opened = new Notice("a", 1, Notice.FeedTopic, AlertState.Opened, now, now, "Silent");
        var state = new ReceiverState { Silence = opened, Waiting = [opened] };
        await outbox.SendNext(state, Wait.Cancellation);
        await outbox.Repeat(state, Wait.Cancellation);
        Assert.Single(await alertmanager.Active());

        state.Silence = null;
        state.Waiting.Add(opened with { Number = 2, State = AlertState.Restored, Time = time.GetUtcNow().UtcDateTime });
        await outbox.SendNext(state, Wait.Cancellation);
        Assert.Empty(await alertmanager.Active());

        Assert.Equal([("am", null)], await ReceiverTester.Run(Settings(folder, alertmanager), [], time, Wait.Cancellation));
        Assert.Equal(["EmpathyTest"], Labels(Assert.Single(await alertmanager.Active()), "alertname"));
    }

    private static string Settings(ScratchFolder folder, RealAlertmanager alertmanager) =>
        folder.Write("empathy.json", JsonSerializer.Serialize(
            new { Empathy = new { Alerts = new { Receivers = new { am = new { Type = "alertmanager", alertmanager.Url } } } } }));

    private static JsonElement Alert(Heard notification) => Assert.Single(notification.Json.GetProperty("alerts").EnumerateArray());

    private static string[] Labels(JsonElement alert, params string[] names) =>
        Array.ConvertAll(names, name => $"{alert.GetProperty("labels").GetProperty(name)}");

    private sealed class SkewedClock(TimeSpan ahead) : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() => System.GetUtcNow() + ahead;
    }
}
