namespace Empathy.Server;

/// <summary>
/// Converts reports to the JSON that `empathy analyze` prints. It adds names and, on request, mutes and acknowledgements.
/// </summary>
internal sealed class ReportDocuments(Queries queries, Notebook notebook, NameBook names, AsnTable? asn = null)
{
    private const int FetchesAtOnce = 8;

    public ReportDocument Of(Report report, ReportDetail detail, IncidentMarks? marks = null)
    {
        if (report is not Incident incident)
        {
            return names.Name(EventDocument.From((InferredEvent)report, detail));
        }

        var document = names.Name(IncidentDocument.From(incident, detail, asn));
        return marks?.Mark(document, ReportSummary.Of(incident, incident.State)) ?? document;
    }

    public ReportDocument Of(ReportSummary summary, IncidentMarks? marks = null)
    {
        if (summary.Head is not Incident incident)
        {
            return Of(summary.Head, ReportDetail.Summary) with { Impact = summary.Impact };
        }

        var document = names.Name(IncidentDocument.From(incident, ReportDetail.Summary, asn) with
        {
            Impact = summary.Impact,
            Local = summary.IsLocal,
            Sources = summary.Sources.Count,
            RttBefore = IncidentDocument.Rounded(summary.RttBefore),
            RttAfter = IncidentDocument.Rounded(summary.RttAfter),
            LossBefore = IncidentDocument.RoundedShare(summary.LossBefore),
            LossAfter = IncidentDocument.RoundedShare(summary.LossAfter),
            AsPaths = null,
            Destinations = summary.Destinations.Count,
            TopDestinations = HostDocument.WithTargets(IncidentDocument.Top(summary.Destinations), summary.Targets),
            LocalSource = summary.LocalSource is { } source ? new HostDocument(source) : null,
        });
        return marks?.Mark(document, summary) ?? document;
    }

    public async Task<ReportDocument> Of(ReportSummary summary, ReportDetail detail, CancellationToken cancellation) =>
        await Of(summary, detail, await notebook.Marks(cancellation), cancellation);

    public async Task<Page<T>> Of<T>(ReportPage page, ReportDetail detail, CancellationToken cancellation)
        where T : ReportDocument
    {
        var marks = await notebook.Marks(cancellation);
        List<T> items = [];
        foreach (var some in page.Items.Chunk(FetchesAtOnce))
        {
            items.AddRange((await Task.WhenAll(some.Select(summary => Of(summary, detail, marks, cancellation)))).Cast<T>());
        }

        return new Page<T>(items, page.Next);
    }

    /// <summary>Falls back to the summary if a provisional report has been replaced or withdrawn before it is fetched.</summary>
    private async Task<ReportDocument> Of(ReportSummary summary, ReportDetail detail, IncidentMarks marks, CancellationToken cancellation) =>
        detail != ReportDetail.Summary && (await queries.Report(summary.Id, cancellation))?.Report is { } report && report.Id == summary.Id
            ? Of(report, detail, marks)
            : Of(summary, marks);
}
