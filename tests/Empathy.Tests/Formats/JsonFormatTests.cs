using System.Text;
using System.Text.Json.Nodes;
using Empathy.Formats;

namespace Empathy.Tests.FileFormats;

public sealed class JsonFormatTests
{
    [Fact]
    public void A_long_cron_log_of_mtr_documents_gives_each_its_date_line()
    {
        var reading = Reading.Of(
            string.Concat(Enumerable.Range(0, 3000).Select(i => $"---\n{1714618800 + (60 * i)} from: rome\n{Samples.Text("mtr.json")}")));
        Assert.Empty(reading.Skipped);
        Assert.Equal(Enumerable.Range(0, 3000).Select(i => ("rome", Reading.Defaults.Time!.Value.AddMinutes(i))),
            reading.Traceroutes.Select(t => (t.Pair.Source, t.Time)));
    }

    [Fact]
    public void An_mtr_run_that_does_not_reach_a_named_destination_stays_with_its_pair()
    {
        var lost = Samples.Text("mtr.json").Replace("example.net (203.0.113.9)", "???", StringComparison.Ordinal);
        var reading = Reading.Of(lost + Samples.Text("mtr.json") + lost);
        Assert.Equal(["203.0.113.9", "203.0.113.9", "203.0.113.9"], reading.Traceroutes.Select(traceroute => traceroute.Pair.Destination));
    }

    [Fact]
    public void Esmond_runs_go_where_most_of_them_end_unless_the_metadata_says()
    {
        var lost = """[{"ts":1714610000,"val":[{"ttl":"1","ip":"192.0.2.1","rtt":"0.4"},{"ttl":"2","ip":null}]}]""";
        var data = lost + lost + Samples.Text("esmond.json");
        Assert.Equal(
            "milan > 203.0.113.9", Reading.Of(data).Traceroutes.Select(traceroute => traceroute.Pair.ToString()).Distinct().Single());
        var named = Reading.Of("""{"metadata-key":"k","source":"192.0.2.7","destination":"203.0.113.77"}""" + data);
        Assert.Equal("192.0.2.7 > 203.0.113.77", named.Traceroutes.Select(traceroute => traceroute.Pair.ToString()).Distinct().Single());
    }

    [Fact]
    public void Globalping_keeps_probes_of_one_place_apart_and_counts_those_that_failed()
    {
        var measurement = JsonNode.Parse(Samples.Text("globalping.json"))!;
        var results = measurement["results"]!.AsArray();
        results.Add(JsonNode.Parse("""{"probe":{"city":"Rome"},"result":{"status":"offline"}}"""));
        Enumerable.Range(0, 3000).ToList().ForEach(_ => results.Add(results[0]!.DeepClone()));
        var reading = Reading.Of(measurement.ToString());
        Assert.Equal(3001, reading.Traceroutes.DistinctBy(traceroute => traceroute.Pair).Count());
        Assert.Equal(SkipReason.FailedMeasurement, Assert.Single(reading.Skipped).Reason);
    }

    [Theory]
    [InlineData("mlab.json", "[", "]")]
    [InlineData("pscheduler-run.json", "[", "]")]
    [InlineData(
        "pscheduler-archived.json", """{"took":3,"note":"a \"[\" here","hits":{"total":{"value":9},"hits":[""", """]},"next":null}""")]
    [InlineData("plain.jsonl", "{\n \"results\": [\n", "\n ],\n \"next\": null\n}\n")]
    public void One_document_may_be_longer_than_the_limit_on_records(string name, string start, string end)
    {
        var document = start + string.Join(',', Enumerable.Repeat(Samples.Text(name).TrimEnd(), 8000)) + end;
        var reading = Reading.Of(document, new ReadOptions { MaxRecordBytes = 10_000 });
        Assert.Equal((8000, 0, null), (reading.Traceroutes.Length, reading.Skipped.Length, reading.Fault));
        Assert.Equal(InputFault.Broken, Reading.Of(document[..^2000]).Fault?.Fault);
    }

    [Fact]
    public void Reads_saved_messages_of_the_Atlas_stream() =>
        Assert.Equal(Samples.Path, Reading.Of($"[\"atlas_result\",{Samples.Text("atlas.json").Trim()[1..^1]}]\n").Only.Path.ToString());

    [Fact]
    public void A_name_in_a_legacy_code_page_is_read_with_a_note()
    {
        var reading = Reading.Of(
            Encoding.Latin1.GetBytes(Samples.Text("plain.jsonl").Replace("milan", "münchen", StringComparison.Ordinal)));
        Assert.Equal(("münchen", "code page"), (reading.Only.Pair.Source, Assert.Single(reading.Notes).Topic));
    }

    [Theory]
    [InlineData("1714618800000")]
    [InlineData("\"1714618800\"")]
    [InlineData("\"2024-05-02T05:00:00+02:00\"")]
    [InlineData("\"2024-05-02 05:00:00+02\"")]
    [InlineData("\"2024-05-02t03:00:00.000000000z\"")]
    public void Times_may_be_seconds_milliseconds_or_RFC_3339(string time) =>
        Assert.Equal(Reading.Defaults.Time,
            Reading.Of(Samples.Text("plain.jsonl").Replace("1714618800", time, StringComparison.Ordinal), new ReadOptions()).Only.Time);

    [Theory]
    [InlineData("atlas.json", "\"prb_id\":7", "\"prb_id\":7.0")]
    [InlineData("scamper.jsonl", "\"probe_ttl\":3", "\"probe_ttl\":3.0")]
    [InlineData("scamper.jsonl", "\"sec\":1714618800", "\"sec\":\"1714618800\"")]
    [InlineData("esmond.json", "9.5", "0.95e1")]
    [InlineData("mtr.csv", "Mtr_Version,Start_Time", "Mtr Version,Start Time")]
    [InlineData("mtr.csv", ",OK,", ",O;K,")]
    public void Values_may_have_been_through_a_data_frame(string name, string before, string after) =>
        Assert.Equal(Reading.Of(Samples.Text(name)).Only,
            Reading.Of(Samples.Text(name).Replace(before, after, StringComparison.Ordinal), Reading.Defaults).Only);

    [Fact]
    public void Scamper_keeps_the_silent_hops_at_the_end() =>
        Assert.Equal("* *", Reading.Of(
            """{"type":"trace","src":"192.0.2.7","dst":"203.0.113.9","start":{"sec":1714618800},"hop_count":2}""").Only.Path.ToString());
}
