using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests;

/// <summary>The whole server in the test's own process, on SQLite, with a threshold of 10, quick rounds and frequent checkpoints.</summary>
internal sealed class LocalServer : IAsyncDisposable
{
    private readonly ScratchFolder _folder = new();
    private readonly Dictionary<string, string?> _settings;
    private readonly Action<IServiceCollection>? _replaceServices;
    private WebApplication? _app;

    private LocalServer(IEnumerable<string> settings, Action<IServiceCollection>? replaceServices)
    {
        _replaceServices = replaceServices;
        _settings =
            new() { ["urls"] = "http://127.0.0.1:0", ["Logging:LogLevel:Default"] = "None", ["Logging:Console:LogLevel:Default"] = "None" };
        Set([$"Data={_folder.Root}", "Threshold=10", "Partitions=3", "Tuning:RoundInterval=00:00:00.005", "Tuning:CheckpointAfter=1000"]);
        Set(settings);
    }

    public IServiceProvider Services => _app!.Services;

    public EmpathyClient Client => Services.GetRequiredService<EmpathyClient>();

    public AnalysisOptions Options => Services.GetRequiredService<ClusterSettings>().Analysis;

    public HttpClient Http { get; private set; } = null!;

    public string Url => _app!.Urls.First();

    public string Database => _folder["empathy.db"];

    /// <summary>Each setting is "Name=value", within the section Empathy unless it starts with a colon. "Name" unsets it.</summary>
    public static Task<LocalServer> Start(params string[] settings) => Start(replaceServices: null, settings);

    /// <summary>With some of its services replaced or added.</summary>
    public static async Task<LocalServer> Start(Action<IServiceCollection>? replaceServices, params string[] settings)
    {
        var server = new LocalServer(settings, replaceServices);
        await server.Restart();
        return server;
    }

    public async Task Restart(params string[] settings)
    {
        await Stop();
        Set(settings);
        _app = EmpathyServer.Build(_settings, replaceServices: _replaceServices);
        try
        {
            await _app.StartAsync(Wait.Cancellation);
        }
        catch
        {
            await _app.DisposeAsync();
            _app = null;
            throw;
        }

        await Services.GetRequiredService<Readiness>().Recovered.WaitAsync(Wait.Limit, Wait.Cancellation);
        Http = new HttpClient { BaseAddress = new Uri(Url), Timeout = Wait.Limit };
    }

    public async Task Stop()
    {
        if (_app is { } app)
        {
            _app = null;
            Http?.Dispose();
            await app.StopAsync(CancellationToken.None);
            await app.DisposeAsync();
        }
    }

    public Task<IngestResult> Ingest(IEnumerable<Traceroute> traceroutes) =>
        Wait.Retrying(() => Client.IngestAsync([.. traceroutes], Wait.Cancellation));

    /// <summary>Sends them a batch at a time, as a feed would.</summary>
    public async Task Feed(IEnumerable<Traceroute> traceroutes)
    {
        foreach (var batch in traceroutes.Chunk(1000))
        {
            await Ingest(batch);
        }
    }

    public Task Flush() => Wait.Retrying(Client.Coordinator.Flush);

    public Task<ClusterStatus> Status() => Wait.Retrying(Client.Coordinator.GetStatus);

    /// <summary>Waits until a round has sealed all that the clock allows.</summary>
    public Task Settled(DateTime finalBefore) => Wait.Until(async () => (await Status()).FinalBefore >= finalBefore);

    /// <summary>Waits until the reports reflect all that has been sent: until a scan that began after this call has ended.</summary>
    public Task CaughtUp()
    {
        var called = TimeProvider.System.GetTimestamp();
        return Wait.Until(async () => TimeProvider.System.GetElapsedTime(called) is var waited && (await Status()).LagSeconds < waited.TotalSeconds);
    }

    public async Task<List<ReportSummary>> List(bool events = false)
    {
        List<ReportSummary> all = [];
        for (var query = new ReportQuery { Limit = 50 }; query is not null;)
        {
            var page = await Wait.Retrying(() => events ? Client.Coordinator.ListEvents(query) : Client.Coordinator.ListIncidents(query));
            all.AddRange(page.Items);
            query = page.Next is null ? null : query with { Cursor = page.Next };
        }

        return all;
    }

    /// <summary>Flushes, and holds every incident and event, fetched whole from its grain, against the batch analysis.</summary>
    public async Task<Core.Analysis> AssertEqualsAnalyze(IEnumerable<Traceroute> traceroutes)
    {
        await Flush();
        var set = new TracerouteSet(traceroutes);
        var expected = Core.Analysis.Run(set, Options);
        Assert.Equal(expected.Incidents.Select(Spelled.Out), await Whole(await List()));
        Assert.Equal(expected.Events.Select(Spelled.Out), await Whole(await List(events: true)));
        var status = await Status();
        Assert.Equal((set.Count, expected.TransitionCount, 0), (status.Traceroutes, (int)status.Transitions, status.ProvisionalIncidents));
        return expected;
    }

    /// <summary>Holds every incident against the batch analysis, whether or not it is final.</summary>
    public async Task AssertComesToEqualAnalyze(IEnumerable<Traceroute> traceroutes)
    {
        await CaughtUp();
        var expected = Core.Analysis.Run(new TracerouteSet(traceroutes), Options).Incidents.Select(Spelled.Out).ToList();
        List<string> actual = [];
        await Record.ExceptionAsync(() => Wait.Until(async () =>
        {
            var incidents = await Task.WhenAll((await List()).Select(one => Wait.Retrying(() => Client.GetIncidentAsync(one.Id, Wait.Cancellation))));
            actual = [.. incidents.OfType<Incident>().Select(incident => Spelled.Out(incident with { State = IncidentState.Final }))];
            return actual.SequenceEqual(expected);
        }));
        Assert.Equal(expected, actual);
    }

    public async ValueTask DisposeAsync()
    {
        await Stop();
        _folder.Dispose();
    }

    private async Task<IEnumerable<string>> Whole(List<ReportSummary> summaries) =>
        await Task.WhenAll(
            summaries.Select(async summary => Spelled.Out((await Wait.Retrying(() => Client.GetReportAsync(summary.Id)))!.Report)));

    private void Set(IEnumerable<string> settings)
    {
        foreach (var setting in settings.Select(setting => setting.Split('=', 2)))
        {
            _settings[setting[0].StartsWith("OTEL", StringComparison.Ordinal) ? setting[0]
                : setting[0] is [':', .. var outside] ? outside
                : $"Empathy:{setting[0]}"] = setting.ElementAtOrDefault(1);
        }
    }
}
