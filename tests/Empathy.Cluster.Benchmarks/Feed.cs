using System.Buffers.Text;
using System.Diagnostics;
using System.Net;
using System.Net.Http.Json;
using Empathy.Server;
using Empathy.Simulation;

namespace Empathy.Cluster.Benchmarks;

/// <summary>
/// Sends a simulated network, by default with mild noise. One cycle of rounds is written in advance, and repeated with later times,
/// so that making the load takes little of the cores that the server needs.
/// </summary>
internal sealed class Feed : IDisposable
{
    public const int BatchSize = 5_000;

    private readonly BodyFile _bodies = new();
    private readonly (BodyFile.Extent Body, (int Offset, long Time)[] Times)[] _batches;
    private readonly SimulationOptions _options;
    private int _next;
    private long _acknowledged;
    private int _refusals;

    public Feed(int sources, int destinations, TimeSpan interval, int cycle, bool atlas, Noise? noise = null, bool? timings = null)
    {
        _options = new SimulationOptions
        {
            Noise = noise ?? Noise.Mild,
            Sources = sources,
            Destinations = destinations,
            AccessHops = 5,
            HopTimings = timings ?? atlas,
            Interval = interval,
            Duration = interval * cycle,
            Failures = (int)Math.Ceiling(interval * cycle / TimeSpan.FromHours(8)),
        };
        var encoded = new Simulator(_options).Traceroutes().Chunk(BatchSize).Where(batch => batch.Length > BatchSize / 10)
            .Chunk(Environment.ProcessorCount)
            .SelectMany(batches => batches.AsParallel().AsOrdered().Select(batch => Encode(batch, atlas)));
        _batches = [.. encoded.Select(batch => (_bodies.Append(batch.Body), batch.Times))];
        BatchesPerRound = (double)_batches.Length / cycle;
        Console.WriteLine(
            $"  input: {_batches.Sum(batch => (long)batch.Body.Length) / _batches.Sum(batch => batch.Times.Length):N0} bytes a traceroute");
    }

    public double BatchesPerRound { get; }

    public long Acknowledged => Interlocked.Read(ref _acknowledged);

    /// <summary>How often the server answered 429 or 503.</summary>
    public int Refusals => _refusals;

    /// <summary>About the time of the traceroutes that are being sent.</summary>
    public DateTime Now => _options.Start + (_options.Interval * (_next / BatchesPerRound));

    /// <summary>
    /// Sends, two requests at a time for each silo, until so many rounds are sent in all. Returns the traceroutes a second.
    /// </summary>
    public async Task<double> SendUntil(
        double rounds, SiloProcess[] silos, double perSecond = double.MaxValue, CancellationToken stop = default)
    {
        var (watch, before, first, end) = (Stopwatch.StartNew(), Acknowledged, _next, (int)Math.Round(rounds * BatchesPerRound));
        await Task.WhenAll(silos.Concat(silos).Select(async silo =>
        {
            var buffer = new byte[_bodies.LongestBody];
            for (int number; !stop.IsCancellationRequested && Take(end, out number);)
            {
                await Task.Delay(TimeSpan.FromSeconds(Math.Max(0, ((number - first) * BatchSize / perSecond) - watch.Elapsed.TotalSeconds)), CancellationToken.None);
                await Send(silo, number, buffer);
            }
        }));
        return (Acknowledged - before) / watch.Elapsed.TotalSeconds;
    }

    public void Dispose() => _bodies.Dispose();

    private static (byte[] Body, (int, long)[] Times) Encode(Traceroute[] batch, bool atlas)
    {
        var body = atlas ? Atlas(batch) : Api.Plain(batch);
        var key = atlas ? ",\"timestamp\":"u8 : ",\"time\":"u8;
        var times = new (int, long)[batch.Length];
        for (int i = 0, offset = 0; i < batch.Length; i++)
        {
            offset += body.AsSpan(offset).IndexOf(key) + key.Length;
            times[i] = (offset, (long)(batch[i].Time - DateTime.UnixEpoch).TotalSeconds);
        }

        return (body, times);
    }

    private static byte[] Atlas(Traceroute[] batch)
    {
        using var body = new MemoryStream(batch.Length * 3000);
        using (var writer = new AtlasWriter(body))
        {
            // The writer numbers the measurements in the order in which it meets their destinations.
            Array.ForEach(
                [.. batch.DistinctBy(t => t.Pair.Destination).OrderBy(t => t.Pair.Destination, StringComparer.Ordinal)], writer.Write);
            writer.Flush();
            body.SetLength(0);
            Array.ForEach(batch, writer.Write);
        }

        return body.ToArray();
    }

    private bool Take(int end, out int number)
    {
        lock (_batches)
        {
            number = _next;
            _next = Math.Min(end, _next + 1);
            return number < end;
        }
    }

    private async Task Send(SiloProcess silo, int number, byte[] buffer)
    {
        var (extent, times) = _batches[number % _batches.Length];
        var body = _bodies.Read(extent, buffer);
        var secondsLater = number / _batches.Length * (long)_options.Duration.TotalSeconds;
        foreach (var (offset, time) in times)
        {
            Utf8Formatter.TryFormat(time + secondsLater, body.Span.Slice(offset, 10), out _);
        }

        while (true)
        {
            using var response = await silo.Http.Post(body);
            if (response.StatusCode is not (HttpStatusCode.TooManyRequests or HttpStatusCode.ServiceUnavailable))
            {
                var answer = (await response.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<IngestDocument>())!;
                Interlocked.Add(ref _acknowledged, answer.Accepted == times.Length ? answer.Accepted : throw new InvalidOperationException($"{answer}"));
                return;
            }

            Interlocked.Increment(ref _refusals);
            await Task.Delay(response.Headers.RetryAfter!.Delta!.Value);
        }
    }
}
