using Empathy.Web;

namespace Empathy.Server;

/// <summary>Loads the data for the overview and for an incident's page.</summary>
internal sealed class IncidentPages(
    Queries queries, ReportDocuments documents, Notebook notebook, AddressTestParser parser, AlertSettings alerts)
{
    private const int MostListed = 500;

    private static readonly TimeSpan LeastShown = TimeSpan.FromHours(1);

    public async Task<Page> Overview(PageRequest request)
    {
        var (status, filter) = (request.Status, OverviewFilter.Read(request.Field));
        if (status is { Traceroutes: 0, Incidents: 0, Failure: null })
        {
            var http = request.Context.Request;
            return new WelcomePage($"{http.Scheme}://{http.Host}{http.PathBase}");
        }

        if (filter.Search is ['i', ..] id && id.All(char.IsAsciiLetterOrDigit)
            && await queries.CurrentIds([id], request.Cancellation) is [{ } current])
        {
            return request.SeeOther($"incidents/{current}");
        }

        ReportQuery query;
        try
        {
            query = QueryOf(filter, request.Latest) with { Clock = status.Clock };
        }
        catch (Problem problem)
        {
            request.Context.Response.StatusCode = problem.Status;
            return new OverviewPage([], new TimeScale(request.Latest - LeastShown, request.Latest), filter)
            {
                Warning = problem.Message,
                IsFilterWrong = true,
                WhyEmpty = "Correct the filter.",
            };
        }

        // Query the open incidents separately, so that newer incidents cannot push them off the page.
        var open = await Part(query with { Limit = ReportQuery.MaxLimit }, isOpen: true, request.Cancellation);
        var page = await Part(query, isOpen: false, request.Cancellation);
        var listed = await WithRecoveries([.. page.Items.Concat(open.Items).DistinctBy(incident => incident.Id)], request.Cancellation);
        var last = query.To ?? Sequences.Max(request.Latest, query.From ?? default);
        var whole = TimeScale.Around([last - LeastShown, last, .. listed.SelectMany(l => new[] { l.Incident.Start, l.Incident.End })]);
        return new OverviewPage(listed, new TimeScale((page.Next is null ? query.From : null) ?? whole.From, query.To ?? whole.To), filter)
        {
            ListedFrom = page.Next is null ? null : page.Items[^1].Head.Window.Start,
            HasMoreOpen = open.Next is not null,
            CsvFilter = filter with { From = query.From is { } from ? Timestamps.Format(from) : null, Last = null },
            Warning = StatusWarnings.Troubles(request.Status, request.Now, alerts.SilentAfter).FirstOrDefault(),
            WhyEmpty = status.Incidents > 0 ? null : WhyEmpty(status),
        };
    }

    /// <summary>A link to a provisional incident gives the one that it grew or was merged into.</summary>
    public async Task<Page> Incident(PageRequest request)
    {
        var incident = await queries.Incident(request.Id, request.Cancellation);
        var recovery = await queries.RecoveryOf(incident.Id, request.Cancellation);
        var document = (IncidentDocument)documents.Of(incident, ReportDetail.Paths, await notebook.Marks(request.Cancellation));
        return new IncidentPage(document, recovery is null ? null : DocumentOf(recovery));
    }

    /// <summary>Links incidents to their recoveries. Those are queried separately, because the page's filter may exclude them.</summary>
    public async Task<Listed[]> WithRecoveries(IReadOnlyList<ReportSummary> incidents, CancellationToken cancellation)
    {
        var ids = incidents.Select(incident => incident.Id).ToHashSet();
        List<ReportSummary> recoveries = [];
        var query = incidents.Count == 0 ? null : new ReportQuery
        {
            Kind = IncidentKind.Recovery,
            From = incidents.Min(incident => incident.Head.Window.Start),
            To = incidents.Max(incident => incident.Head.Window.End) + Robust.Memory,
            Limit = ReportQuery.MaxLimit,
        };
        while (query is not null)
        {
            var page = await queries.Incidents(query, cancellation);
            recoveries.AddRange(page.Items.Where(recovery => DocumentOf(recovery).Undone.Any(ids.Contains)));
            query = page.Next is null ? null : query with { Cursor = page.Next };
        }

        var marks = await notebook.Marks(cancellation);
        return Listed.Link(incidents.Select(incident => DocumentOf(incident, marks)), recoveries.Select(recovery => DocumentOf(recovery)));
    }

    private static string WhyEmpty(ClusterStatus status)
    {
        var pairs = Wording.Count(status.Pairs, "pair");
        var soFar = $"No incidents so far in {Wording.Count(status.Traceroutes, "traceroute")} of {pairs}.";
        if (status.Pairs > status.Threshold)
        {
            return soFar;
        }

        return status.AutoThreshold
            ? $"{soFar} With so few pairs, a change needs several traceroutes before and after it."
            : $"No incidents: {pairs} cannot pass a threshold of {status.Threshold}.";
    }

    private IncidentDocument DocumentOf(ReportSummary summary, IncidentMarks? marks = null) => (IncidentDocument)documents.Of(summary, marks);

    /// <summary>The open incidents of a query, or the others.</summary>
    private async Task<ReportPage> Part(ReportQuery query, bool isOpen, CancellationToken cancellation) =>
        query.Open == !isOpen ? new ReportPage([], null) : await queries.Incidents(query with { Open = isOpen }, cancellation);

    private ReportQuery QueryOf(OverviewFilter filter, DateTime latest)
    {
        var query = new FilterParameters
        {
            From = filter.From,
            To = filter.To,
            MinImpact = filter.MinImpact,
            Kind = [filter.Kind ?? ""],
            Severity = [filter.Severity ?? ""],
            Source = filter.Source,
            Destination = filter.Destination,
            Search = filter.Search,
            Open = filter.Open,
            Local = filter.Local,
            Involving = filter.Involving?.Split(',', ' '),
        }.ToQuery(parser) with
        { NewestFirst = true, Limit = MostListed };
        if (filter.Last is null || query.From is not null)
        {
            return query;
        }

        return Durations.TryParse(filter.Last, out var last)
            ? query with { From = Sequences.Max((query.To ?? latest) - last, Traceroute.EarliestTime) }
            : throw Problem.BadRequest($"last: '{Refusal.Quote(filter.Last)}' is not a duration such as 6h.");
    }
}
