namespace Empathy.Probing;

/// <summary>The packets of one traceroute, each with its reply.</summary>
internal sealed class SentPackets(TimeProvider time)
{
    private readonly List<Packet> _packets = [];

    // Random, so that a late reply to an earlier traceroute of the same flow matches nothing.
    private readonly ushort _firstId = (ushort)Random.Shared.Next();

    public bool IsLastAnswered => _packets[^1].From is not null;

    /// <summary>True when a reply has ended the path, or the last hops were all silent.</summary>
    public bool IsPathComplete
    {
        get
        {
            var lastTtl = _packets.LastOrDefault()?.Ttl ?? 0;
            var lastAnsweredTtl = _packets.FindLast(packet => packet.From is not null)?.Ttl ?? 0;
            return _packets.Exists(packet => packet.EndsPath) || lastTtl - lastAnsweredTtl >= TracePath.GapLength;
        }
    }

    /// <summary>Notes a packet that is about to be sent, and returns its id.</summary>
    public ushort Add(int ttl)
    {
        var id = (ushort)(_firstId + _packets.Count);
        _packets.Add(new Packet(id, ttl, time.GetUtcNow().UtcDateTime, time.GetTimestamp()));
        return id;
    }

    /// <summary>Matches a reply to its packet, even after the packet's timeout. Duplicate and unmatched replies are dropped.</summary>
    public void Record(Reply reply)
    {
        var from = Address.From(reply.From);
        var packet = reply.PacketId is { } id ? _packets.Find(sent => sent.Id == id) : GuessPacket(from, reply.EndsPath);
        if (packet is null || packet.From is not null)
        {
            return;
        }

        packet.From = from;
        packet.EndsPath = reply.EndsPath;
        packet.Rtt = RoundTripTime(packet, reply);
    }

    /// <summary>
    /// Builds the traceroute. Its time is that of the first packet, and its RTT is the median of the destination's replies.
    /// </summary>
    public Traceroute ToTraceroute(Pair pair, Flow flow)
    {
        var length = Length(pair.Target);
        var hops = _packets.Where(packet => packet.Ttl <= length).GroupBy(packet => packet.Ttl).ToArray();
        var path = new TracePath([.. hops.Select(hop => Hop.FromReplies([.. hop.Select(packet => packet.From).OfType<Address>()]))]);

        var rtts = hops[^1].Where(packet => packet.From == pair.Target).Select(packet => packet.Rtt).Order().ToArray();
        var rtt = rtts.Length == 0 ? null : rtts[(rtts.Length - 1) / 2];

        var start = _packets[0].SentAt;
        var wholeMilliseconds = start.AddTicks(-(start.Ticks % TimeSpan.TicksPerMillisecond));
        return new Traceroute(pair, wholeMilliseconds, path, rtt, flow.Port) { Timings = new HopTimings([.. hops.Select(TimingOf)]) };
    }

    /// <summary>
    /// A router that cannot deliver a packet says so for a packet meant for a later hop, often after seconds of trying. That is no further
    /// hop, so the path ends where the router first answered.
    /// </summary>
    private int Length(Address destination)
    {
        if (_packets.Find(packet => packet.EndsPath) is not { } end)
        {
            return _packets[^1].Ttl;
        }

        return end.From == destination ? end.Ttl : _packets.First(packet => packet.From == end.From).Ttl;
    }

    private static HopTiming TimingOf(IEnumerable<Packet> hop) =>
        new(Rtt: hop.Min(packet => packet.Rtt), Loss: hop.Count(packet => packet.From is null) / (float)hop.Count());

    /// <summary>
    /// Many routers quote only the UDP header, which is the same in all packets. Such a reply is matched to the last packet. It is dropped
    /// if it comes from an earlier hop with an unanswered packet, since it is then probably late.
    /// </summary>
    private Packet? GuessPacket(Address from, bool endsPath)
    {
        if (_packets is not [.., var last])
        {
            return null;
        }

        var earlierTtl = _packets.Find(packet => packet.From == from && packet.Ttl < last.Ttl)?.Ttl;
        var isLate = !endsPath && _packets.Exists(packet => packet.Ttl == earlierTtl && packet.From is null);
        return isLate ? null : last;
    }

    /// <summary>
    /// Prefers the kernel's arrival time, which excludes this thread's wake-up delay. That time comes from the wall clock, which can be
    /// changed, so it is used only if it is consistent with the monotonic clock.
    /// </summary>
    private float RoundTripTime(Packet packet, Reply reply)
    {
        var untilRead = time.GetElapsedTime(packet.Timestamp);
        var untilArrival = reply.ArrivedAt - packet.SentAt;
        var rtt = untilArrival >= TimeSpan.Zero && untilArrival <= untilRead ? untilArrival.Value : untilRead;
        return (float)Math.Min(Math.Round(rtt.TotalMilliseconds, 3), HopTiming.MaxRtt);
    }

    private sealed record Packet(ushort Id, int Ttl, DateTime SentAt, long Timestamp)
    {
        /// <summary>Null until it is answered.</summary>
        public Address? From { get; set; }

        public float? Rtt { get; set; }

        public bool EndsPath { get; set; }
    }
}
