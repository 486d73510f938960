namespace Empathy.Tests.FileFormats;

public class FailedRunTests
{
    private const string Name = "www.example.net";
    private const string Header = "traceroute to 203.0.113.9 (203.0.113.9), 30 hops max\n";

    [Theory]
    [InlineData($"{Header}connect: Network is unreachable\n", "203.0.113.9")]
    [InlineData($"{Header}  1  traceroute: sendto: Network is unreachable\n", "203.0.113.9")]
    [InlineData($"{Header}traceroute: sendto: No route to host\n 1 traceroute: wrote 203.0.113.9 52 chars, ret=-1\n *\n", "203.0.113.9")]
    [InlineData("traceroute: can't connect to remote host (203.0.113.9): Network is unreachable\n", "203.0.113.9")]
    [InlineData("2024-05-02T00:00:00Z to: 203.0.113.9\nmtr: udp socket connect failed: Network is unreachable\n", "203.0.113.9")]
    [InlineData("$ tracepath 203.0.113.9\n 1:  send failed\n     Resume: pmtu 65535\n", "203.0.113.9")]
    [InlineData("Tracing route to 203.0.113.9 over a maximum of 30 hops\n\n  1  Transmit error: code 1231.\n", "203.0.113.9")]
    [InlineData($"{Name}: Temporary failure in name resolution\nCannot handle \"host\" cmdline arg `{Name}' on position 1\n", Name)]
    [InlineData("intranet: Name or service not known\nCannot handle \"host\" cmdline arg `intranet' on position 1\n", "intranet")]
    [InlineData($"2024-05-02T00:00:00+0000 milan trace[8]: {Name}: Name or service not known\n", Name)]
    [InlineData($"mtr: Failed to resolve host: {Name}: Temporary failure in name resolution\n", Name)]
    [InlineData($"tracepath: {Name}: Temporary failure in name resolution\n", Name)]
    [InlineData($"traceroute: unknown host {Name}\n", Name)]
    [InlineData($"traceroute: bad address '{Name}'\n", Name)]
    [InlineData($"Unable to resolve target system name {Name}.\n", Name)]
    [InlineData($"Failed to resolve \"{Name}\".\n", Name)]
    [InlineData("""{"prb_id":1,"type":"traceroute","timestamp":1,"dst_name":"www.example.net","result":[{"error":"no answer"}]}""", Name)]
    [InlineData("""{"prb_id":1,"type":"traceroute","timestamp":1,"dst_addr":"203.0.113.9","result":[{"hop":1,"error":"x"}]}""", "203.0.113.9")]
    [InlineData("""{"test":{"spec":{"dest":"www.example.net"}},"result":{"succeeded":false,"error":"Unable to resolve it"}}""", Name)]
    [InlineData("""
        {"type":"mtr","target":"www.example.net","createdAt":"2024-05-02T00:00:00Z",
        "results":[{"result":{"status":"failed","rawOutput":"queryA ENOTFOUND www.example.net"}}]}
        """, Name)]
    public void A_run_without_a_route_or_a_DNS_answer_has_an_empty_path(string text, string destination)
    {
        var traceroute = Reading.Of(text).Only;
        Assert.Equal((destination, null, 0), (traceroute.Pair.Destination, traceroute.Pair.TargetName, traceroute.Path.Length));
    }

    [Theory]
    [InlineData($"ping: {Name}: Temporary failure in name resolution")]
    [InlineData("sudo: unable to resolve host milan: Name or service not known")]
    [InlineData("connect: Network is unreachable")]
    public void The_errors_of_other_programs_are_no_runs(string line) =>
        Assert.Equal("203.0.113.9", Reading.Of($"{Header} 1  203.0.113.9  1.0 ms\n{line}\n").Only.Path.ToString());

    [Theory]
    [InlineData("""{"report":{"mtr":{"src":"home","dst":"www.example.net"},"hubs":[{"count":1,"host":"203.0.113.9"}]}}""")]
    [InlineData("""{"report":{"mtr":{"src":"home","dst":"www.example.net"},"hubs":[{"count":1,"host":"2001:db8::9"}]}}""")]
    [InlineData("HOST: home  Loss%   Snt   Last   Avg\n  1.|-- 203.0.113.9   0.0%    10    1.5   1.6")]
    public void An_error_that_names_neither_end_belongs_to_the_pair_of_the_other_runs(string run)
    {
        var reading = Reading.Of($"2024-05-02T00:00:00Z\n{run}\n2024-05-02T00:05:00Z\nmtr: udp socket connect failed: Network is unreachable\n");
        Assert.Equal([1, 0], reading.Traceroutes.Select(traceroute => traceroute.Path.Length));
        Assert.Single(reading.Traceroutes.DistinctBy(traceroute => traceroute.Pair.Tracked));
    }

    [Fact]
    public void An_Atlas_result_without_an_address_stays_in_its_IPv6_pair()
    {
        const string Start = """{"prb_id":1,"msm_id":2,"af":6,"type":"traceroute","timestamp":1,"dst_name":"www.example.net","result":[]""";
        var runs = Reading.Of($"{Start}}}\n{Start},\"dst_addr\":\"2001:db8::9\"}}\n").Traceroutes;
        Assert.Equal(runs[0].Pair.Tracked, runs[1].Pair.Tracked);
    }
}
