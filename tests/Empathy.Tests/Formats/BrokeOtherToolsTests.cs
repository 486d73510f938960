using System.Text;
using System.Text.Json;
using Empathy.Formats;

namespace Empathy.Tests.FileFormats;

/// <summary>
/// Inputs on which other tools have failed. Crowded text lines are in <see cref="TextTests"/>, and a stream that stays open with no
/// results is among the tests of the Atlas client.
/// </summary>
public sealed class BrokeOtherToolsTests
{
    [Fact]
    public void An_Atlas_result_with_no_destination_address_is_a_failed_run_of_its_name()
    {
        var reading = Reading.Of(
            """{"type":"traceroute","prb_id":7,"dst_name":"example.net","timestamp":1714618800,"result":[{"error":"name resolution failed"}]}""");
        Assert.Equal(("example.net", TracePath.Empty), (reading.Only.Pair.Destination, reading.Only.Path));
    }

    [Fact]
    public void Err_may_be_a_number_and_edst_a_string() =>
        Assert.Equal(
            "192.0.2.1",
            Atlas(
                """{"hop":1,"result":[{"from":"192.0.2.1","err":5,"edst":"203.0.113.8","rtt":1.5},{"from":"192.0.2.1","err":"H"}]}""").Path.ToString());

    [Fact]
    public void Five_silent_hops_and_then_hop_255_are_a_gap()
    {
        var silence = string.Concat(Enumerable.Range(2, 5).Select(hop => $$"""{"hop":{{hop}},"result":[{"x":"*"}]},"""));
        var path = Atlas($$"""{"hop":1,"result":[{"from":"192.0.2.1"}]},{{silence}}{"hop":255,"result":[{"from":"203.0.113.9"}]}""").Path;
        Assert.Equal(("192.0.2.1 * * * * * 203.0.113.9", 1), (path.ToString(), TracePath.IndexOfGap(path.Hops)));
    }

    [Fact]
    public void A_hop_that_timed_out_is_silent_and_the_trace_is_kept()
    {
        Assert.Equal(
            "* 203.0.113.9", Atlas("""{"hop":1,"result":[{"x":"*"},{}]},{"hop":2,"result":[{"from":"203.0.113.9"}]}""").Path.ToString());
        Assert.Equal("* 203.0.113.9", Reading.Of(
            """[{"ts":1714618800,"val":[{"ttl":1,"success":0,"rtt":null},{"ttl":2,"ip":"203.0.113.9"}]}]""").Only.Path.ToString());
    }

