using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Empathy.Client;

/// <summary>Sends traceroutes to a cluster and reads its reports. It is thread-safe.</summary>
/// <param name="grains">A connected Orleans client, such as the <see cref="IClusterClient"/> that UseOrleansClient registers.</param>
public sealed class EmpathyClient(IGrainFactory grains)
{
    private readonly Sender _sender = new(grains);

    private readonly ILogger _logger =
        (grains as IClusterClient)?.ServiceProvider.GetService<ILogger<EmpathyClient>>() ?? NullLogger<EmpathyClient>.Instance;

    /// <summary>The coordinator, for listings, the status and flushing.</summary>
    public ICoordinatorGrain Coordinator { get; } = grains.GetGrain<ICoordinatorGrain>(0);

    /// <summary>
    /// Stores traceroutes, and returns once they are durable. They can be in any order and span any time. After an exception, some may
    /// already be stored. Send them all again: duplicates are ignored.
    /// </summary>
    /// <exception cref="OverloadedException">
    /// The cluster is overloaded, or has no memory for new pairs. In the latter case, the traceroutes of known pairs were stored.
    /// </exception>
    public Task<IngestResult> IngestAsync(IReadOnlyList<Traceroute> traceroutes, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(traceroutes);
        if (!traceroutes.All(IsWhole))
        {
            throw new ArgumentException(
                "Each traceroute needs a pair, a path, and a time between the years 1970 and 5000.", nameof(traceroutes));
        }

        return StoreAll(traceroutes, cancellation);
    }

    /// <summary>The incident with this id, or the one that it grew or was merged into. Null if it is unknown or withdrawn.</summary>
    public async Task<Incident?> GetIncidentAsync(string id, CancellationToken cancellation = default) =>
        (await GetReportAsync(id, cancellation).ConfigureAwait(false))?.Report as Incident;

    /// <summary>The event or incident with this id, of any kind. Null if it is unknown or withdrawn.</summary>
    public async Task<WholeReport?> GetReportAsync(string id, CancellationToken cancellation = default) =>
        id is { Length: > 0 and <= 64 } && id.All(char.IsAsciiLetterOrDigit)
            ? await grains.GetGrain<IEventGrain>(id).GetReport().WaitAsync(cancellation).ConfigureAwait(false)
            : null;

    /// <summary>
    /// Streams the incident updates after a revision, until cancelled. Pass 0 to start with everything stored, or null to start with the
    /// next change. No incident is missed, but several updates of one id may be reduced to the last. A final incident comes again when
    /// its <see cref="Incident.Over"/> changes. Failures of silos, connections and storage are retried, with warnings in the Orleans
    /// client's log. A permanent failure, such as a damaged store, is thrown.
    /// </summary>
    public IAsyncEnumerable<IncidentUpdate> SubscribeAsync(long? afterRevision = null, CancellationToken cancellation = default) =>
        new Subscription(Coordinator.GetUpdates, TimeProvider.System, _logger).After(afterRevision ?? long.MaxValue, cancellation);

    /// <summary>The same as <see cref="SubscribeAsync"/>.</summary>
    public IAsyncEnumerable<IncidentUpdate> SubscribeWithAsync(
        UpdateOptions options, long? afterRevision = null, CancellationToken cancellation = default) =>
        SubscribeAsync(afterRevision, cancellation);

    private static bool IsWhole(Traceroute traceroute) =>
        traceroute is { Pair: not null, Path: not null }
        && traceroute.Time >= Traceroute.EarliestTime
        && traceroute.Time <= Traceroute.LatestTime;

    private async Task<IngestResult> StoreAll(IReadOnlyList<Traceroute> traceroutes, CancellationToken cancellation)
    {
        var (stored, refused) = await _sender.Send(traceroutes, 0, cancellation).ConfigureAwait(false);
        return refused.Count == 0 ? stored : throw OverloadedException.NoRoomForPairs(refused.Count, refused[0].Pair);
    }
}
