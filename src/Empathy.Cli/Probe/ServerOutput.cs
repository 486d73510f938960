namespace Empathy.Cli;

/// <summary>Sends traceroutes to a server through the spool. That keeps them in order, and measuring never waits for the server.</summary>
internal sealed class ServerOutput : IProbeOutput
{
    /// <summary>How long to keep sending the spool's contents after Ctrl+C.</summary>
    private static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(5);

    private readonly ServerConnection _server;
    private readonly Spool _spool;
    private readonly TimeProvider _time;
    private readonly LineDelivery _delivery;
    private readonly SpoolSender _sender;
    private readonly CancellationTokenSource _stopSending = new();
    private readonly Task _sending;

    /// <summary>Takes ownership of the connection and the spool, and starts sending.</summary>
    public ServerOutput(ServerConnection server, Spool spool, Terminal terminal, TimeProvider time)
    {
        _server = server;
        _spool = spool;
        _time = time;
        _delivery = new LineDelivery(server, terminal);
        _sender = new SpoolSender(spool, _delivery, terminal, time);
        _sending = _sender.KeepSending(_stopSending.Token);
    }

    public void Write(Traceroute traceroute)
    {
        if (_sending.IsFaulted)
        {
            // Rethrow the sender's failure. A probe that cannot send must exit, so that its supervisor restarts it.
            _sending.GetAwaiter().GetResult();
        }

        _spool.Append(traceroute);
    }

    public async Task<(bool IsDelivered, string Summary)> Finish(CancellationToken stop)
    {
        await _stopSending.CancelAsync();
        await _sending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        using var lastTry = new CancellationTokenSource(Timeout.InfiniteTimeSpan, _time);
        using var onStop = stop.Register(() => lastTry.CancelAfter(StopTimeout));
        try
        {
            await _sender.TrySendAll(lastTry.Token);
        }
        catch (OperationCanceledException)
        {
            // The rest stays in the spool.
        }

        return _spool.FileCount == 0
            ? (!_delivery.WasAllRejected && !_spool.HasLostAny, _delivery.Summary)
            : (false, $"{_delivery.Summary} {_spool.Advice}");
    }

    public void Dispose()
    {
        _stopSending.Cancel();
        _stopSending.Dispose();
        _server.Dispose();
        _spool.Dispose();
    }
}
