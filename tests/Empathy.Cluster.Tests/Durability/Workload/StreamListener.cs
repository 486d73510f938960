using System.Collections.Concurrent;
using System.Globalization;
using System.Net.ServerSentEvents;
using System.Text.Json.Nodes;

namespace Empathy.Cluster.Tests;

/// <summary>One server-sent event: its id, "incident" or "gone", and its JSON.</summary>
internal sealed record StreamEvent(long Revision, string Type, string Data)
{
    public string IncidentId => (string)JsonNode.Parse(Data)!["id"]!;

    public bool IsFinal => Data.Contains("\"state\":\"final\"", StringComparison.Ordinal);
}

/// <summary>Listens to the incident stream from its start, and resumes with Last-Event-ID at any silo.</summary>
internal sealed class StreamListener(Func<SiloProcess> anySilo, TimeSpan patience)
{
    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(200);

    private readonly ConcurrentQueue<StreamEvent> _heard = [];

    public IReadOnlyCollection<StreamEvent> Heard => _heard;

    public long Revision => _heard.LastOrDefault()?.Revision ?? 0;

    public async Task Run(CancellationToken cancellation)
    {
        while (true)
        {
            using var silence = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            try
            {
                await Listen(silence);
            }
            catch (Exception e) when (Transient.Is(e) || silence.IsCancellationRequested)
            {
                // The silo is away or frozen. If none ever answers, the comparison shows what was missed.
            }

            await Task.Delay(RetryPause, cancellation);
        }
    }

    private async Task Listen(CancellationTokenSource silence)
    {
        silence.CancelAfter(patience);
        using var request = new HttpRequestMessage(HttpMethod.Get, "v1/incidents/stream");
        request.Headers.Add("Last-Event-ID", $"{Revision}");
        using var response = await anySilo().Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, silence.Token);
        var body = await response.EnsureSuccessStatusCode().Content.ReadAsStreamAsync(silence.Token);
        await foreach (var item in SseParser.Create(body).EnumerateAsync(silence.Token))
        {
            _heard.Enqueue(new StreamEvent(long.Parse(item.EventId!, CultureInfo.InvariantCulture), item.EventType, item.Data));
            silence.CancelAfter(patience);
        }
    }
}
