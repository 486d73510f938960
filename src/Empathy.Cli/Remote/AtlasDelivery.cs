namespace Empathy.Cli;

/// <summary>Sends Atlas results to a server. Only those that it has no memory for go through a spool.</summary>
internal sealed class AtlasDelivery : IDisposable
{
    private readonly ServerConnection _server;
    private readonly Lazy<Spool> _spool;
    private readonly LineDelivery _delivery;
    private readonly RefusalKeeper _keeper;

    /// <summary>Takes ownership of the spool, which is opened only if it is needed.</summary>
    public AtlasDelivery(ServerConnection server, Lazy<Spool> spool, Terminal terminal, TimeProvider time)
    {
        _server = server;
        _spool = spool;
        _delivery = new LineDelivery(server, terminal);
        _keeper = new RefusalKeeper(_delivery, spool, terminal, time);
    }

    public string Summary => IsAnyWaiting ? $"{_delivery.Summary} {_spool.Value.Advice}" : _delivery.Summary;

    public bool IsAnyWaiting => _spool is { IsValueCreated: true, Value.FileCount: > 0 };

    public bool HasFailed => _delivery.WasAllRejected || _spool is { IsValueCreated: true, Value.HasLostAny: true };

    public async Task Send(AtlasBatch batch, CancellationToken cancellation)
    {
        // The older results go first, so that the batch does not make them late.
        while (_keeper.IsPassDue)
        {
            await _keeper.ResendNext(cancellation);
        }

        await _keeper.Send(batch.Lines, batch.Count, cancellation);
    }

    /// <summary>Sends what was refused, for as long as the connection retries.</summary>
    public Task SendWaiting(CancellationToken cancellation) => _server.KeepTrying(
        async () =>
        {
            while (await _keeper.ResendNext(cancellation))
            {
            }

            return !IsAnyWaiting;
        },
        cancellation);

    public void Dispose()
    {
        if (_spool.IsValueCreated)
        {
            _spool.Value.Dispose();
        }
    }
}
