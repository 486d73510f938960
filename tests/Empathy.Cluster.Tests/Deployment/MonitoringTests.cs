using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using static Empathy.Cluster.Tests.Checkers;

namespace Empathy.Cluster.Tests;

public partial class MonitoringTests
{
    /// <summary>What Prometheus 3 asks for. It allows names with dots, which would match no query.</summary>
    private const string Prometheus3 =
        "application/openmetrics-text;version=1.0.0;escaping=allow-utf-8;q=0.5,text/plain;version=0.0.4;q=0.2";

    private static readonly string Rules = InRepository("deploy/prometheus/alerts.yml");

    private static IEnumerable<string> PanelQueries => JsonNode.Parse(File.ReadAllText(InRepository("deploy/grafana/dashboards/empathy.json")))!
        .Items("panels").SelectMany(panel => panel.Items("targets"))
        .Select(target => target.Text("expr")!.Replace("$__rate_interval", "1m"));

    [Fact]
    public async Task Promtool_accepts_the_configuration_and_the_dashboard_and_each_alert_fires_on_its_fault()
    {
        var (promtool, tests) = (OnPath("promtool"), InRepository("tests/deploy/alerts.test.yml"));
        using var folder = new ScratchFolder();
        var panels = new { groups = new[] { new { name = "panels", rules = PanelQueries.Select((expr, i) => new { record = $"panel{i}", expr }) } } };

        await Run(promtool, "check", "config", InRepository("deploy/prometheus/prometheus.yml"));
        await Run(promtool, "check", "rules", Rules, folder.Write("panels.json", JsonSerializer.Serialize(panels)));
        await Run(promtool, "test", "rules", tests);

        Assert.Equal(Words(File.ReadAllText(Rules), @"- alert: (\w+)").Order(), Words(File.ReadAllText(tests), @"- alertname: (\w+)").Order());
    }

    [Fact]
    public async Task A_real_server_exports_every_metric_and_label_that_the_alerts_and_the_dashboard_name()
    {
        using var folder = new ScratchFolder();
        using var silo = await new SiloProcess("--data", folder.Root).Start();
        await silo.Http.Post(Api.Plain([.. Mesh.Rounds(0, 4), .. Mesh.Rounds(4, 4, Mesh.Detour)]));
        await silo.Http.PostAsync("v1/flush", null, Wait.Cancellation);
        string[] queries = [.. PanelQueries, .. Words(File.ReadAllText(Rules), @"(?s)expr: (.*?)\n +for:")];

        // Every metric has a selector, or it would escape the check below.
        Assert.All(queries, query => Assert.Empty(Words(Selector().Replace(query, ""), @"\b((?:empathy|dotnet|http_server)_\w+)")));
        foreach (var accept in new[] { "text/plain", Prometheus3 })
        {
            using var response = await Keys.Send(silo.Url, "GET /metrics", null, $"Accept: {accept}");
            var lines = (await response.Content.ReadAsStringAsync(Wait.Cancellation)).Split('\n');
            Assert.All(queries, query =>
            {
                Assert.Matches(Selector(), query);
                Assert.All(Selector().Matches(query).Where(selector => selector.Groups[1].Value != "up"), selector =>
                {
                    // Prometheus adds job and instance. A failure is the one value that a healthy server does not show.
                    var labels = Words(selector.Value, @"(\w+)=").Concat(Words(query, @"by \(([^)]*)\)").SelectMany(list => list.Split(", ")))
                        .Except(["job", "instance"]).Select(label => $"{label}=\"");
                    var values = Words(selector.Value, "\\b(?!job|outcome)(\\w+=\"[^\"]*\")");
                    Assert.True(
                        lines.Any(line => line.Split('{', ' ')[0] == selector.Groups[1].Value && labels.Concat(values).All(line.Contains)),
                        $"With '{accept}', nothing is exported for {selector.Value}");
                });
            });
        }
    }

    private static IEnumerable<string> Words(string text, string pattern) =>
        Regex.Matches(text, pattern).Select(match => match.Groups[1].Value);

    [GeneratedRegex(@"(\w+)\{[^}]*\}")]
    private static partial Regex Selector();
}
