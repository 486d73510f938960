using System.Text.RegularExpressions;

namespace Empathy.Formats;

/// <summary>Which column of a table holds what, going by its header. A column that is missing has the index -1.</summary>
internal sealed partial class HopColumns
{
    private const int MaxHeaderLength = 4000;

    private readonly string[] _titles;

    /// <summary>Each list of titles starts with the one that is preferred.</summary>
    private HopColumns(string[] cells, char separator)
    {
        (_titles, Separator) = (Array.ConvertAll(cells, Simplify), separator);
        Hop = Find("hopnumber hopno hopnum hopnr hopindex hopidx hop ttl probettl hopttl hopcount hopid hoppos step distance position #");
        Name = Find("hophostname hophost hopname hostname host addrs name rdns ptr");
        Address = Find("hopip hopaddress hopaddr hopipaddress ip ips ipaddress ipaddr address addr routerip router replyip replyaddr "
            + "replyaddress replyfrom replysrcaddr responder responderip gateway nodeip ipv4 ipv6");
        if (Address < 0 && Find("hop") is var hop and >= 0 && Find("hopnumber hopno hopnum hopindex ttl") is var number and >= 0)
        {
            (Hop, Address) = (number, hop);
        }

        Address = Address >= 0 ? Address : Name >= 0 ? Name : Find("from node");
        Source = Find("source src sourcename sourcehost srchost sourceip srcip sourceaddress sourceaddr srcaddr probeid prbid probename "
            + "vantagepoint vantage vp agent monitor origin from probesrcaddr site device client");
        Source = Source == Address ? -1 : Source;
        Probe = Find("probe ping attempt query try probenumber probeno");
        Destination = Find("targetip targetaddress targetaddr destinationip destinationaddress destinationaddr destip destaddr "
            + "dstip dstaddr probedstaddr destination dest dst target to targethost destinationhost dsthost dstname targetname");
        TargetName = Find(
            "targetname targethost targethostname dstname dsthost destinationname destinationhost target destination dest dst", Destination);

        // A "host" column before the hop number, in a table with another address column, is the source or the destination. For
        // mtr it is the destination.
        if (Find("host hostname") is var host and >= 0 && host < Hop && host != Address && (Source < 0 || Destination < 0))
        {
            var isSource = Source < 0 && (Destination >= 0 || _titles[host] == "hostname");
            (Source, Destination) = isSource ? (host, Destination) : (Source, host);
            Name = Name == host ? -1 : Name;
        }

        Series = Find("series msmid protocol proto method");
        RunId = Find("traceid tracerouteid runid measurementid testid run trace");
        Time = Find("timestamp timestamputc timestampms datetime datetimeutc ts starttime start startedat measuredat createdat "
            + "epoch epochms unixtime unixtimestamp timeutc utc time dateutc date");
        Date = Time >= 0 && _titles[Time] is "time" or "timeutc" or "starttime" ? Find("date dateutc day") : -1;
        Rtt = Find("rtt rttms hoprtt hoprttms latency latencyms delay delayms timems ms roundtriptime roundtriptimems responsetime");
        ProbeRtts = [.. Enumerable.Range(0, _titles.Length).Where(index => ProbeRtt().IsMatch(_titles[index]))];
        Best = Find("best bestms min minms minrtt minrttms rttmin rttminms minlatency");
        Mean = Find("avg avgms average mean avgrtt avgrttms rttavg rttavgms avglatency avglatencyms last");
        Loss = Find("loss% losspct losspercent packetloss% packetlosspct packetlosspercent loss packetloss lossrate");
        (Sent, Received) = (Find("sent snt"), Find("recv rcv received"));
    }

    public char Separator { get; }

    public int Count => _titles.Length;

    public int Time { get; }

    /// <summary>For a table that has the date and the time of day in two columns.</summary>
    public int Date { get; }

    public int Source { get; }

    /// <summary>Either the number of a probe within its hop, or the source.</summary>
    public int Probe { get; }

    public int Destination { get; }

    /// <summary>For a table that has both the address of the destination and the name that was asked for.</summary>
    public int TargetName { get; }

    public int Series { get; }

    public int RunId { get; }

    public int Hop { get; }

    public int Address { get; }

    public int Name { get; }

    public int Rtt { get; }

    /// <summary>As in rtt1, rtt2 and rtt3.</summary>
    public int[] ProbeRtts { get; }

    public int Best { get; }

    public int Mean { get; }

    public int Loss { get; }

    public int Sent { get; }

    public int Received { get; }

    public bool TimeIsUtc => Time >= 0 && _titles[Time].EndsWith("utc", StringComparison.Ordinal);

    public bool LossIsPercent => Loss >= 0 && _titles[Loss] is not ("loss" or "packetloss" or "lossrate");

    /// <summary>An error message if a required column is missing, or null.</summary>
    public string? Lack => (Hop < 0, Address < 0) switch
    {
        (true, true) => "the table has no hop column (hop or ttl) and no address column (address or ip)",
        (true, false) => "the table has no hop column; its title must be hop or ttl",
        (false, true) => "the table has no address column; its title must be address or ip",
        _ => null,
    };

    /// <summary>Null unless the line has enough known titles to be the header of a table of hops.</summary>
    public static HopColumns? Read(string line)
    {
        if (line.Length > MaxHeaderLength || !line.AsSpan().ContainsAny(",;\t|") || Value().IsMatch(line))
        {
            return null;
        }

        var separator = CsvLine.SeparatorOf(line, leastCells: 2);
        var columns = new HopColumns(CsvLine.Split(line, separator), separator);
        int[] main = [columns.Time, columns.Source, columns.Destination, columns.Hop, columns.Address, columns.Rtt];
        return main.Count(index => index >= 0) >= (columns.Hop >= 0 ? 2 : 3) ? columns : null;
    }

    /// <summary>"Hop #", "hop_" and "HOP" are the same title.</summary>
    private static string Simplify(string title) =>
        title == "#" ? title : string.Concat(title.Where(c => char.IsAsciiLetterOrDigit(c) || c == '%').Select(char.ToLowerInvariant));

    private int Find(string titles, int except = -1) =>
        titles.Split(' ').Select(title => Array.IndexOf(_titles, title)).FirstOrDefault(i => i >= 0 && i != except, -1);

    [GeneratedRegex("^(rtt|time|probe|latency|delay)[0-9]{1,2}(ms|rtt)?$", RegexOptions.ExplicitCapture)]
    private static partial Regex ProbeRtt();

    /// <summary>Matches part of an address or a time, which no header contains.</summary>
    [GeneratedRegex(@"[0-9][.:][0-9]")]
    private static partial Regex Value();
}
