using System.Text;
using Empathy.Formats;

namespace Empathy.Tests.FileFormats;

public class TargetNameTests
{
    private const string Name = "www.example.net";
    private const string Hops = " 1  192.0.2.1  1.0 ms\n 2  203.0.113.9  2.0 ms\n";
    private const string TracertHops = "  1     1 ms     1 ms     1 ms  192.0.2.1\n  2     2 ms     2 ms     2 ms  203.0.113.9\n";

    [Theory]
    [InlineData($"traceroute to WWW.example.net. (203.0.113.9), 30 hops max\n{Hops}")]
    [InlineData($"Tracing route to {Name} [203.0.113.9]\nover a maximum of 30 hops:\n\n{TracertHops}")]
    [InlineData($"Routenverfolgung zu {Name} [203.0.113.9]\nüber maximal 30 Hops:\n\n{TracertHops}")]
    [InlineData($"$ tracepath -n {Name}\n 1?: [LOCALHOST] pmtu 1500\n 1:  192.0.2.1  1.0ms\n 2:  203.0.113.9  2.0ms reached\n")]
    [InlineData($"Nmap scan report for {Name} (203.0.113.9)\nTRACEROUTE (using proto 1/icmp)\nHOP RTT ADDRESS\n1   1.00 ms 203.0.113.9\n")]
    [InlineData($"ComputerName : {Name}\nRemoteAddress : 203.0.113.9\nTraceRoute : 203.0.113.9\n")]
    [InlineData($"target,target_ip,hop,address\n{Name},203.0.113.9,1,203.0.113.9\n")]
    [InlineData($"destination,hop,address\n{Name} (203.0.113.9),1,203.0.113.9\n")]
    [InlineData($"MTR.0.95,1714608000,OK,{Name},1,203.0.113.9,0.00,10,0,1.5,1.6,1.1,2.1,0.3\n")]
    [InlineData("""{"report":{"mtr":{"src":"a","dst":"www.example.net"},"hubs":[{"count":1,"host":"203.0.113.9"}]}}""")]
    [InlineData("""{"source":"a","destination":"203.0.113.9","target":"www.example.net","time":1,"hops":["203.0.113.9"]}""")]
    [InlineData("""{"source":"a","destination":"203.0.113.9","target":"www\u002eexample.net","time":1,"hops":["203.0.113.9"]}""")]
    [InlineData("""
        {"prb_id":1,"type":"traceroute","timestamp":1,"dst_addr":"203.0.113.9","dst_name":"www.example.net",
        "result":[{"hop":1,"result":[{"from":"203.0.113.9","rtt":1}]}]}
        """)]
    [InlineData("""
        {"prb_id":1,"timestamp":1,"addr":"203.0.113.9","name":"www.example.net","result":[{"hop":1,"result":[{"from":"203.0.113.9"}]}]}
        """)]
    [InlineData("""{"info":{"target":{"ip":"203.0.113.9","hostname":"www.example.net"}},"hops":[{"ttl":1,"hosts":[{"ip":"203.0.113.9"}]}]}""")]
    [InlineData("""
        {"destination_ip":"203.0.113.9","destination_name":"www.example.net","hops":[{"hop":1,"probes":[{"ip":"203.0.113.9","rtt":1}]}]}
        """)]
    [InlineData("""
        {"type":"traceroute","target":"www.example.net","createdAt":"2024-05-02T00:00:00Z",
        "results":[{"result":{"resolvedAddress":"203.0.113.9","hops":[{"resolvedAddress":"203.0.113.9"}]}}]}
        """)]
    [InlineData("""{"test":{"spec":{"dest":"www.example.net"}},"result":{"paths":[[{"ip":"203.0.113.9"}]]}}""")]
    public void The_name_that_was_asked_for_is_kept_beside_the_address(string text)
    {
        var traceroute = Reading.Of(text).Only;
        Assert.Equal(("203.0.113.9", Name), (traceroute.Pair.Destination, traceroute.Pair.TargetName));
        Assert.True(traceroute.Path.Contains(traceroute.Pair.Target));
    }

