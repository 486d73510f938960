using System.Runtime.CompilerServices;

namespace Empathy.Client;

/// <summary>Sends traceroutes to a cluster and reads its reports. One instance serves any number of threads.</summary>
/// <param name="grains">A connected Orleans client, such as the <see cref="IClusterClient"/> that UseOrleansClient registers.</param>
public sealed class EmpathyClient(IGrainFactory grains)
{
    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(1);

    private readonly Sender _sender = new(grains);

    /// <summary>The coordinator, for listings, the status and flushing.</summary>
    public ICoordinatorGrain Coordinator { get; } = grains.GetGrain<ICoordinatorGrain>(0);

    /// <summary>
    /// Returns once the traceroutes are durable. They can be in any order and span any time.
    /// After an exception some may be stored: send them all again, which does no harm.
    /// </summary>
    /// <exception cref="OverloadedException">The cluster has too much work in hand.</exception>
    public Task<IngestResult> IngestAsync(IReadOnlyList<Traceroute> traceroutes, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(traceroutes);
        return IngestAsync(traceroutes, 0, cancellation);
    }

    /// <summary>The incident with this id, or the one that it grew or was merged into. Null if it is unknown or withdrawn.</summary>
    public async Task<Incident?> GetIncidentAsync(string id, CancellationToken cancellation = default) =>
        (await GetReportAsync(id, cancellation).ConfigureAwait(false))?.Report as Incident;

    /// <summary>Asks the event grain with this id for its event or incident.</summary>
    public async Task<WholeReport?> GetReportAsync(string id, CancellationToken cancellation = default) =>
        id is { Length: > 0 and <= 64 } && id.All(char.IsAsciiLetterOrDigit)
            ? await grains.GetGrain<IEventGrain>(id).GetReport().WaitAsync(cancellation).ConfigureAwait(false)
            : null;

    /// <summary>
    /// The updates after a revision, until cancelled: 0 starts with all that is stored, and null with the next change.
    /// It outlasts failures of the cluster and misses no incident, but of several updates to one id it may give only the last.
    /// </summary>
    public async IAsyncEnumerable<IncidentUpdate> SubscribeAsync(
        long? afterRevision = null, [EnumeratorCancellation] CancellationToken cancellation = default)
    {
        for (var revision = afterRevision ?? long.MaxValue; ;)
        {
            UpdatePage page;
            try
            {
                page = await Coordinator.GetUpdates(revision).WaitAsync(cancellation).ConfigureAwait(false);
            }
            catch (Exception) when (!cancellation.IsCancellationRequested)
            {
                await Task.Delay(RetryPause, cancellation).ConfigureAwait(false);
                continue;
            }

            revision = page.Revision;
            foreach (var update in page.Updates)
            {
                yield return update;
            }
        }
    }

    internal Task<IngestResult> IngestAsync(IReadOnlyList<Traceroute> traceroutes, long rejected, CancellationToken cancellation) =>
        traceroutes.Any(t => t.Pair is null || t.Path is null || t.Time < Traceroute.EarliestTime || t.Time > Traceroute.LatestTime)
            ? throw new ArgumentException("Each traceroute needs a pair, a path, and a time between the years 1970 and 5000.", nameof(traceroutes))
            : _sender.Send(traceroutes, rejected, cancellation);
}
