using System.Collections.Concurrent;
using System.Net;
using System.Net.ServerSentEvents;
using System.Text.Json;
using Empathy.Formats;
using Empathy.Simulation;

namespace Empathy.Cluster.Tests;

/// <summary>
/// A sender and a listener that carry on whatever happens to the silos. The sender repeats a batch only until it is acknowledged,
/// so one that is lost afterwards shows at the end.
/// </summary>
internal sealed class Load : IAsyncDisposable
{
    /// <summary>Short enough that many incidents become final while silos are dying.</summary>
    public static readonly string[] Options = ["--threshold", "5", "--max-gap", "2h"];

    private readonly CancellationTokenSource _sending = new();
    private readonly CancellationTokenSource _listening = new();
    private readonly ConcurrentQueue<Traceroute[]> _acknowledged = [];
    private readonly ConcurrentQueue<(long Revision, string? Final)> _heard = [];
    private readonly Func<SiloProcess> _anySilo;
    private readonly Task _sender;
    private readonly Task _listener;
    private int _refusals;

    public Load(Func<SiloProcess> anySilo, TimeSpan pause)
    {
        _anySilo = anySilo;
        _sender = Task.Run(() => Send(pause));
        _listener = Task.Run(Listen);
    }

    public int Batches => _acknowledged.Count;

    /// <summary>How often a silo answered 503 with Retry-After.</summary>
    public int Refusals => _refusals;

    public async Task GoesOn(int batches = 5)
    {
        var goal = Batches + batches;
        await Wait.Until(() => Batches >= goal || _sender.IsFaulted);
        await (_sender.IsFaulted ? _sender : Task.CompletedTask);
    }

    public async Task AssertNothingLostAndEqualsAnalyze(SiloProcess silo)
    {
        await _sending.CancelAsync();
        await _sender.WaitAsync(Wait.Limit, Wait.Cancellation);
        await Wait.Until(() => _heard.Any(update => update.Final is not null));
        await Wait.Retrying(async () => (await silo.Http.PostAsync("v1/flush", null, Wait.Cancellation)).EnsureSuccessStatusCode());

        using var folder = new ScratchFolder();
        var sent = Api.Plain(_acknowledged.SelectMany(batch => batch).OrderBy(t => t.Time).ThenBy(t => t.Pair));
        var stored = await Wait.Retrying(() => silo.Http.GetByteArrayAsync("v1/traceroutes", Wait.Cancellation));
        Assert.True(sent.AsSpan().SequenceEqual(stored), $"{sent.Count((byte)'\n')} traceroutes were acknowledged, and {stored.Count((byte)'\n')} are stored.");
        var status = await Wait.Retrying(silo.Status);
        Assert.Equal((sent.Count((byte)'\n'), 0), (status.Traceroutes, status.Late));

        var expected = await Same.AsAnalyze(silo, folder.Write("sent.jsonl", sent), Options);
        await Wait.Until(() => _heard.Last().Revision == status.Revision);
        Assert.Equal(expected.Order(), _heard.Select(update => update.Final).OfType<string>().Order());
    }

    public async ValueTask DisposeAsync()
    {
        await _sending.CancelAsync();
        await _listening.CancelAsync();
        await Task.WhenAll(_sender, _listener)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        _sending.Dispose();
        _listening.Dispose();
    }

    private async Task Send(TimeSpan pause)
    {
        var network =
            new Simulator(new SimulationOptions { Sources = 50, Destinations = 4, Duration = TimeSpan.FromHours(24), Failures = 10 });
        foreach (var batch in network.Endless().Chunk(500).TakeWhile(_ => !_sending.IsCancellationRequested))
        {
            for (var body = Api.Plain(batch); !await TryPost(body);)
            {
                await Task.Delay(100, _listening.Token);
            }

            _acknowledged.Enqueue(batch);
            await Task.Delay(pause, _listening.Token);
        }
    }

    private async Task<bool> TryPost(byte[] body)
    {
        try
        {
            using var response = await _anySilo().Http.Post(body).WaitAsync(_listening.Token);
            if (response.StatusCode != HttpStatusCode.OK)
            {
                Assert.True(response is { StatusCode: HttpStatusCode.ServiceUnavailable, Headers.RetryAfter: not null }, await response.Content.ReadAsStringAsync());
                _refusals++;
            }

            return response.IsSuccessStatusCode;
        }
        catch (HttpRequestException)
        {
            return false;
        }
    }

    private async Task Listen()
    {
        for (; ; await Task.Delay(200, _listening.Token))
        {
            try
            {
                using var request = new HttpRequestMessage(
                    HttpMethod.Get, "v1/incidents/stream")
                { Headers = { { "Last-Event-ID", $"{_heard.LastOrDefault().Revision}" } } };
                using var response = await _anySilo().Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, _listening.Token);
                await foreach (var item in SseParser.Create(await response.Content.ReadAsStreamAsync(_listening.Token)).EnumerateAsync(_listening.Token))
                {
                    var incident =
                        item.EventType == "incident" ? JsonSerializer.Deserialize(item.Data, ReportJson.Default.IncidentDocument) : null;
                    _heard.Enqueue((long.Parse(item.EventId!, null), incident?.State == IncidentState.Final ? incident.Id : null));
                }
            }
            catch (Exception e) when (e is HttpRequestException or IOException)
            {
            }
        }
    }
}
