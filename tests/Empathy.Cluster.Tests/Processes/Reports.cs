using System.Text.Json;
using System.Text.RegularExpressions;

namespace Empathy.Cluster.Tests;

/// <summary>Fetches "incidents" or "events" as JSON lines, which are the same bytes from a server as from `analyze`.</summary>
internal static class Reports
{
    public static string[] Lines(string text) => text.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>After a restore or an upgrade, a server does not know all the incidents of the week before.</summary>
    public static string WithoutRepeats(string report) => Regex.Replace(report, "\"repeats\":\\d+,", "");

    public static async Task<string[]> Analyzed(string path, string shown, string[] options)
    {
        var (code, output, error) = await Child.Empathy(["analyze", path, "--format", "jsonl", "--show", shown, .. options]);
        return code == 0 ? Lines(output) : throw new InvalidOperationException($"analyze exited with code {code}: {error}");
    }

    public static async Task<string[]> Listed(SiloProcess silo, string shown, string query = "detail=scope")
    {
        List<string> reports = [];
        var cursor = "";
        while (true)
        {
            var page = JsonElement.Parse(await silo.Get($"v1/{shown}?limit=1000&{query}{cursor}"));
            reports.AddRange(page.GetProperty("items").EnumerateArray().Select(report => report.GetRawText()));
            if (page.GetProperty("next").GetString() is not { } next)
            {
                return [.. reports];
            }

            cursor = $"&cursor={Uri.EscapeDataString(next)}";
        }
    }
}
