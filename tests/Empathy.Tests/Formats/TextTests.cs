using System.Text;
using Empathy.Formats;

namespace Empathy.Tests.FileFormats;

public sealed class TextTests
{
    private const string Header = "traceroute to 203.0.113.9 (203.0.113.9), 30 hops max, 60 byte packets\n";

    [Theory]
    [InlineData(" 1  a.example (192.0.2.1)  1.0 ms b.example (192.0.2.2)  1.1 ms  1.2 ms", "192.0.2.2|192.0.2.1")]
    [InlineData(" 1  192.0.2.1  1.0 ms 192.0.2.2  1.1 ms 192.0.2.1  1.2 ms", "192.0.2.1|192.0.2.2")]
    [InlineData(
        " 1  [AS64500] a.example (192.0.2.1)  1.0 ms\n    [AS0] 192.0.2.2 (192.0.2.2)  1.1 ms  1.2 ms\n 2  * * *", "192.0.2.2|192.0.2.1 *")]
    [InlineData(" 1  192.0.2.1 (192.0.2.1) [AS64500/AS64501]  1.0 ms 192.0.2.2 (192.0.2.2) [*]  1.1 ms", "192.0.2.1|192.0.2.2")]
    public void Several_addresses_bare_addresses_continuation_lines_and_AS_tags_go_to_the_right_hop(string hops, string path) =>
        Assert.Equal(path, Reading.Of($"{Header}{hops}\n").Only.Path.ToString());

    [Theory]
    [InlineData(" 1  192.0.2.1  1.0 ms !H  1.1 ms !<10> * ", "192.0.2.1")]
    [InlineData(" 1 192.0.2.1 !H  *  !H", "192.0.2.1")]
    [InlineData(" 1  a.example (192.0.2.1) <MPLS:L=16,E=0,S=1,T=1>  1.0 ms '-3' F=1500", "192.0.2.1")]
    [InlineData(" 1   (192.0.2.1)  1,5 ms", "192.0.2.1")]
    [InlineData(" 1  192.0.2.1 (a.example)  1.0ms  1.1ms", "192.0.2.1")]
    [InlineData(" 1  fe80::1%eth0 (fe80::1%eth0)  1.0 ms\n 2  2001:DB8:0::1  2.0 ms", "fe80::1 2001:db8::1")]
    [InlineData(" 1  hidden (x.x.x.x)  1.0 ms\n 2  192.0.2.2  2.0 ms", "* 192.0.2.2")]
    [InlineData(" 1  Router.Example  1.0 ms", "router.example")]
    [InlineData(" 0  192.0.2.7  0.1 ms\n 3  192.0.2.1  1.0 ms", "* * 192.0.2.1")]
    [InlineData(" 1  192.0.2.1  1.0 ms\n 1  192.0.2.2  1.0 ms  1.1 ms", "192.0.2.2|192.0.2.1")]
    [InlineData(" 1  192.0.2.1  1.0 ms\n 2  * *^C", "192.0.2.1 *")]
    [InlineData("  1    <1 ms    <1 ms    <1 ms  192.0.2.1\n  2  a.example [192.0.2.2]  reports: Destination net unreachable.",
        "192.0.2.1 192.0.2.2")]
    [InlineData("  1    <1 ms    <1 ms    <1 ms  192.0.2.1\n  2     *     192.0.2.2  reports: Destination host unreachable.",
        "192.0.2.1 192.0.2.2")]
    [InlineData(" 1  192.0.2.1  1.0 ms\n2 packets transmitted, 2 received, 0% packet loss, time 1001ms\n"
        + "rtt min/avg/max/mdev = 1.0/1.0/1.0/0.0 ms", "192.0.2.1")]
    public void Reads_the_oddities_of_hop_lines(string hops, string path) =>
        Assert.Equal(path, Reading.Of($"{Header}{hops}\n").Only.Path.ToString());

    [Theory]
    [InlineData(850, "Routenverfolgung zu 203.0.113.9 über maximal 30 Hops", "ms", "Zeitüberschreitung der Anforderung.")]
    [InlineData(1252, "Détermination de l'itinéraire vers example.net [203.0.113.9]\r\navec un maximum de 30 sauts\u00a0:", "ms",
        "Délai d'attente de la demande dépassé.")]
    [InlineData(866, "Трассировка маршрута к example.net [203.0.113.9]\r\nс максимальным числом прыжков 30:", "мс",
        "Превышен интервал ожидания для запроса.")]
    [InlineData(936, "通过最多 30 个跃点跟踪到 203.0.113.9 的路由", "毫秒", "请求超时。")]
    [InlineData(932, "example.net [203.0.113.9] へのルートをトレースしています\r\n経由するホップ数は最大 30 です:", "ms", "要求がタイムアウトしました。")]
    [InlineData(949, "최대 30홉 이상의 203.0.113.9(으)로 가는 경로 추적", "ms", "요청 시간이 만료되었습니다.")]
    public void Reads_tracert_in_any_language(int codePage, string header, string unit, string timeout)
    {
        var text = $"C:\\>tracert example.net\r\n\r\n{header}\r\n\r\n  1    <1 {unit}    <1 {unit}    <1 {unit}  192.0.2.1\r\n"
            + $"  2     *        *        *     {timeout}\r\n"
            + $"  3     4 ms     *       <1 {unit}  core.example.net [198.51.100.1]\r\n  4     *        *        *     {timeout}\r\n";
        foreach (var encoding in new[] { CodePagesEncodingProvider.Instance.GetEncoding(codePage)!, Encoding.UTF8, Encoding.Unicode })
        {
            var traceroute = Reading.Of(encoding.GetBytes(text)).Only;
            Assert.Equal(("203.0.113.9", "192.0.2.1 * 198.51.100.1 *"), (traceroute.Pair.Destination, traceroute.Path.ToString()));
        }
    }