    [Fact]
    public void Plain_output_carries_names_and_failed_runs()
    {
        var named = new Pair("milan", "203.0.113.9").WithTargetName(Name);
        Traceroute[] written =
        [
            new(named, Reading.Utc("2024-05-02 00:00"), TracePath.Parse("192.0.2.1 203.0.113.9")),
            new(named, Reading.Utc("2024-05-02 00:05"), TracePath.Empty),
            new(new Pair("milan", Name), Reading.Utc("2024-05-02 00:10"), TracePath.Empty),
        ];
        using var stream = new MemoryStream();
        using (var writer = new PlainWriter(stream))
        {
            Array.ForEach(written, writer.Write);
        }

        Assert.Contains($"\"target\":\"{Name}\"", Encoding.UTF8.GetString(stream.ToArray()), StringComparison.Ordinal);
        Assert.Equal(written, Reading.Of(stream.ToArray()).Traceroutes);
    }

    [Theory]
    [InlineData("C:\\>tracert 203.0.113.9\n", "")]
    [InlineData("", $"2024-05-02T04:00:00Z\nTracing route to 203.0.113.9 over a maximum of 30 hops\n{TracertHops}")]
    [InlineData("", $"Tracing route to {Name} [203.0.113.10]\n{TracertHops}")]
    public void The_reverse_name_that_tracert_prints_is_no_target(string before, string after)
    {
        var reading = Reading.Of($"{before}Tracing route to {Name} [203.0.113.9]\n{TracertHops}{after}");
        Assert.NotEmpty(reading.Traceroutes);
        Assert.All(reading.Traceroutes, traceroute => Assert.Null(traceroute.Pair.TargetName));
    }

    [Theory]
    [InlineData(Name, "192.0.2.1 192.0.2.2 203.0.113.10", true)]
    [InlineData(Name, "192.0.2.1 192.0.2.2 edge7.cdn.example", true)]
    [InlineData(Name, "192.0.2.1 ???", false)]
    [InlineData(Name, "192.0.2.1 192.0.2.2", false)]
    [InlineData(Name, "192.0.2.1 192.0.2.7 192.0.2.7", false)]
    [InlineData(Name, "", false)]
    [InlineData("203.0.113.9", "192.0.2.1 192.0.2.2 edge7.cdn.example", true)]
    [InlineData("203.0.113.9", "192.0.2.1 gateway.example ???", false)]
    public void A_run_of_mtr_stays_in_its_pair_and_arrives_only_if_it_did(string destination, string hops, bool arrives)
    {
        var runs = MtrLog(destination, "192.0.2.1 192.0.2.2 203.0.113.9", hops);
        Assert.Equal(runs[0].Pair.Tracked, runs[1].Pair.Tracked);
        Assert.Equal([true, arrives], runs.Select(run => run.Path.Contains(run.Pair.Target)));
    }

    [Fact]
    public void Runs_to_a_name_over_IPv6_are_one_pair_even_when_read_apart() => Assert.Equal(
        MtrLog(Name, "2001:db8::1 2001:db8::9")[0].Pair.Tracked, MtrLog(Name, "2001:db8::1 ???")[0].Pair.Tracked);

    [Fact]
    public void Hops_that_lose_their_names_while_reverse_DNS_fails_are_the_same_hops()
    {
        const string Addresses = "192.168.1.1 192.0.2.2 203.0.113.9";
        var runs = MtrLog(Name, $"_gateway core.example {Name}", Addresses, "_gateway ???");
        Assert.Equal([Addresses, Addresses, "192.168.1.1 *"], runs.Select(run => run.Path.ToString()));
        Assert.Single(runs.DistinctBy(run => run.Pair));
    }

    [Fact]
    public void The_name_is_shown_unless_a_file_gives_a_better_one()
    {
        var pair = PairDocument.Of(new Pair("milan", "203.0.113.9").WithTargetName(Name));
        var names = new NameBook(NameTable.Empty);
        names.AddHostNames([new("203.0.113.9", "edge7.cdn.example")]);
        Assert.Equal((Name, Name), (pair.Target, names.Name(pair).DestinationName));
    }

    private static Traceroute[] MtrLog(string destination, params string[] paths) => Reading.Of(string.Concat(paths.Select((path, run) =>
    {
        var hubs = path.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select((host, i) => $$"""{"count":{{i + 1}},"host":"{{host}}"}""");
        var report = $$"""{"mtr":{"src":"a","dst":"{{destination}}"},"hubs":[{{string.Join(',', hubs)}}]}""";
        return $"2024-05-02T00:0{run}:00Z\n{{\"report\":{report}}}\n";
    }))).Traceroutes;
}
