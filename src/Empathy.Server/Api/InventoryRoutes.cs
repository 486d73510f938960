namespace Empathy.Server;

/// <summary>The lists of what is being measured.</summary>
internal sealed class InventoryRoutes(Queries queries, NameBook names, AddressTestParser parser, RequestMemory requestMemory, ClusterSettings settings)
{
    /// <summary>Each page scans all pairs, so a CSV download uses large pages.</summary>
    private const int RowsPerDownloadPage = 10_000;

    private const long BytesPerRow = 250;

    public void Map(RouteGroupBuilder routes)
    {
        routes.MapGet("/pairs", Pairs).WithName("listPairs").WithSummary("A page of the pairs, with when each was last seen and whether it arrives.")
            .Produces<Page<MeasuredPair>>();
        routes.MapGet("/sources", Sources).WithName("listSources").WithSummary("A page of the sources.").Produces<Page<MeasuredHost>>();
        routes.MapGet("/destinations", Destinations).WithName("listDestinations").WithSummary("A page of the destinations.")
            .Produces<Page<MeasuredHost>>();
    }

    private static MeasuredHost HostOf(InventoryRow row, string host, KnownName? name) => new(host, name?.Name, row.LastSeen, row.Pairs, row.Arriving);

    private Task<IResult> Pairs([AsParameters] InventoryParameters given, HttpContext context) =>
        List(InventoryOf.Pairs, given, context, MeasuredPair.Csv, PairOf);

    private Task<IResult> Sources([AsParameters] InventoryParameters given, HttpContext context) =>
        List(InventoryOf.Sources, given, context, MeasuredHost.Csv, row => HostOf(row, row.Key.Source, names.FindSource(row.Key.Source)));

    private Task<IResult> Destinations([AsParameters] InventoryParameters given, HttpContext context) =>
        List(InventoryOf.Destinations, given, context, MeasuredHost.Csv, row =>
            HostOf(row, row.Key.Destination, names.Find(row.Key.Destination, row.Target)));

    private MeasuredPair PairOf(InventoryRow row)
    {
        var (source, destination, series, target) = row.Key;
        return new MeasuredPair(
            source, names.FindSource(source)?.Name, destination, names.Find(destination, target)?.Name, series == "" ? null : series,
            row.LastSeen, Arrives: row.Arriving > 0, target);
    }

    private Task<IResult> List<T>(
        InventoryOf of, InventoryParameters given, HttpContext context, ICsvLayout<T> layout, Func<InventoryRow, T> describe)
    {
        var query = given.ToQuery(of, parser);
        if (Listings.IsCsv(given.Format) && string.IsNullOrEmpty(given.Limit))
        {
            query = query with { Limit = RowsPerDownloadPage };
        }

        var lease = requestMemory.Open();
        context.Response.RegisterForDispose(lease);
        lease.HoldAnswer(BytesPerRow * query.Limit * settings.Partitions);
        return Listings.Answer(ReportJson.Name(of), given.Format, layout, async cursor =>
        {
            var page = await queries.Inventory(query with { After = InventoryParameters.KeyOf(cursor) ?? query.After }, context.RequestAborted);
            return new Page<T>([.. page.Items.Select(describe)], page.Next);
        });
    }
}
