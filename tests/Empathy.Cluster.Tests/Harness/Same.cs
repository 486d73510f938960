using System.Text.Json;
using Empathy.Formats;

namespace Empathy.Cluster.Tests;

internal static class Same
{
    /// <summary>
    /// Asserts that `incidents` prints the same bytes as `analyze`, for incidents and for events. Returns the incidents' ids.
    /// </summary>
    public static async Task<string[]> AsAnalyze(SiloProcess silo, string path, params string[] options)
    {
        var output = "";
        var key = new Dictionary<string, string> { ["EMPATHY_KEY"] = silo.Http.DefaultRequestHeaders.Authorization?.Parameter ?? "" };
        foreach (var shown in new[] { "events", "incidents" })
        {
            var expected = await Child.Empathy(["analyze", path, "--balancers", "off", "--format", "jsonl", "--show", shown, .. options]);
            var actual = await Child.Empathy(key, "incidents", "--server", silo.Url, "--format", "jsonl", "--show", shown);
            Assert.True(actual.Code == 0, actual.Error);
            Assert.NotEmpty(output = expected.Output);
            Assert.Equal(expected.Output, actual.Output);
        }

        return [.. output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonSerializer.Deserialize(line, ReportJson.Default.IncidentDocument)!.Id)];
    }
}