    [Fact]
    public void An_old_mtr_document_with_unclosed_hubs_is_refused_and_the_rest_is_read()
    {
        const string Broken = "{\n  \"report\": {\n    \"mtr\": {\n      \"src\": \"milan\",\n      \"dst\": \"203.0.113.9\"\n    },\n"
            + "    \"hubs\": [  }\n}\n";
        var good = Samples.Text("mtr.json").Replace("\"count\": 1", "\"count\": \"1\"", StringComparison.Ordinal);
        var reading = Reading.Of($"1714618800\n{Broken}1714618860\n{good}1714618920\n{Broken}");
        Assert.Equal((Samples.Path, Reading.Utc("2024-05-02 03:01"), null),
            (Assert.Single(reading.Paths), reading.Traceroutes[0].Time, reading.Fault));
        Assert.Equal([SkipReason.Malformed, SkipReason.Malformed], reading.Skipped.Select(record => record.Reason));
        Assert.StartsWith("in:2: not valid JSON", reading.Skipped[0].ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void The_last_hop_at_the_maximum_TTL_is_not_the_destination()
    {
        var traceroute = Reading.Of(
            "traceroute to 203.0.113.9 (203.0.113.9), 2 hops max\n 1  192.0.2.1  1.0 ms\n 2  192.0.2.2  2.0 ms\n").Only;
        Assert.Equal(
            ("203.0.113.9", "192.0.2.1 192.0.2.2", null), (traceroute.Pair.Destination, traceroute.Path.ToString(), traceroute.Rtt));
    }

    [Fact]
    public void A_tracelb_with_no_nodes_is_counted_and_mapped_addresses_become_IPv4()
    {
        const string Ends = """ "version":"0.1","src":"::ffff:192.0.2.7","dst":"::ffff:203.0.113.9","start":{"sec":1714618800} """;
        var reading = Reading.Of(
            $$"""{"type":"tracelb",{{Ends}},"nodec":0}{"type":"trace",{{Ends}},"hops":[{"addr":"::ffff:192.0.2.1","probe_ttl":1}]}""");
        Assert.Equal("not a traceroute (tracelb)", Assert.Single(reading.Skipped).Reason.Name);
        Assert.Equal(("192.0.2.7 > 203.0.113.9", "192.0.2.1"), (Assert.Single(reading.Traceroutes).Pair.ToString(), reading.Paths[0]));
    }

    [Fact]
    public void Other_warts_records_are_skipped_by_length_and_counted_by_type()
    {
        var reading = Reading.Of([.. Warts.Record(7, 0x12, 0x05, 0, 6), .. Warts.Record(8), .. Warts.Record(99, new byte[200_000]),
            .. Samples.Bytes(Samples.WartsName)]);
        Assert.Equal([Samples.Path], reading.Paths);
        Assert.Equal(["not a traceroute (ping)", "not a traceroute (tracelb)", "not a traceroute (warts type 99)"],
            reading.Skipped.Select(record => record.Reason.Name));
    }

    [Fact]
    public void Every_bzip2_stream_is_read_from_a_pipe()
    {
        var stream = Packing.Pack("bzip2", Samples.Bytes("plain.jsonl"));
        var result = CommandLine.Pipe([.. stream, .. Packing.Pack("bzip2", []), .. stream, .. stream], "convert", "-");
        Assert.Equal((0, 3), (result.ExitCode, result.Lines.Length));
    }

    [Theory]
    [InlineData("paper")]
    [InlineData("robust")]
    public void One_address_at_two_hops_in_a_row_is_not_a_loop(string method) =>
        Assert.Equal(["10.9.0.3", "10.9.0.4"],
            Addresses(method, (_, round) => round < 3 ? [1, 2, 2, 3, 9] : [1, 2, 2, 4, 9]).Except(["10.9.0.2", "10.9.0.9"]));

    [Fact]
    public void Parallel_paths_of_different_length_are_aligned_by_address() =>
        Assert.Equal(["10.9.0.3", "10.9.0.4", "10.9.0.5"],
            Addresses("robust", (_, round) => round < 3 ? [1, 2, 3, 6, 7, 9] : [1, 2, 4, 5, 6, 7, 9]));

    [Fact]
    public void Per_packet_balancing_over_eight_routers_is_no_incident()
    {
        var random = new Random(8);
        var log = Log(60, 40, (_, _) => ["10.9.0.1  1.0 ms",
            string.Concat(Enumerable.Range(0, 3).Select(_ => $"10.9.1.{random.Next(8)}  2.0 ms ")), "10.9.0.9  3.0 ms"]);
        var result = CommandLine.Pipe(log, "analyze", "-", "--format", "jsonl");
        Assert.Equal((0, ""), (result.ExitCode, result.Output));
        Assert.Contains("2,400 traceroutes", result.Error, StringComparison.Ordinal);
    }

    private static Traceroute Atlas(string hops) =>
        Reading.Of($$"""{"type":"traceroute","prb_id":7,"dst_addr":"203.0.113.9","timestamp":1714618800,"result":[{{hops}}]}""").Only;

    /// <summary>The addresses of all events in a log in which 20 sources measure six times.</summary>
    private static string[] Addresses(string method, Func<int, int, int[]> path)
    {
        var log = Log(20, 6, (source, round) => [.. path(source, round).Select(router => $"10.9.0.{router}  1.0 ms")]);
        var events = CommandLine.Pipe(
            log, "analyze", "-", "--method", method, "--balancers", "off", "--show", "events", "--format", "jsonl").Records;
        return
        [
            .. events.SelectMany(report => report.GetProperty("addresses").Deserialize<string[]>()!).Distinct()
                .Order(StringComparer.Ordinal),
        ];
    }

    private static string Log(int sources, int rounds, Func<int, int, string[]> hops)
    {
        var log = new StringBuilder();
        foreach (var (round, source) in Enumerable.Range(0, rounds)
            .SelectMany(round => Enumerable.Range(0, sources).Select(source => (round, source))))
        {
            log.Append(null, $"{1714618800 + (round * 600) + source} from: host{source}\ntraceroute to 10.9.0.9 (10.9.0.9), 30 hops max\n")
                .AppendJoin("", hops(source, round).Select((hop, i) => $" {i + 1}  {hop}\n"));
        }

        return log.ToString();
    }
}
