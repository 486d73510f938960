using System.Net.WebSockets;
using System.Text;
using System.Text.Json;
using System.Threading.Channels;

namespace Empathy.Formats;

/// <summary>A result of the stream.</summary>
/// <param name="Result">As Atlas sent it.</param>
/// <param name="ReceivedAt">When it was read from the connection.</param>
/// <param name="FollowsStall">True if reading had to pause before it. Atlas does not promise to keep what it cannot send.</param>
internal readonly record struct StreamedResult(AtlasResult Result, DateTimeOffset ReceivedAt, bool FollowsStall);

/// <summary>
/// One connection to the live stream. It is read in the background into a bounded buffer, because Atlas may not wait for a slow client.
/// When the connection ends, the buffered results are returned first, and then an <see cref="AtlasException"/> is thrown.
/// </summary>
internal sealed class AtlasStream(IReadOnlyList<long> measurements, AtlasOptions options, TimeProvider clock, Action<string> warn)
    : IAsyncDisposable
{
    private const int LongestQuote = 200;

    private readonly ClientWebSocket _socket = new();
    private readonly CancellationTokenSource _disposed = new();
    private readonly byte[] _buffer = new byte[AtlasResult.MaxLength];
    private readonly Channel<StreamedResult> _received = Channel.CreateUnbounded<StreamedResult>();
    private readonly Channel<bool> _spaceFreed = Channel.CreateBounded<bool>(1);
    private readonly Dictionary<long, DateTimeOffset> _lastReceived = measurements.ToDictionary(id => id, _ => clock.GetUtcNow());
    private long _bufferedBytes;
    private int _subscriptions;
    private bool _hasStalled;
    private bool _hasWarnedOfStall;
    private Task _reading = Task.CompletedTask;

    private bool IsFull => Interlocked.Read(ref _bufferedBytes) >= options.MaxStreamBufferBytes;

    /// <summary>Returns once Atlas has confirmed every measurement, or their backlogs have filled the buffer.</summary>
    public async Task Subscribe(CancellationToken cancellation)
    {
        await Within(options.Timeout, "the stream did not confirm the subscription", ConnectAndSubscribe, cancellation);
        _reading = Task.Run(ReadUntilEnd, CancellationToken.None);
    }

    /// <summary>Cancelling ends only the waiting, so what has been received is still returned.</summary>
    public async Task<StreamedResult> Next(CancellationToken cancellation)
    {
        StreamedResult next;
        while (!_received.Reader.TryRead(out next))
        {
            // This throws the exception that ended the reading.
            await _received.Reader.WaitToReadAsync(cancellation);
        }

        Interlocked.Add(ref _bufferedBytes, -next.Result.Json.Length);
        _spaceFreed.Writer.TryWrite(true);
        return next;
    }

    public async ValueTask DisposeAsync()
    {
        await _disposed.CancelAsync();
        await _reading;
        _socket.Dispose();
        _disposed.Dispose();
    }

    private async Task ConnectAndSubscribe(CancellationToken cancellation)
    {
        var url = new UriBuilder(options.Stream) { Query = options.Stream.Query is "" ? "client=empathy" : options.Stream.Query };
        await _socket.ConnectAsync(url.Uri, cancellation);
        foreach (var measurement in measurements)
        {
            var message = $$"""["atlas_subscribe",{"streamType":"result","msm":{{measurement}},"sendBacklog":true}]""";
            await _socket.SendAsync(Encoding.UTF8.GetBytes(message), WebSocketMessageType.Text, endOfMessage: true, cancellation);
        }

        while (_subscriptions < measurements.Count && !IsFull)
        {
            await Receive(cancellation);
        }
    }

    /// <summary>
    /// Reads messages until the connection fails. Only a measurement's own results reset its silence timeout. Keep-alives do not.
    /// </summary>
    private async Task ReadUntilEnd()
    {
        try
        {
            while (true)
            {
                if (IsFull)
                {
                    await WaitForSpace();
                }

                var (quietest, lastReceived) = _lastReceived.MinBy(measurement => measurement.Value);
                var whenSilent = $"no result of measurement {quietest} for {options.Silence.TotalSeconds:0.#} s";
                await Within(lastReceived + options.Silence - clock.GetUtcNow(), whenSilent, Receive, _disposed.Token);
            }
        }
        catch (Exception error)
        {
            _socket.Abort();
            _received.Writer.Complete(error);
        }
    }

    private async Task WaitForSpace()
    {
        if (!_hasWarnedOfStall)
        {
            _hasWarnedOfStall = true;
            warn("the stream comes faster than its results are passed on, so it has to wait; that time will be downloaded later");
        }

        while (IsFull)
        {
            await _spaceFreed.Reader.ReadAsync(_disposed.Token);
        }

        // Time spent not reading does not count toward the silence timeout.
        _hasStalled = true;
        foreach (var measurement in measurements)
        {
            _lastReceived[measurement] = clock.GetUtcNow();
        }
    }

    private async Task Within(TimeSpan limit, string whenLate, Func<CancellationToken, Task> work, CancellationToken cancellation)
    {
        using var deadline = new CancellationTokenSource(limit > TimeSpan.Zero ? limit : TimeSpan.Zero, clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, deadline.Token);
        try
        {
            await work(either.Token);
        }
        catch (Exception error) when (error is OperationCanceledException or WebSocketException or IOException)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new AtlasException(deadline.IsCancellationRequested
                ? whenLate
                : $"the stream failed: {error.GetBaseException().Message.TrimEnd('.')}");
        }
    }

    private async Task Receive(CancellationToken cancellation)
    {
        var length = 0;
        ValueWebSocketReceiveResult part;
        do
        {
            part = length < _buffer.Length
                ? await _socket.ReceiveAsync(_buffer.AsMemory(length), cancellation)
                : throw new AtlasException("the stream sent a message longer than 1 MiB");
            length += part.MessageType != WebSocketMessageType.Close ? part.Count : throw new AtlasException("the stream was closed");
        }
        while (!part.EndOfMessage);

        if (!TryHandle(_buffer.AsMemory(0, length)))
        {
            warn("skipped an unreadable message of the stream");
        }
    }

    private void Enqueue(AtlasResult result)
    {
        if (!_lastReceived.ContainsKey(result.Measurement))
        {
            return;
        }

        var now = clock.GetUtcNow();
        _lastReceived[result.Measurement] = now;
        Interlocked.Add(ref _bufferedBytes, result.Json.Length);
        _received.Writer.TryWrite(new StreamedResult(result, now, _hasStalled));
        _hasStalled = false;
    }

    private bool TryHandle(ReadOnlyMemory<byte> message)
    {
        try
        {
            using var document = JsonDocument.Parse(message);
            var parts = document.RootElement;
            switch (parts[0].GetString())
            {
                case "atlas_subscribed":
                    _subscriptions++;
                    return true;
                case "atlas_result" when AtlasResult.From(parts[1]) is { } result:
                    Enqueue(result);
                    return true;
                case "atlas_error":
                    // Serialising escapes control characters, which could otherwise affect a terminal.
                    throw new AtlasException($"the stream reported {string.Concat(JsonSerializer.Serialize(parts[1]).Take(LongestQuote))}");
                case var type:
                    return type != "atlas_result";
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or IndexOutOfRangeException)
        {
            return false;
        }
    }
}
