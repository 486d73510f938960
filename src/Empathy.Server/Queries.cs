namespace Empathy.Server;

/// <summary>The read operations on the cluster, shared by the HTTP routes, the pages and the alerts.</summary>
internal sealed class Queries(
    EmpathyClient client, IGrainFactory grains, StoredTraceroutes stored, ClusterSettings settings, ReanalysisMonitor reanalysis)
{
    public AnalysisOptions Options => settings.Analysis;

    private IEnumerable<IPartitionGrain> Partitions => Enumerable.Range(0, settings.Partitions).Select(i => grains.GetGrain<IPartitionGrain>(i));

    /// <exception cref="ArgumentException">The query cannot be understood. The message is for the user.</exception>
    public Task<ReportPage> Incidents(ReportQuery query, CancellationToken cancellation) =>
        client.Coordinator.ListIncidents(query).WaitAsync(cancellation);

    /// <inheritdoc cref="Incidents"/>
    public Task<ReportPage> Events(ReportQuery query, CancellationToken cancellation) =>
        client.Coordinator.ListEvents(query).WaitAsync(cancellation);

    /// <inheritdoc cref="EmpathyClient.GetReportAsync"/>
    public Task<WholeReport?> Report(string id, CancellationToken cancellation) => client.GetReportAsync(id, cancellation);

    /// <summary>Gets an incident. An id from before it grew or was merged also works.</summary>
    /// <exception cref="Problem">The incident does not exist.</exception>
    public async Task<Incident> Incident(string id, CancellationToken cancellation) =>
        (await Report(id, cancellation))?.Report as Incident ?? throw new Problem(
            StatusCodes.Status404NotFound,
            $"There is no incident '{Refusal.Quote(id)}'. It may have been withdrawn when more traceroutes came, or be past its retention.");

    /// <inheritdoc cref="ICoordinatorInside.Follow"/>
    public Task<string?[]> CurrentIds(string[] ids, CancellationToken cancellation) =>
        grains.GetGrain<ICoordinatorInside>(0).Follow(ids).WaitAsync(cancellation);

    /// <summary>Adds the cluster's clock to a query that filters on open incidents, since being open depends on age.</summary>
    public async Task<ReportQuery> WithClock(ReportQuery query, CancellationToken cancellation) =>
        query.Open is null ? query : query with { Clock = (await Status(cancellation)).Clock };

    /// <summary>The latest incident that undoes the one with this id, if there is one yet.</summary>
    public async Task<ReportSummary?> RecoveryOf(string id, CancellationToken cancellation) =>
        (await Incidents(new ReportQuery { Recovers = id, NewestFirst = true, Limit = 1 }, cancellation)).Items.SingleOrDefault();

    /// <inheritdoc cref="EmpathyClient.SubscribeAsync"/>
    public IAsyncEnumerable<IncidentUpdate> Updates(long? afterRevision, CancellationToken cancellation) =>
        client.SubscribeAsync(afterRevision, cancellation);

    public Task<ClusterStatus> Status(CancellationToken cancellation) =>
        reanalysis.Status is { } status ? Task.FromResult(status) : client.Coordinator.GetStatus().WaitAsync(cancellation);

    /// <summary>The stored traceroutes in time order, including late ones and without duplicates.</summary>
    /// <inheritdoc cref="StoredTraceroutes.Read(TracerouteQuery, CancellationToken, Action{long})" path="/param"/>
    public IAsyncEnumerable<Traceroute> Traceroutes(TracerouteQuery query, CancellationToken cancellation, Action<long>? onHeld = null)
    {
        var canonical = query with
        {
            Source = string.IsNullOrWhiteSpace(query.Source) ? null : Address.OfSource(query.Source.Trim()).Text,
            Destination = string.IsNullOrWhiteSpace(query.Destination) ? null : Address.Parse(query.Destination).Text,
        };
        return stored.Read(canonical, cancellation, onHeld);
    }

    /// <summary>One pair's traceroutes, by time. It reads all that the pair's partition stored in that time, so give a start.</summary>
    public IAsyncEnumerable<Traceroute> Traceroutes(Pair pair, DateTime? from, DateTime? to, CancellationToken cancellation) =>
        stored.Read(pair, from, to, cancellation);

    /// <summary>
    /// What happened at an address, and why it was or was not reported. This covers the time that is not final yet,
    /// about a day; for earlier times, list the incidents involving it.
    /// </summary>
    public async Task<IReadOnlyList<Moment>> Moments(Address address, CancellationToken cancellation)
    {
        var vertex = Options.Balancers.Representative(Options.Aliases.Representative(address));
        var moments = await grains.GetGrain<IAddressRangeGrain>(MoveBatch.RangeOf(vertex, settings.Partitions))
            .Explain(vertex.Text).WaitAsync(cancellation);
        return (await grains.GetGrain<ICoordinatorInside>(0).Attribute(moments).WaitAsync(cancellation)).Moments;
    }

    /// <summary>A page of the pairs, sources or destinations that are being measured.</summary>
    public async Task<Page<InventoryRow>> Inventory(InventoryQuery query, CancellationToken cancellation)
    {
        // Ask for one extra row, to find out whether there is a next page.
        var longer = query with { Limit = query.Limit + 1 };
        var shares = await Task.WhenAll(Partitions.Select(partition => partition.Inventory(longer))).WaitAsync(cancellation);
        var rows = InventoryScan.Merge(shares, longer.Limit);
        return rows.Length > query.Limit ? new(rows[..^1], InventoryParameters.CursorOf(rows[^2].Key)) : new(rows, null);
    }

    /// <summary>How many pairs have the address on their latest paths.</summary>
    public async Task<int> Crossing(Address address, CancellationToken cancellation) =>
        (await Task.WhenAll(Partitions.Select(partition => partition.CountCrossing(address.Text))).WaitAsync(cancellation)).Sum();

    /// <inheritdoc cref="IClockGrain.Silent"/>
    public async Task<IReadOnlyList<SilentSource>> SilentSources(TimeSpan behind, int limit, CancellationToken cancellation) =>
        await grains.GetGrain<IClockGrain>(0).Silent(behind, limit).WaitAsync(cancellation);
}
