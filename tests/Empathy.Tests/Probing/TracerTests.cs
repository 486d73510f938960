using System.Net;
using Empathy.Probing;
using Microsoft.Extensions.Time.Testing;

namespace Empathy.Tests.Probing;

public sealed class TracerTests
{
    private const string Destination = "203.0.113.9";

    private static readonly Flow UsualFlow = Flow.Of(ProbeProtocol.Udp, IPAddress.Parse(Destination), number: 0);

    private readonly FakeTimeProvider _time = new();
    private readonly FakeNetwork _network;

    public TracerTests() => _network = new FakeNetwork(_time);

    [Fact]
    public void Each_hop_has_its_addresses_its_fastest_reply_and_its_loss()
    {
        var traceroute = Trace((ttl, i) => ttl switch
        {
            1 => new Answer("192.0.2.1", 3 - i),
            2 => null,
            3 => i == 1 ? null : new Answer($"192.0.2.{30 + i}", 8),
            _ => new Answer(Destination, 10 + (i * i), EndsPath: true),
        });

        Assert.Equal($"192.0.2.1 * 192.0.2.30|192.0.2.32 {Destination}", traceroute.Path.ToString());
        Assert.Equal("1/0 /1 8/0.3333 10/0", traceroute.Timings.ToString());
        Assert.Equal((11, UsualFlow.Port, 12), (traceroute.Rtt, traceroute.Flow, _network.SendTimes.Count));
    }

    [Fact]
    public void Five_silent_hops_end_the_path()
    {
        var traceroute = Trace((ttl, _) => ttl is 1 or 6 ? new Answer($"192.0.2.{ttl}", 1) : null);

        Assert.Equal(("192.0.2.1 * * * * 192.0.2.6 * * * * *", null), (traceroute.Path.ToString(), traceroute.Rtt));
    }

    [Fact]
    public void A_router_that_is_slow_to_report_a_dead_host_is_not_a_second_hop()
    {
        var traceroute = Trace((ttl, _) => ttl <= 2 ? new Answer($"192.0.2.{ttl}", 1) : new Answer("192.0.2.2", 3100, EndsPath: true));

        Assert.Equal(("192.0.2.1 192.0.2.2", "1/0 1/0"), (traceroute.Path.ToString(), traceroute.Timings.ToString()));
    }

    [Fact]
    public void A_router_that_reports_the_destination_unreachable_ends_the_path()
    {
        var traceroute = Trace((ttl, _) => new Answer($"192.0.2.{ttl}", 1, EndsPath: ttl == 2));

        Assert.Equal(("192.0.2.1 192.0.2.2", null), (traceroute.Path.ToString(), traceroute.Rtt));
    }

    [Fact]
    public void A_loop_ends_at_the_highest_TTL() =>
        Assert.Equal(32, Trace((ttl, _) => new Answer($"192.0.2.{ttl % 2}", 1)).Path.Length);

    [Fact]
    public void A_reply_after_its_timeout_counts_for_its_own_hop()
    {
        var traceroute = Trace((ttl, _) => ttl == 1 ? new Answer("192.0.2.1", 1500) : new Answer(Destination, 400, EndsPath: true));

        Assert.Equal(($"192.0.2.1 {Destination}", "1500/0 400/0"), (traceroute.Path.ToString(), traceroute.Timings.ToString()));
    }

    [Fact]
    public void A_late_reply_of_the_destination_leaves_no_further_hop()
    {
        var traceroute = Trace((_, _) => new Answer(Destination, 3500, EndsPath: true));

        Assert.Equal(Destination, traceroute.Path.ToString());
    }

    [Fact]
    public void Replies_that_quote_no_id_are_placed_by_order_and_a_late_one_is_not_taken_for_the_next_hop()
    {
        var traceroute = Trace((ttl, i) => ttl switch
        {
            1 => new Answer("192.0.2.1", i == 2 ? 1010 : 5, QuotesId: false),
            2 or 3 => new Answer("192.0.2.2", 20, QuotesId: false),
            _ => new Answer(Destination, 30, EndsPath: true, QuotesId: false),
        });

        Assert.Equal($"192.0.2.1 192.0.2.2 192.0.2.2 {Destination}", traceroute.Path.ToString());
        Assert.Equal("5/0.3333 20/0 20/0 30/0", traceroute.Timings.ToString());
    }

    [Fact]
    public void Packets_keep_to_the_rate()
    {
        Trace((ttl, _) => new Answer("192.0.2.1", 1, EndsPath: ttl == 4), new ProbeOptions { Rate = 20 });

        var times = _network.SendTimes.ToArray();
        Assert.Equal(Enumerable.Repeat(50.0, 11), times.Zip(times.Skip(1), (one, next) => (next - one).TotalMilliseconds));
    }

    [Theory]
    [InlineData(2, 2)]
    [InlineData(-3_600_000, 7)]
    [InlineData(3_600_000, 7)]
    public void The_kernels_time_of_arrival_counts_unless_the_wall_clock_was_set(int stampedAfter, float rtt)
    {
        var packets = new SentPackets(_time);
        var arrival = _time.GetUtcNow().UtcDateTime.AddMilliseconds(stampedAfter);
        var id = packets.Add(ttl: 1);
        _time.Advance(TimeSpan.FromMilliseconds(7));
        packets.Record(new Reply(UsualFlow.Destination, id, EndsPath: true, arrival));

        Assert.Equal(rtt, packets.ToTraceroute(new Pair("here", Destination), UsualFlow).Rtt);
    }

    [Fact]
    public void A_port_that_another_program_keeps_is_replaced_by_the_spare_one()
    {
        _network.IsPortFree = flow =>
        {
            _time.Advance(TimeSpan.FromMinutes(1));
            return flow != UsualFlow;
        };

        Assert.Equal(UsualFlow.Port + 2000, Trace(path: null).Flow);
    }

    [Theory]
    [InlineData("198.19.0.1", 0, 61407)]
    [InlineData("198.19.0.1", 1, 61408)]
    [InlineData("2001:db8:1::1", 0, 62847)]
    public void A_flow_has_the_same_port_in_every_release(string destination, int number, int port) =>
        Assert.Equal(port, Flow.Of(ProbeProtocol.Udp, IPAddress.Parse(destination), number).Port);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void All_packets_of_a_flow_have_one_checksum_and_each_its_own_id(bool isIcmp)
    {
        var flow = UsualFlow with { Protocol = isIcmp ? ProbeProtocol.Icmp : ProbeProtocol.Udp };
        ushort[] ids = [0, 1, 255, 256, 40_000, ushort.MaxValue];
        var packets = Array.ConvertAll(ids, id => ProbePacket.Create(flow, id));

        Assert.Single(packets.Select(packet => packet.Chunk(2).Sum(word => (word[0] << 8) + word[1])).Distinct());
        Assert.Equal(ids, packets.Select(packet => ProbePacket.ReadId(flow.Protocol, packet)!.Value));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(16)]
    public void A_quote_that_is_empty_or_padding_has_no_id(int zeros) =>
        Assert.Null(ProbePacket.ReadId(ProbeProtocol.Udp, new byte[zeros]));

    private Traceroute Trace(Func<int, int, Answer?>? path, ProbeOptions? options = null)
    {
        options ??= new ProbeOptions();
        _network.Path = path;
        var tracer = new Tracer(options, _network, new PacketPacer(options.Rate, _time), _time);
        return tracer.Trace(new Pair("here", Destination), UsualFlow, TestContext.Current.CancellationToken);
    }
}
