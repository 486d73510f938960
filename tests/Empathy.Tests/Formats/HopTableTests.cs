using Empathy.Formats;

namespace Empathy.Tests.FileFormats;

public sealed class HopTableTests
{
    private const string Header = "time,source,destination,hop,address\n";

    [Theory]
    [InlineData("Timestamp;Probe;Target;Hop #;IP Address;RTT (ms)", "02.05.2024 03:00:00 UTC;milan;203.0.113.9;{0};{1};9,5")]
    [InlineData("ttl\thop_ip\tlatency\tdst_addr\tsrc\tts", "{0}\t{1}\t9.5 ms\t203.0.113.9\tmilan\t1714618800000")]
    [InlineData("\"Date\",\"Time (UTC)\",\"From\",\"To\",\"Hop\",\"Host\",\"Avg\"",
        "\"2024-05-02\",\"03:00\",milan,203.0.113.9,{0},\"{1}\",\"9,5\"")]
    [InlineData(",time,source,dest,ttl,hop,rtt1,rtt2", "7,1714618800.0,milan,203.0.113.9,{0}.0,{1},9.5,*")]
    [InlineData("| time | source | target | hop | ip | rtt |\n|---|---|---|---|---|---|",
        "| 1714618800 | milan | 203.0.113.9 | {0} | {1} | 9.5 |")]
    public void Titles_and_separators_may_vary(string header, string row)
    {
        var rows = Samples.Path.Split(' ').Select((hop, i) => string.Format(null, row, i + 1, hop));
        var read = Reading.Of($"Export of the routes\n{header}\n{string.Join('\n', rows)}\n", new ReadOptions()).Only;
        Assert.Equal(("milan > 203.0.113.9", Reading.Defaults.Time!.Value, Samples.Path, (float?)9.5f),
            (read.Pair.ToString(), read.Time, read.Path.ToString(), read.Timings.ToArray()[3].Rtt));
    }

    [Theory]
    [InlineData("00,a,1,A 00,b,1,C 00,a,2,B 00,b,2,D", "a:A B,b:C D")]
    [InlineData("00,a,1,A 30,a,1,C 00,a,2,B 30,a,2,D", "a:A B,a:C D")]
    [InlineData("00,a,2,B 00,a,1,A", "a:A B")]
    [InlineData("00,a,1,A 01,a,2,B 30,a,1,C 31,a,2,D", "a:A B,a:C D")]
    [InlineData("31,a,2,D 30,a,1,C 01,a,2,B 00,a,1,A", "a:C D,a:A B")]
    [InlineData("00,a,0,A 00,a,1,B", "a:A B")]
    [InlineData("00,a,1,A ,,2,B 30,b,1,C ,,3,D", "a:A B,b:C * D")]
    public void Rows_find_their_run_in_any_order(string rows, string runs)
    {
        var lines = rows.Split(' ').Select(row => row[0] == ',' ? row : $"17146188{row}");
        var reading = Reading.Of($"time,source,hop,host\n{string.Join('\n', lines)}\n", Reading.Defaults with { Destination = "z" });
        Assert.Equal(runs, string.Join(',', reading.Traceroutes.Select(t => $"{t.Pair.Source}:{t.Path}")));
    }

    [Theory]
    [InlineData("host,target,hop,ip", "a > b,c > b")]
    [InlineData("source,host,hop,ip", "a > b,c > b")]
    public void A_host_before_the_hop_number_is_an_end_of_the_run(string header, string pairs) => Assert.Equal(
        pairs, string.Join(',', Reading.Of($"{header}\na,b,1,192.0.2.1\nc,b,1,192.0.2.2\n").Traceroutes.Select(t => t.Pair.ToString())));

    [Fact]
    public void Line_breaks_in_cells_totals_and_decomposed_accents_change_nothing() => Assert.Equal(
        "192.0.2.1 192.0.2.2",
        Reading.Of("source,hop,note,ip\nzürich,1,\"one\ntwo\",192.0.2.1\nzu\u0308rich,2,,192.0.2.2\nTotal,3,,\n").Only.Path.ToString());

    [Fact]
    public void A_quote_that_is_not_closed_costs_its_run_and_no_other()
    {
        var reading = Reading.Of("source,hop,note,ip\na,1,,192.0.2.1\na,2,\"one,192.0.2.2\nb,1,,192.0.2.3\n");
        Assert.Equal(("192.0.2.3", 2), (Assert.Single(reading.Paths), Assert.Single(reading.Skipped).Line));
    }

