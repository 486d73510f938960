using System.Text;
using System.Text.Json;
using Empathy.Tests;

namespace Empathy.Cluster.Tests;

public sealed class FormatTests
{
    private static readonly string Samples = Path.Combine(TestData.Repository, "tests/Empathy.Tests/Formats/Fixtures");

    [Fact]
    public async Task Every_format_can_be_posted_and_ingested()
    {
        await using var server = await LocalServer.Start();
        var files = Directory.GetFiles(Samples);
        foreach (var file in files)
        {
            var answer = await Post(server, await File.ReadAllTextAsync(file, Wait.Cancellation), "source=milan&time=2024-05-02T03:00:00Z");
            Assert.Equal((file, 1, 0), (file, answer.GetProperty("accepted").GetInt32(), answer.GetProperty("rejected").GetInt32()));
        }

        string[] options = [Samples, "--source", "rome", "--time", "2024-05-02T03:00:00Z"];
        Assert.Equal(0, CommandLine.Run(["ingest", .. options, "--server", server.Url]).ExitCode);
        var stored = await server.Http.GetStringAsync("/v1/traceroutes", Wait.Cancellation);

        // Several samples are of one pair and instant, and differ only in their flow ids and timings.
        var expected = CommandLine.Run(["convert", .. options]).Lines.Select(UpToPath).Distinct().ToArray();
        Assert.Contains(expected, line => line.Contains("rome", StringComparison.Ordinal));
        Assert.Empty(expected.Except(stored.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(UpToPath)));
    }

    [Fact]
    public async Task Archives_can_be_posted()
    {
        await using var server = await LocalServer.Start();
        foreach (var name in new[] { "archive-zip.zip", "archive-tar.tar.gz", "archive-xz.log.xz" })
        {
            var answer = await Post(server, await File.ReadAllBytesAsync(Path.Combine(Samples, "../Misread", name), Wait.Cancellation), "");
            Assert.Equal((name, 1, 0), (name, answer.GetProperty("accepted").GetInt32(), answer.GetProperty("rejected").GetInt32()));
        }

        Assert.Contains("\"rtts\":[", await server.Http.GetStringAsync("/v1/traceroutes?source=milan", Wait.Cancellation));
    }

    [Fact]
    public async Task The_query_gives_what_a_log_lacks_and_the_answer_says_what_was_inferred()
    {
        await using var server = await LocalServer.Start();
        const string Report = "01/02/2024 12:00\nHOST: milan  Loss%  Snt  Last  Avg  Best  Wrst StDev\n  1.|-- 192.0.2.1  0.0%  3  0.4  0.4  0.4  0.4  0.0\n";
        var inferred = await Post(server, Report, "zone=UTC&date-order=dmy");
        Assert.Contains("so it is the last hop", inferred.GetProperty("notes")[0].GetString());

        const string Log = "01/02/2024 12:00\n 1:  192.0.2.1  0.4ms\n 2:  no reply\n";
        await Post(server, Log, "source=rome&zone=UTC&date-order=dmy&destination=203.0.113.9");
        Assert.Contains("""{"source":"rome","destination":"203.0.113.9","time":1706788800,""",
            await server.Http.GetStringAsync("/v1/traceroutes", Wait.Cancellation));
    }

    private static string UpToPath(string line) =>
        string.Join(' ', JsonElement.Parse(line).EnumerateObject().Where(field => field.Name is not ("flow" or "rtt" or "rtts" or "loss")));

    private static Task<JsonElement> Post(LocalServer server, string body, string query) =>
        Post(server, Encoding.UTF8.GetBytes(body), query);

    private static async Task<JsonElement> Post(LocalServer server, byte[] body, string query)
    {
        using var content = new ByteArrayContent(body);
        using var response = await server.Http.PostAsync($"/v1/traceroutes?{query}", content, Wait.Cancellation);
        return JsonElement.Parse(await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync(Wait.Cancellation));
    }
}
