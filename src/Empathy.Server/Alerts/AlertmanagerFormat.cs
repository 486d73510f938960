using System.Text.Json.Nodes;

namespace Empathy.Server;

/// <summary>Prometheus Alertmanager's API v2. The labels are the alert's identity, so all that can change is an annotation.</summary>
internal sealed class AlertmanagerFormat(IReadOnlyDictionary<string, string> ownLabels) : INoticeFormat
{
    public const string IdLabel = "empathy_alert";

    /// <summary>How often open alerts are sent again.</summary>
    public static readonly TimeSpan Repeat = TimeSpan.FromMinutes(1);

    /// <summary>Far longer than a restart, during which Alertmanager would otherwise resolve the alert and then announce it anew.</summary>
    private static readonly TimeSpan Lease = TimeSpan.FromHours(1);

    /// <summary>Long enough to outlast the usual group_wait.</summary>
    private static readonly TimeSpan TestLease = TimeSpan.FromMinutes(5);

    private static readonly string[] Figures = ["id", "kind", "impact", "sources", "start", "end", "state"];

    public string Name => "alertmanager";

    public HttpRequestMessage Request(Uri url, Notice notice, DateTime now) => Request(url, [notice], now);

    public HttpRequestMessage Request(Uri url, IEnumerable<Notice> notices, DateTime now)
    {
        const string Route = "/api/v2/alerts";
        var path = url.AbsolutePath.TrimEnd('/');
        var target = new UriBuilder(url) { Path = path.EndsWith(Route, StringComparison.Ordinal) ? path : path + Route };
        return INoticeFormat.Post(target.Uri, INoticeFormat.Bytes(new JsonArray([.. notices.Select(notice => Alert(notice, now))])));
    }

    private JsonObject Alert(Notice notice, DateTime now)
    {
        var (name, severity) = notice.Topic switch
        {
            Notice.TestTopic => ("EmpathyTest", "info"),
            Notice.FeedTopic => ("EmpathyFeedSilent", "critical"),
            var kind => ("EmpathyIncident", kind == ReportJson.Name(IncidentKind.Outage) ? "critical" : "warning"),
        };
        var labels = new JsonObject { ["alertname"] = name, ["severity"] = severity, ["kind"] = notice.Topic, [IdLabel] = notice.Alert };
        foreach (var (label, value) in ownLabels)
        {
            labels[label] = value;
        }

        var annotations = new JsonObject { ["summary"] = notice.Summary };
        if (notice.Incident is { } incident)
        {
            Array.ForEach(Figures, figure => annotations[figure] = incident.GetProperty(figure).ToString());
            annotations["suspects"] = string.Join(' ', incident.GetProperty("addresses").EnumerateArray());
        }

        var endsAt = notice.State != AlertState.Opened
            ? Sequences.Max(notice.Time, notice.OpenedAt)
            : now + (notice.Topic == Notice.TestTopic ? TestLease : Lease);
        return new JsonObject
        {
            ["labels"] = labels,
            ["annotations"] = annotations,
            ["startsAt"] = Timestamps.Format(notice.OpenedAt),
            ["endsAt"] = Timestamps.Format(endsAt),
            ["generatorURL"] = notice.Link?.AbsoluteUri ?? "",
        };
    }
}
