using Empathy.Web;

namespace Empathy.Server;

/// <summary>Loads the data for the page of a pair and the page of an address.</summary>
internal sealed class PlacePages(Queries queries, IncidentPages incidents) : IDisposable
{
    private const int MostIncidents = 200;
    private const int FetchesAtOnce = 8;

    private static readonly TimeSpan HalfShown = TimeSpan.FromHours(24);
    private static readonly ReportQuery Newest = new() { NewestFirst = true };

    // Limits concurrency, because a pair's page reads two days of its whole partition.
    private readonly SemaphoreSlim _reading = new(2);

    public async Task<Page> Pair(PageRequest request)
    {
        var pair = new Pair(request.Required("source"), request.Required("destination"), request["series"]).WithTargetName(request["target"]);
        var around = request.Latest;
        if (request["around"] is { } text && Timestamps.Parse(text, TimeZoneInfo.Utc, out around) is { } fault)
        {
            throw Problem.BadRequest($"around: '{Refusal.Quote(text)}' {fault}.");
        }

        var shown = new Window(around - HalfShown, around + HalfShown);
        List<Traceroute> traceroutes;
        await _reading.WaitAsync(request.Cancellation);
        try
        {
            traceroutes = await queries.Traceroutes(pair, shown.Start, shown.End, request.Cancellation).ToListAsync(request.Cancellation);
        }
        finally
        {
            _reading.Release();
        }

        var listed = await incidents.WithRecoveries(await Affecting(pair, shown, request.Cancellation), request.Cancellation);
        return new PairPage(PairDocument.Of(pair), traceroutes, listed) { Shown = shown };
    }

    public async Task<Page> Address(PageRequest request)
    {
        var name = request.Required("name");
        var isNetwork = (name.Contains('/', StringComparison.Ordinal) && Prefix.TryParse(name, out _)) || AutonomousSystem.TryParse(name, out _);
        if (isNetwork)
        {
            return request.SeeOther($"?search={Uri.EscapeDataString(name)}");
        }

        var address = Core.Address.Parse(name);
        var standIn = queries.Options.Balancers.Representative(queries.Options.Aliases.Representative(address));
        var moments = await queries.Moments(address, request.Cancellation);
        var matches = await WithSuspect(standIn.Text, request.Cancellation);
        var listed = await incidents.WithRecoveries([.. matches.Take(MostIncidents)], request.Cancellation);
        return new AddressPage(address.Text, [.. moments.Select(MomentDocument.From)], listed)
        {
            CountsAs = standIn == address ? null : standIn.Text,
            Crossing = await queries.Crossing(standIn, request.Cancellation),
            KnownFrom = request.Status.FinalBefore,
            HasEarlier = matches.Count > MostIncidents,
        };
    }

    public void Dispose() => _reading.Dispose();

    /// <summary>
    /// The newest incidents that have the address as a suspect. If the filter syntax cannot express the name, all incidents are scanned.
    /// </summary>
    private async Task<List<ReportSummary>> WithSuspect(string address, CancellationToken cancellation)
    {
        List<ReportSummary> matches = [];
        string[] involving = OverviewFilter.CanName(address) ? [address] : [];
        var query = Newest with { Involving = involving, Limit = ReportQuery.MaxLimit };
        while (query is not null && matches.Count <= MostIncidents)
        {
            var page = await queries.Incidents(query, cancellation);
            matches.AddRange(page.Items.Where(incident => incident.Head.Addresses.Any(suspect => suspect.Text == address)));
            query = page.Next is null ? null : query with { Cursor = page.Next };
        }

        return matches;
    }

    /// <summary>
    /// The incidents that affect a pair. Summaries list sources but not pairs, so each incident of the source is fetched and checked.
    /// </summary>
    private async Task<List<ReportSummary>> Affecting(Pair pair, Window shown, CancellationToken cancellation)
    {
        var query = Newest with { From = shown.Start, To = shown.End, Source = pair.Source, Limit = MostIncidents };
        List<ReportSummary> affecting = [];
        foreach (var some in (await queries.Incidents(query, cancellation)).Items.Chunk(FetchesAtOnce))
        {
            var reports = await Task.WhenAll(some.Select(summary => queries.Report(summary.Id, cancellation)));
            affecting.AddRange(some.Where((_, i) => reports[i]?.Report.Scope.Any(hit => hit.Tracked.Equals(pair.Tracked)) == true));
        }

        return affecting;
    }
}
