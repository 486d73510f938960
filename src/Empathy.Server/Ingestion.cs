namespace Empathy.Server;

/// <summary>The way in for traceroutes, from HTTP and from the server's own feeds.</summary>
internal sealed partial class Ingestion(EmpathyClient client, TimeProvider time, ILogger<Ingestion> logger)
{
    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(2);

    /// <summary>Returns once the traceroutes are durable. After an exception, send them all again.</summary>
    public Task<IngestResult> Ingest(IReadOnlyList<Traceroute> traceroutes, long rejected, CancellationToken cancellation) =>
        client.IngestAsync(traceroutes, rejected, cancellation);

    /// <summary>As <see cref="Ingest"/>, but waits out overload and failures until it is cancelled.</summary>
    public async Task<IngestResult> IngestPatiently(IReadOnlyList<Traceroute> traceroutes, long rejected, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                return await Ingest(traceroutes, rejected, cancellation);
            }
            catch (Exception e) when (e is not ArgumentException && !cancellation.IsCancellationRequested)
            {
                Retrying(logger, e.Message);
                await Task.Delay(RetryPause, time, cancellation);
            }
        }
    }

    public Task Flush(CancellationToken cancellation) => client.Coordinator.Flush().WaitAsync(cancellation);

    [LoggerMessage(10, LogLevel.Warning, "A batch was not stored and will be sent again. {Reason}")]
    private static partial void Retrying(ILogger logger, string reason);
}
