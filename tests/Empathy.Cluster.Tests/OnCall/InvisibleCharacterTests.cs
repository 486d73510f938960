using System.IO.Compression;
using System.Text.Json;
using System.Text.RegularExpressions;
using Empathy.Cluster.Tests.Alerts;
using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests.OnCall;

/// <summary>Every text that users supply has a right-to-left override, an isolate and a tag character in it.</summary>
public sealed partial class InvisibleCharacterTests : IDisposable
{
    private const string Hidden = "\u202e\u2067\U000e0041";
    private const string Spelled = @"\u202e\u2067\U000e0041";
    private const string Source = $"s{Hidden}0";
    private const string Router = $"r{Hidden}.example";
    private const string Destination = $"d{Hidden}.example";

    private readonly ScratchFolder _folder = new();
    private readonly Traceroute[] _outage;
    private readonly string _names;

    public InvisibleCharacterTests()
    {
        var now = TimeProvider.System.GetUtcNow().UtcDateTime;
        _outage =
        [
            .. from round in Enumerable.Range(0, 11)
               from source in Enumerable.Range(0, 12)
               select new Traceroute(
                   new Pair($"s{Hidden}{source}", Destination, $"udp{Hidden}"),
                   now.AddMinutes(round - 11).AddSeconds(source),
                   TracePath.Parse(round < 6 ? $"192.0.2.1 {Router} {Destination}" : "192.0.2.1")),
        ];
        var rows = new[] { "192.0.2.1", Source, Router, Destination }.Select(host => $"{host},name{Hidden},noc{Hidden}\n");
        _names = _folder.Write("names.csv", $"address,name,contact\n{string.Concat(rows)}");
    }

    [Fact]
    public async Task A_server_spells_them_out_in_pages_downloads_and_alerts()
    {
        await using var sink = await Sink.Start();
        await using var server = await LocalServer.Start(
            [$"Names={_names}", .. sink.Receiver("chat", "slack"), .. sink.Receiver("manager", "alertmanager")]);
        await server.Ingest(_outage);
        AssertSpelledOut((await sink.Await("chat", 1))[0].Json.GetProperty("text").ToString());
        var annotations = (await sink.Await("manager/api/v2/alerts", 1))[0].Json[0].GetProperty("annotations");
        AssertSpelledOut(string.Concat(annotations.EnumerateObject().Select(annotation => annotation.Value.GetString())));

        // The form shows the source spelled out, and must still mute the real one.
        var id = (await server.Http.Incidents())[0].Id;
        await Submit($"incidents/{id}/acknowledgements", [new("note", $"note{Hidden}"), new("by", $"by{Hidden}")]);
        await Submit("mutes", [new("source", $"s{Spelled}0"), new("for", "1h"), new("reason", $"why{Hidden}"), new("by", $"by{Hidden}")]);
        var notes = await server.Services.GetRequiredService<NoteStore>().Read(Wait.Cancellation);
        Assert.Equal(Source, Assert.Single(notes.Notes.Mutes).Source);

        string[] pages =
        [
            "", $"?search={Hidden}", $"?source={Source}", $"incidents/{id}", $"address?name={Router}", "sources", "destinations", "pairs",
            $"pairs?source=s{Spelled}0", $"pair?source={Source}&destination={Destination}&series=udp{Hidden}", $"mutes?source={Source}",
            "v1/incidents?format=csv", "v1/pairs?format=csv",
        ];
        foreach (var page in pages)
        {
            AssertSpelledOut(await server.Http.GetStringAsync(page, Wait.Cancellation));
        }

        AssertSpelledOut(await server.Empathy("incidents"));

        async Task Submit(string path, KeyValuePair<string, string>[] fields)
        {
            using var response = await Keys.Send(server.Url, $"POST /{path}", new FormUrlEncodedContent(fields));
            Assert.Equal(303, (int)response.StatusCode);
        }
    }

    [Theory, InlineData("table"), InlineData("csv")]
    public async Task Analyze_spells_them_out_in_its_output_and_its_report(string format)
    {
        var input = _folder.Write("input.jsonl", Api.Plain(_outage));

        var (_, output, _) =
            await FakeServer.Run("analyze", input, "--names", _names, "--format", format, "--report", _folder["report.html"]);

        AssertSpelledOut(output);
        var report = await File.ReadAllTextAsync(_folder["report.html"], Wait.Cancellation);
        AssertSpelledOut(report);
        Assert.NotEmpty(Pack().Matches(report));
        foreach (Match pack in Pack().Matches(report))
        {
            await using var json =
                new GZipStream(new MemoryStream(Convert.FromBase64String(pack.Groups[1].Value)), CompressionMode.Decompress);
            var pages = await JsonSerializer.DeserializeAsync<Dictionary<string, string[]>>(json, cancellationToken: Wait.Cancellation);
            AssertSpelledOut(string.Concat(pages!.Values.SelectMany(titleAndContent => titleAndContent)));
        }
    }

    public void Dispose() => _folder.Dispose();

    private static void AssertSpelledOut(string text)
    {
        Assert.DoesNotMatch("(?i)\u202e|\u2067|\U000e0041|&#x(202e|2067|e0041);", text);
        Assert.Contains(Spelled, text, StringComparison.Ordinal);
    }

    [GeneratedRegex("<template data-pages=\"[^\"]*\">([^<]*)</template>")]
    private static partial Regex Pack();
}
