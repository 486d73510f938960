using Empathy.Tests;

namespace Empathy.Cluster.Tests;

public sealed class AsnTests
{
    [Fact]
    public async Task A_server_shows_and_filters_by_AS_as_analyze_does()
    {
        using var folder = new ScratchFolder();
        var table = folder.Write("table", string.Concat(Enumerable.Range(0, 8).Select(i => $"198.18.{i}.0/24\t{64500 + i}\n")));
        var input = folder.Write(
            "input", CommandLine.Run("simulate", "--sources", "40", "--destinations", "3", "--duration", "18h", "--noise", "clean").Output);
        await using var server = await LocalServer.Start("Threshold=auto");
        CommandLine.Run("ingest", input, "--server", server.Url, "--flush");
        Assert.Contains("without --asn", CommandLine.Run("incidents", "--server", server.Url, "--involving", "AS64500").Error);

        await server.Restart($"Asn={table}");
        var counts = new List<int>();
        foreach (var system in new[] { "AS64500", "as64501", "AS64499" })
        {
            string[] options = ["--involving", system, "--format", "jsonl"];
            var expected = CommandLine.Run(["analyze", input, "--asn", table, .. options]).Lines;
            Assert.Equal(expected, CommandLine.Run(["incidents", "--server", server.Url, .. options]).Lines);
            Assert.All(expected.Where(line => !line.Contains("\"kind\":\"slowdown\"", StringComparison.Ordinal)), line => Assert.Contains("\"asPaths\":[{", line));
            counts.Add(expected.Length);
        }

        Assert.Equal([true, true, false], counts.Select(count => count > 0));
    }
}
