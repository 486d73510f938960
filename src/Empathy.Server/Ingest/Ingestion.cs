namespace Empathy.Server;

/// <summary>What became of the traceroutes of one batch.</summary>
/// <param name="Stored">The counts of those that are durable.</param>
/// <param name="Future">Those that were left out because they are dated in the future.</param>
/// <param name="Refused">Those that were left out because their pairs are new and there is no memory for them.</param>
internal sealed record IngestOutcome(IngestResult Stored, IReadOnlyList<Traceroute> Future, IReadOnlyList<Traceroute> Refused)
{
    /// <summary>Names each traceroute that was left out, and says why.</summary>
    public IEnumerable<string> FutureErrors => Future.Select(traceroute =>
        $"{Name(traceroute)}: dated in the future, more than {Watermark.MaxSkew.TotalMinutes} minutes ahead of the server's time");

    /// <inheritdoc cref="FutureErrors"/>
    public IEnumerable<string> RefusedErrors =>
        Refused.Select(traceroute => $"{Name(traceroute)}: a new pair, and the server's memory is nearly full");

    private static string Name(Traceroute traceroute) => $"{traceroute.Pair} at {Timestamps.Format(traceroute.Time)}";
}

/// <summary>The entry point for all traceroutes, from HTTP and from the server's own feeds.</summary>
internal sealed partial class Ingestion(IGrainFactory grains, Instruments instruments, TimeProvider time, ILogger<Ingestion> logger)
{
    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan BetweenWarnings = TimeSpan.FromMinutes(1);

    private readonly Sender _sender = new(grains);
    private long? _lastWarning;

    /// <summary>
    /// Returns once the traceroutes are durable, except those that the outcome lists as left out. After an exception, send the whole batch
    /// again.
    /// </summary>
    /// <param name="traceroutes">The batch.</param>
    /// <param name="rejected">How many other records in the same input could not be read as traceroutes.</param>
    /// <param name="cancellation">Stops the waiting.</param>
    public async Task<IngestOutcome> Ingest(IReadOnlyList<Traceroute> traceroutes, long rejected, CancellationToken cancellation)
    {
        var latest = time.GetUtcNow().UtcDateTime + Watermark.MaxSkew;
        var future = traceroutes.Where(traceroute => traceroute.Time > latest).ToList();
        var believed = future.Count == 0 ? traceroutes : [.. traceroutes.Where(traceroute => traceroute.Time <= latest)];
        var (stored, refused) = await _sender.Send(believed, rejected + future.Count, cancellation);
        instruments.Future.Add(future.Count);

        var outcome = new IngestOutcome(stored, future, refused);
        WarnOfWhatWasLeftOut(outcome);
        return outcome;
    }

    /// <summary>
    /// <see cref="Ingest"/> for the server's own feeds, which never need to send a batch again. It retries on overload and cluster failures
    /// until it is cancelled, and leaves what is refused with the <see cref="IRefusedQueueGrain"/>.
    /// </summary>
    public async Task<IngestOutcome> IngestPatiently(IReadOnlyList<Traceroute> traceroutes, long rejected, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                var outcome = await Ingest(traceroutes, rejected, cancellation);
                foreach (var refused in outcome.Refused.Chunk(RefusedQueueGrain.PageSize))
                {
                    await grains.GetGrain<IRefusedQueueGrain>(0).Add(new TracerouteBatch(refused)).WaitAsync(cancellation);
                }

                return outcome;
            }
            catch (Exception e) when (e is not ArgumentException && !cancellation.IsCancellationRequested)
            {
                Retrying(logger, e);
                await Task.Delay(RetryPause, time, cancellation);
            }
        }
    }

    public Task Flush(CancellationToken cancellation) => grains.GetGrain<ICoordinatorGrain>(0).Flush().WaitAsync(cancellation);

    [LoggerMessage(10, LogLevel.Warning, "A batch was not stored and will be sent again.")]
    private static partial void Retrying(ILogger logger, Exception exception);

    [LoggerMessage(12, LogLevel.Warning, "{Count:N0} of a batch's traceroutes were not stored, such as {Example}. The metrics count all.")]
    private static partial void LeftOut(ILogger logger, int count, string example);

    private void WarnOfWhatWasLeftOut(IngestOutcome outcome)
    {
        var hasWarnedLately = _lastWarning is { } last && time.GetElapsedTime(last) < BetweenWarnings;
        if (!hasWarnedLately && outcome.FutureErrors.Concat(outcome.RefusedErrors).FirstOrDefault() is { } example)
        {
            _lastWarning = time.GetTimestamp();
            LeftOut(logger, outcome.Future.Count + outcome.Refused.Count, example);
        }
    }
}
