using System.Text;
using System.Text.RegularExpressions;

namespace Empathy.Tests.FileFormats;

/// <summary>Timings are written here as "time/loss" for each hop.</summary>
public sealed class HopTimingTests
{
    private const string Plain = """{"source":"a","destination":"b","time":1,"hops":["192.0.2.1",null,"b"]""";

    public static TheoryData<string> JsonSamples =>
        [.. Samples.TextNames.Where(name => Regex.IsMatch(Samples.Text(name), "(?i)\"(rtt|avg)\"\\s*:"))];

    [Theory]
    [InlineData(""","rtts":[0.412,null,12],"loss":[0.3333,1,0]}""")]
    [InlineData(""","rtts":[0.412,null,599999.5]}""")]
    [InlineData("}")]
    public void Convert_keeps_the_timings_of_plain_input(string end) =>
        Assert.Equal([Plain + end], CommandLine.Pipe(Encoding.UTF8.GetBytes(Plain + end), "convert", "-").Lines);

    [Theory]
    [MemberData(nameof(JsonSamples))]
    public void A_time_that_is_null_is_unknown_in_every_format(string name)
    {
        var withNulls = Regex.Replace(Samples.Text(name), """(?i)("(rtt|best|avg|last)"\s*:\s*)("[^"]*"|[0-9.]+)""", "$1null");

        var traceroute = Reading.Of(withNulls).Only;

        Assert.Null(traceroute.Rtt);
        Assert.All(traceroute.Timings.ToArray(), hop => Assert.Null(hop.Rtt));
    }

