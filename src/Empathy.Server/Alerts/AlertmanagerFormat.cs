using System.Text.Json.Nodes;

namespace Empathy.Server;

/// <summary>Prometheus Alertmanager's API v2. Labels identify an alert, so every value that can change is sent as an annotation.</summary>
internal sealed class AlertmanagerFormat(IReadOnlyDictionary<string, string> ownLabels) : INoticeFormat
{
    public const string IdLabel = "empathy_alert";

    /// <summary>How often open alerts are sent again.</summary>
    public static readonly TimeSpan RepeatInterval = TimeSpan.FromMinutes(1);

    /// <summary>How long resolved alerts are repeated along with the open ones.</summary>
    public static readonly TimeSpan RepeatResolvedFor = TimeSpan.FromMinutes(5);

    /// <summary>
    /// How far ahead an open alert's endsAt is set. It must outlast a restart of this server, or Alertmanager would resolve the alert and
    /// then announce it again.
    /// </summary>
    public static readonly TimeSpan Lease = TimeSpan.FromHours(1);

    /// <summary>Long enough to outlast the usual group_wait.</summary>
    private static readonly TimeSpan TestLease = TimeSpan.FromMinutes(5);

    private static readonly string[] Figures = ["id", "kind", "impact", "sources", "start", "end", "state"];

    public string Name => "alertmanager";

    public HttpRequestMessage Request(Uri url, Notice notice, SendTime now) => Request(url, [notice], now);

    public HttpRequestMessage Request(Uri url, IEnumerable<Notice> notices, SendTime now)
    {
        const string Route = "/api/v2/alerts";
        var path = url.AbsolutePath.TrimEnd('/');
        var target = new UriBuilder(url) { Path = path.EndsWith(Route, StringComparison.Ordinal) ? path : path + Route };
        return INoticeFormat.Post(target.Uri, INoticeFormat.Bytes(new JsonArray([.. notices.Select(notice => Alert(notice, now))])));
    }

    /// <summary>
    /// Alertmanager compares endsAt with its own clock. It ignores a resolve that ends in its future, and an open alert that ends in its
    /// past.
    /// </summary>
    private static DateTime EndsAt(Notice notice, SendTime now)
    {
        if (notice.State == AlertState.Opened)
        {
            return Sequences.Max(now.Local, now.Remote) + (notice.Topic == Notice.TestTopic ? TestLease : Lease);
        }

        var resolvedAt = Sequences.Max(notice.Time, notice.OpenedAt);
        return Sequences.Min(resolvedAt, now.Remote);
    }

    private JsonObject Alert(Notice notice, SendTime now)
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
            annotations["suspects"] = SafeText.ForTerminal(string.Join(' ', incident.GetProperty("addresses").EnumerateArray()));
            if (incident.TryGetProperty("suspects", out var suspects) && suspects.GetArrayLength() > 0
                && suspects[0].TryGetProperty("name", out var called))
            {
                annotations["name"] = SafeText.ForTerminal(called.ToString());
            }
        }

        if (notice.Severity() is { } latestSeverity)
        {
            annotations["severity"] = latestSeverity;
        }

        return new JsonObject
        {
            ["labels"] = labels,
            ["annotations"] = annotations,
            ["startsAt"] = Timestamps.Format(Sequences.Min(notice.OpenedAt, now.Remote)),
            ["endsAt"] = Timestamps.Format(EndsAt(notice, now)),
            ["generatorURL"] = notice.Link?.AbsoluteUri ?? "",
        };
    }
}