    [Fact]
    public void Reads_what_PowerShell_appended_to_a_file_of_another_encoding()
    {
        var text = Samples.Text("tracert.txt");
        Assert.Equal(
            [Samples.Path, Samples.Path], Reading.Of([.. Encoding.ASCII.GetBytes(text), .. Encoding.Unicode.GetBytes(text)]).Paths);
    }

    [Fact]
    public void Runs_that_failed_have_no_hops_and_the_rest_is_read()
    {
        var reading = Reading.Of(
            $"{Header}connect: Network is unreachable\nexample.net: Name or service not known\n{Samples.Text("linux.txt")}");
        Assert.Equal(["", "", Samples.Path], reading.Paths);
    }

    [Fact]
    public void A_run_without_a_header_does_not_take_the_destination_of_the_one_before()
    {
        var reading = Reading.Of($"{Samples.Text("linux.txt")} 1  192.0.2.1  1.0 ms\n 2  192.0.2.2  2.0 ms\n");
        Assert.Equal(["203.0.113.9", "192.0.2.2"], reading.Traceroutes.Select(traceroute => traceroute.Pair.Destination));
        Assert.Contains("--destination", Assert.Single(reading.Notes).Text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("noc@milan:~$ tracepath -n 203.0.113.9\n", null)]
    [InlineData("$ mtr -r 203.0.113.9 -a 192.0.2.7\n", null)]
    [InlineData("2024-05-02T03:00:00Z to: 203.0.113.9\n", null)]
    [InlineData("", "203.0.113.9")]
    public void An_unreached_destination_comes_from_the_command_the_date_line_or_the_option(string before, string? option)
    {
        var reading = Reading.Of($"{before} 1:  192.0.2.1  0.4ms\n 2:  no reply\n", Reading.Defaults with { Destination = option });
        Assert.Equal(("203.0.113.9", null), (reading.Only.Pair.Destination, reading.Only.Rtt));
        Assert.Empty(reading.Notes);
    }

    [Fact]
    public void Tracepath_puts_a_late_reply_at_its_own_hop_and_ranks_a_size_complaint_last() =>
        Assert.Equal(
            "192.0.2.1 192.0.2.2|192.0.2.1 192.0.2.3 *",
            Reading.Of(" 1?: [LOCALHOST] pmtu 1500\n 1:  192.0.2.1 0.4ms\n 2:  192.0.2.1 0.4ms pmtu 1480\n 2:  192.0.2.2 1.4ms\n 3: "
                + " no reply\n 4:  no reply\n 3:  192.0.2.3 9000.1ms\n", Reading.Defaults with { Destination = "203.0.113.9" })
                .Only.Path.ToString());

    [Theory]
    [InlineData("HOST: milan  Loss% Snt Last Avg\n  1.|-- 192.0.2.1  0.0% 3 1.0 1.0\n    |  `|-- 192.0.2.2\n    |  |+-- [MPLS: "
        + "Lbl 16 Exp 0]\n  2.|-- 203.0.113.9  0.0% 3 1.0 1.0\n")]
    [InlineData(" Host  Loss% Snt Last Avg\n 1. 192.0.2.1  0.0% 3 1.0 1.0\n    192.0.2.2\n 2. 203.0.113.9  0.0% 3 1.0 1.0\n")]
    [InlineData("MTR.0.85;1714618800;OK;203.0.113.9;1;192.0.2.1;400\nMTR.0.85;1714618800;OK;203.0.113.9;1;192.0.2.2;400\n"
        + "MTR.0.85;1714618800;OK;203.0.113.9;2;203.0.113.9;900\n")]
    public void Mtr_can_list_several_hosts_at_a_hop(string text) =>
        Assert.Equal("192.0.2.1|192.0.2.2 203.0.113.9", Reading.Of(text).Only.Path.ToString());

    [Fact]
    public void A_run_past_a_limit_is_refused_and_the_next_is_read()
    {
        string[] runs =
        [
            $"{Header} 256  192.0.2.1  1.0 ms\n", $"{Header} 1  {new string('a', 300)}  1.0 ms\n",
            $"{Header} 1  192.0.2.1 {new string(' ', 70_000)}1.0 ms\n",
        ];
        var reading = Reading.Of(string.Concat(runs) + Samples.Text("linux.txt"), Reading.Defaults with { MaxRecordBytes = 40_000 });
        Assert.Equal([Samples.Path], reading.Paths);
        Assert.Equal([(1, SkipReason.TooLarge), (3, SkipReason.TooLarge), (5, SkipReason.TooLarge)],
            reading.Skipped.Select(record => ((int)record.Line, record.Reason)));
    }
}