    [Theory]
    [InlineData(""","rtts":[1,null,-2]}""", "the time of hop 3 is not a number")]
    [InlineData(""","rtts":[1e9,null,2]}""", "the time of hop 1 is not a number")]
    [InlineData(""","rtts":[1,"slow",2]}""", "the time of hop 2 is not a number")]
    [InlineData(""","rtts":[1,null,2],"loss":[0,100,0]}""", "the loss of hop 2 is not a share")]
    [InlineData(""","rtts":[1,2]}""", "\"rtts\" must be a list as long")]
    [InlineData(""","rtts":[1,null,2],"loss":0.5}""", "\"loss\" must be a list as long")]
    public void Nonsense_costs_the_timings_and_is_counted_but_is_no_failure(string end, string cause)
    {
        var result = CommandLine.Pipe(Encoding.UTF8.GetBytes($"{Plain}}}\n{Plain}{end}\n"), "convert", "-", "--strict");
        Assert.Equal(0, result.ExitCode);
        Assert.Equal([Plain + "}", Plain + "}"], result.Lines);
        Assert.Contains("Dropped the hop timings of 1 traceroute,", result.Error, StringComparison.Ordinal);
        Assert.Contains($":2: {cause}", result.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("""{"from":"a","rtt":2.5},{"from":"b","rtt":1.25},{"from":"a","rtt":10}""", "/ 1.25/0")]
    [InlineData("""{"x":"*"},{"from":"a","rtt":2},{"from":"c","late":1},{"from":"a","dup":true,"rtt":1}""", "/ 2/0.5")]
    [InlineData("""{"x":"*"},{"x": "*"}""", "/ /1")]
    [InlineData("""{"error":"sendto failed"},{"from":"a"}""", "/ /0")]
    [InlineData("""{"from":"a","rtt":2},{"from":"a","rtt":4294967.295}""", "")]
    public void Atlas_counts_timeouts_but_not_late_or_repeated_replies(string replies, string timings)
    {
        var record = $$"""{"type":"traceroute","prb_id":1,"dst_addr":"b","timestamp":1,"result":[{"hop":2,"result":[{{replies}}]}]}""";
        Assert.Equal(timings, Reading.Of(record).Only.Timings.ToString());
    }

    [Theory]
    [InlineData("linux.txt", "0.391/0 /1 4.102/0.3333 9.4/0")]
    [InlineData("cisco.txt", "0/0 /1 4/0.3333 9/0.3333")]
    [InlineData("tracert.txt", "1/0 /1 4/0.3333 9/0.3333")]
    [InlineData("paris.txt", "0.246/0 /1 4.001/0 9.4/0")]
    [InlineData("pscheduler.txt", "0.4/0 /1 4.1/0 9.5/0")]
    [InlineData("tracepath.txt", "0.398/ /1 4.102/ 9.5/")]
    [InlineData("junos.xml", "0.4/0 /1 4.1/0 9.5/0")]
    [InlineData("mtr-report.txt", "0.4/0 /1 4/0.333 9.1/0")]
    [InlineData("mtr-raw.txt", "0.4/0 /1 4.1/0 9.5/0")]
    [InlineData("mtr.csv", "0.2/0 /1 2.05/0 4.75/0")]
    [InlineData("mtr.json", "0.4/ /1 4.1/ 9.5/")]
    [InlineData("mtr.xml", "0.3/0 /1 4/0.1 9.1/0")]
    [InlineData("mikrotik.txt", "0.3/0 /1 4/0.33 9.1/0")]
    [InlineData("nexttrace.txt", "0.39/0 /1 4.1/0.3333 9.4/0")]
    [InlineData("nmap.txt", "0.41/ /1 4.1/ 9.5/")]
    [InlineData("pathping.txt", "0/0 /1 4/0.05 9/0.02")]
    [InlineData("test-connection.txt", "0/0 /1 4/0 9/0.3333")]
    [InlineData("test-netconnection.txt", "/ /1 / 9/")]
    [InlineData("trippy.csv", "0.3/0 /1 4/0.1 9.1/0")]
    [InlineData("trippy.json", "0.3/0 /1 4/0.1 9.1/0")]
    [InlineData("napalm.json", "0.4/0 /1 4.1/0.5 9.5/0")]
    [InlineData("jc.json", "0.4/0 /1 4.1/0 9.5/0")]
    [InlineData("hops.csv", "0.4/ /1 4.1/0.5 9.5/")]
    [InlineData("winmtr.txt", "0/0 /1 4/0 9/0")]
    public void A_tool_gives_its_fastest_reply_and_its_loss(string name, string timings) =>
        Assert.Equal(timings, Reading.Of(Samples.Bytes(name)).Only.Timings.ToString());

    [Theory]
    [MemberData(nameof(EveryFormatTests.All), MemberType = typeof(EveryFormatTests))]
    public void Convert_keeps_the_timings_of_every_format(string name)
    {
        var timings = Reading.Of(Samples.Bytes(name)).Only.Timings;
        var converted = CommandLine.Pipe(Samples.Bytes(name), "convert", "-", "--source", "milan", "--time", "2024-05-02T03:00:00Z");
        Assert.Equal(timings, Reading.Of(converted.Output).Only.Timings);
        Assert.Equal(name == "plain.jsonl", timings.ToArray().LastOrDefault().Rtt is null);
    }

    [Theory]
    [InlineData("linux.txt", "4.102", "-4.102")]
    [InlineData("linux.txt", "4.102", "4294967.295")]
    [InlineData("mtr-report.txt", "33.3%", "333.3%")]
    [InlineData("mtr-raw.txt", "4100", "-4100")]
    [InlineData("mtr.json", "4.1", "\"slow\"")]
    public void A_nonsensical_figure_in_a_tool_s_output_costs_only_the_timings(string name, string figure, string nonsense)
    {
        var text = Samples.Text(name).Replace(figure, nonsense, StringComparison.Ordinal);
        var result = CommandLine.Pipe(text, "convert", "-", "--strict", "--source", "milan", "--time", "2024-05-02T03:00:00Z");
        var traceroute = Reading.Of(result.Output).Only;
        Assert.Equal((0, Samples.Path, true), (result.ExitCode, traceroute.Path.ToString(), traceroute.Timings.IsEmpty));
        Assert.Contains("Dropped the hop timings of 1 traceroute,", result.Error, StringComparison.Ordinal);
    }
}
