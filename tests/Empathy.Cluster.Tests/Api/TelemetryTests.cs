using System.Collections.Concurrent;
using System.Net;
using System.Text.RegularExpressions;

namespace Empathy.Cluster.Tests;

public class TelemetryTests
{
    [Fact]
    public async Task The_metrics_count_and_are_those_in_the_docs()
    {
        using var folder = new ScratchFolder();
        using var silo = await new SiloProcess("--data", folder.Root).Start();
        await silo.Http.Post((byte[])[.. Api.Plain([.. Mesh.Rounds(1, 4), .. Mesh.Rounds(5, 4, Mesh.Detour)]), .. "{}\n"u8]);
        await silo.Http.Post(Api.Plain(Mesh.Round(0, sources: 3)));
        await silo.Http.PostAsync("v1/flush", null, Wait.Cancellation);

        var metrics = Regex.Replace(await silo.Http.GetStringAsync("metrics", Wait.Cancellation), "{.*}", "");

        string[] expected =
        [
            "traceroutes_accepted_total 96", "traceroutes_late_total 3", "traceroutes_rejected_total 1", "transitions_total 12",
            "incidents_finalized_total 1", "incidents_classified_total 1", "incidents_listed 1", "pairs 12", "silos 1",
        ];
        Assert.All(expected, line => Assert.Contains($"\nempathy_{line}\n", metrics));
        var docs = await File.ReadAllTextAsync(Path.Combine(TestData.Repository, "docs/operations.md"), Wait.Cancellation);
        Assert.Equal(
            Regex.Matches(metrics, @"# TYPE (empathy_\w+)").Select(match => match.Groups[1].Value).Order(),
            Regex.Matches(docs, @"`(empathy_\w+)`").Select(match => match.Groups[1].Value).Distinct().Order());
    }

    [Fact]
    public async Task Metrics_traces_and_logs_reach_a_collector()
    {
        var url = $"http://127.0.0.1:{Child.FreePort()}/";
        using var collector = new HttpListener { Prefixes = { url } };
        collector.Start();
        var received = new ConcurrentDictionary<string, string>();
        _ = Task.Run(Collect, Wait.Cancellation);
        using var folder = new ScratchFolder();
        using var silo = new SiloProcess("--data", folder.Root)
        {
            Environment =
            {
                ["OTEL_EXPORTER_OTLP_ENDPOINT"] = url,
                ["OTEL_EXPORTER_OTLP_PROTOCOL"] = "http/protobuf",
                ["OTEL_METRIC_EXPORT_INTERVAL"] = "500",
                ["EMPATHY__TRACESAMPLING"] = "1",
                ["LOGGING__LOGLEVEL__EMPATHY"] = "Debug",
                ["LOGGING__CONSOLE__FORMATTERNAME"] = "json",
            },
        };
        await silo.Start();

        await silo.Http.Post(Api.Plain(Mesh.Round(0)));

        await Wait.Until(() => Has("metrics", "empathy.traceroutes.accepted") && Has("logs", "Recovered partition-000"));
        await Wait.Until(() => Has("traces", "POST /v1/traceroutes") && Has("traces", "storage write") && Has("traces", "round update"));
        Assert.Contains("\"Journal\":\"partition-000\"", silo.Child.Error);

        bool Has(string signal, string text) => received.GetValueOrDefault($"/v1/{signal}", "").Contains(text, StringComparison.Ordinal);

        async Task Collect()
        {
            while (true)
            {
                var context = await collector.GetContextAsync();
                using var reader = new StreamReader(context.Request.InputStream, System.Text.Encoding.Latin1);
                var body = await reader.ReadToEndAsync();
                received.AddOrUpdate(context.Request.RawUrl!, body, (_, earlier) => earlier + body);
                context.Response.Close();
            }
        }
    }
}