    [Fact]
    public void Date_lines_give_each_run_of_trippy_its_time()
    {
        var table = Samples.Text("trippy.csv");
        var rows = table[(table.IndexOf('\n') + 1)..];
        var reading = Reading.Of($"1714618800\n{table}1714618860\n{table}1714618920\n{rows}", new ReadOptions { Source = "milan" });
        Assert.Equal([0, 1, 2], reading.Traceroutes.Select(traceroute => traceroute.Time.Minute));
    }

    [Theory]
    [InlineData("192.0.2.1:192.0.2.2", "192.0.2.1|192.0.2.2")]
    [InlineData("\"192.0.2.1, 192.0.2.2\"", "192.0.2.1|192.0.2.2")]
    [InlineData("2001:db8::1:2001:db8:5::2", "2001:db8::1|2001:db8:5::2")]
    [InlineData("a.example (192.0.2.1)", "192.0.2.1")]
    [InlineData("Request timed out.", "*")]
    public void A_cell_may_hold_several_addresses_a_name_or_a_mark(string cell, string hop) =>
        Assert.Equal(hop, Reading.Of($"{Header}1714618800,a,b,1,{cell}\n").Only.Path.ToString());

    [Theory]
    [InlineData("loss", "0.5", "1", "1/0.5 /1")]
    [InlineData("loss", "0.5", "100", "1/0.005 /1")]
    [InlineData("loss", "0.5%", "100%", "1/0.005 /1")]
    [InlineData("Loss %", "1", "", "1/0.01 /1")]
    [InlineData("loss", "much", "1", "")]
    public void Loss_is_a_share_or_in_percent(string title, string first, string second, string timings) =>
        Assert.Equal(timings, Reading.Of($"to,hop,ip,rtt,{title}\nb,1,192.0.2.1,1,{first}\nb,2,*,,{second}\n").Only.Timings.ToString());

    [Theory]
    [InlineData("time,source,destination,address\n1714618800,a,b,192.0.2.1", "no hop column")]
    [InlineData("time,source,destination,hop,rtt\n1714618800,a,b,1,5", "no address column")]
    [InlineData("source,destination,hop,address\na,b,1,192.0.2.1", "no time column")]
    [InlineData("time,destination,hop,address\n1714618800,b,1,192.0.2.1", "no source column")]
    [InlineData(Header + "45414.125,a,b,1,192.0.2.1", "the time '45414.125' is neither")]
    [InlineData(Header + "1.71462E+09,a,b,1,192.0.2.1", "the time '1.71462E+09' is neither")]
    [InlineData(Header + "2024-05-02 03:00,a,b,1,192.0.2.1", "--zone")]
    [InlineData(Header + "1714618800,a,b,1,192.0.2.1\n1714618800,a,b,two,192.0.2.2", "line 3 has no hop number")]
    [InlineData(Header + "1714618800,a,b,1,192.0.2.1\n1714618800,a,x,b,2,192.0.2.2", "line 3 has no hop number")]
    [InlineData(Header + "1714618800,a,b,1,192.0.2", "neither a unicast address nor a host name")]
    public void What_is_missing_or_wrong_is_named(string table, string message)
    {
        var result = CommandLine.Pipe(table + "\n", "convert", "-");
        Assert.Equal((1, ""), (result.ExitCode, result.Output));
        Assert.Contains(message, result.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(false, 24_000)]
    [InlineData(true, 0)]
    public void A_table_longer_than_what_is_held_gives_no_part_of_a_run(bool isSortedByHop, int whole)
    {
        var rows = Enumerable.Range(0, 24_000).SelectMany(run => Enumerable.Range(1, 3).Select(hop => (Run: run, Hop: hop)))
            .OrderBy(row => isSortedByHop ? row.Hop : 0).Select(row => $"{1714618800 + (row.Run * 600)},a,b,{row.Hop},h{row.Hop}\n");
        var reading = Reading.Of(Header + string.Concat(rows));
        Assert.Equal(Enumerable.Repeat("h1 h2 h3", whole), reading.Paths);
        Assert.Equal(isSortedByHop, reading.Skipped.Length > 0);
    }
}
