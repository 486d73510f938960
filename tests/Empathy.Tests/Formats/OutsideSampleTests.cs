using System.Text.Json;
using System.Text.RegularExpressions;
using Empathy.Formats;

namespace Empathy.Tests.FileFormats;

/// <summary>Samples from other projects, against the parses that those projects expect.</summary>
[Trait(TestData.Set, TestData.OutsideSet)]
public sealed partial class OutsideSampleTests
{
    [Fact]
    public void Unix_text_equals_the_expected_parse() => Compare("unix-text", "*.out", 14, path =>
        Json(Path.ChangeExtension(path, "json")).Field("hops").Items().SelectMany(hop => hop.Has("probes")
            ? hop.Field("probes").Items()
                .Select(probe => (hop.Field("hop").GetInt32(), probe.Field("ip").AsText() ?? probe.Field("name").AsText()))
            : [(hop.Field("ttl").GetInt32(), hop.Field("host").AsText() is "[LOCALHOST]" ? null : hop.Field("host").AsText())]));

    [Fact]
    public void Cisco_and_Fortinet_text_equals_the_expected_parse() => Compare("routers/ntc", "*.raw", 10, path =>
    {
        var hop = 0;
        return File.ReadAllText(Path.ChangeExtension(path, "yml")).Split("\n  - ")[1..].Select(row =>
            (hop = int.TryParse(YamlHop().Match(row).Groups[1].Value, out var number) ? number : hop,
                (string?)YamlAddress().Match(row).Groups[1].Value)).ToArray();
    });

    [Fact]
    public void Router_text_and_XML_equals_the_expected_parse() => Compare("routers/napalm", "*", 10, path =>
        path.EndsWith("expected_result.json", StringComparison.Ordinal) ? null
        : Json(Path.Combine(Path.GetDirectoryName(path)!, "expected_result.json")).Field("success").EnumerateObject().SelectMany(hop =>
            hop.Value.Field("probes").EnumerateObject()
                .Select(probe => (int.Parse(hop.Name, null), probe.Value.Field("ip_address").AsText()))));

    [Fact]
    public void Warts_equals_the_dump_beside_it() => Compare("warts", "trace_*.warts", 2, path =>
        DumpedHop().Matches(File.ReadAllText(Path.ChangeExtension(path, "txt")))
            .Select(hop => (int.Parse(hop.Groups[1].Value, null), (string?)hop.Groups[2].Value)));

    /// <summary>Globalping keeps only the first address of a hop.</summary>
    [Fact]
    public void Globalping_text_and_JSON_agree()
    {
        var pairs = Directory.GetFiles(TestData.Outside("formats/globalping"), "*.txt")
            .Select(path => (Text: path, Hops: Json(Path.ChangeExtension(path, "json")) is var json && json.Has("result")
                ? json.Field("result").Field("hops")
                : json))
            .Where(pair => pair.Hops.Items().Any()).ToArray();
        Assert.Equal(8, pairs.Length);
        Assert.All(pairs, pair =>
        {
            var expected = string.Join(
                ' ', pair.Hops.Items().Select(hop => hop.Field("resolvedAddress").AsText() ?? "*")).TrimEnd(' ', '*');
            Assert.Equal(
                expected, string.Join(' ', Reading.OfFile(pair.Text).Only.Path.Hops.ToArray().Select(hop => hop.Address?.Text ?? "*")));
            Assert.All(Reading.OfFile(Path.ChangeExtension(pair.Text, "json")).Paths, path => Assert.Equal(expected, path));
        });
    }

    [Theory]
    [InlineData("formats/atlas", 206)]
    [InlineData("formats/globalping", 18)]
    [InlineData("formats/mlab", 15)]
    [InlineData("formats/mtr-and-text", 28)]
    [InlineData("formats/perfsonar", 1469)]
    [InlineData("formats/tracert", 5)]
    [InlineData("real/planetlab-text", 5906)]
    public void Every_folder_is_read_with_no_bad_record(string folder, int traceroutes)
    {
        var result = CommandLine.Run(
            "convert", TestData.Outside(folder), "--strict", "--zone", "UTC", "--time", "2021-02-01", "--destination", "203.0.113.9");
        Assert.Equal((0, traceroutes), (result.ExitCode, result.Lines.Length));
    }

    private static JsonElement Json(string path) => JsonElement.Parse(File.ReadAllText(path));

    private static void Compare(string folder, string pattern, int count, Func<string, IEnumerable<(int, string?)>?> expected)
    {
        var samples = Directory.GetFiles(TestData.Outside($"formats/{folder}"), pattern, SearchOption.AllDirectories)
            .Select(path => (Path: path, Expected: expected(path))).Where(sample => sample.Expected is not null).ToArray();
        Assert.Equal(count, samples.Length);
        var options = Reading.Defaults with { Destination = "203.0.113.9" };
        Assert.All(samples, sample =>
            Assert.Equal(Replies.Of(sample.Expected!), Replies.Of(Reading.Of(File.ReadAllBytes(sample.Path), options).Only)));
    }

    [GeneratedRegex("hop_num: \"([0-9]+)\"")]
    private static partial Regex YamlHop();

    [GeneratedRegex("(?:ip_|^)address: \"(.*)\"")]
    private static partial Regex YamlAddress();

    [GeneratedRegex(@"^hop +([0-9]+) +(\S+)", RegexOptions.Multiline)]
    private static partial Regex DumpedHop();
}
