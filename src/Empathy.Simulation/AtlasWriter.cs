using System.Buffers.Text;
using System.Text;

namespace Empathy.Simulation;

/// <summary>
/// Writes simulated traceroutes as RIPE Atlas results, one per line. It invents the details that a real probe adds: the sizes and TTLs of
/// replies, the times of all but a hop's fastest reply, and some MPLS labels. Sources must be numbers, hops must be IPv4 addresses, and
/// timings must be present. Disposing flushes, and leaves the stream open.
/// </summary>
internal sealed class AtlasWriter(Stream output) : IDisposable
{
    private const int FirstMeasurement = 1_000_001;
    private const int LongestRecord = 1024 * (TracePath.MaxHops + 1);

    private readonly byte[] _buffer = new byte[4 * LongestRecord];
    private readonly Dictionary<Address, int> _measurements = [];
    private int _length;

    public void Write(Traceroute traceroute)
    {
        if (_buffer.Length - _length < LongestRecord)
        {
            Flush();
        }

        var pair = traceroute.Pair;
        var time = (traceroute.Time - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerSecond;
        var dice = new Dice(pair.Hash + (ulong)time);
        var askedFor = pair.Tracked.Target;
        _measurements.TryAdd(askedFor, FirstMeasurement + _measurements.Count);
        var measurement = _measurements[askedFor];
        Put("{\"af\":4"u8);
        if (pair.Target.IsIP)
        {
            Put(",\"dst_addr\":\""u8, pair.Destination);
            Put("\""u8);
        }

        Put(",\"dst_name\":\""u8, askedFor.Text);
        Put("\",\"endtime\":"u8, time + 1 + dice.Below(9));
        Put(",\"from\":\"203.0.113."u8, 1 + (long)(pair.Origin.Hash % 254));
        Put("\",\"fw\":4970,\"group_id\":"u8, measurement);
        Put(",\"lts\":"u8, 10 + dice.Below(200));
        Put(",\"msm_id\":"u8, measurement);
        Put(",\"msm_name\":\"Traceroute\",\"paris_id\":"u8, traceroute.Flow ?? 0);
        Put(",\"prb_id\":"u8, pair.Source);
        Put(",\"proto\":\"ICMP\",\"result\":["u8);
        PutHops(traceroute, ref dice);
        Put("],\"size\":48,\"src_addr\":\"192.168.1.10\",\"stored_timestamp\":"u8, time + 10 + dice.Below(90));
        Put(",\"timestamp\":"u8, time);
        Put(",\"type\":\"traceroute\"}\n"u8);
    }

    public void Flush()
    {
        output.Write(_buffer, 0, _length);
        output.Flush();
        _length = 0;
    }

    public void Dispose() => Flush();

    private void PutHops(Traceroute traceroute, ref Dice dice)
    {
        var hops = traceroute.Path.Hops;
        var timings = traceroute.Timings.ToArray();
        if (hops.IsEmpty)
        {
            Put(traceroute.Pair.Target.IsIP
                ? "{\"error\":\"connect failed: Network is unreachable\"}"u8
                : "{\"error\":\"name resolution failed: non-recoverable failure in name resolution (1)\"}"u8);
        }

        for (var i = 0; i < hops.Length; i++)
        {
            var isLast = i == hops.Length - 1;
            Put(i == 0 ? "{\"hop\":"u8 : ",{\"hop\":"u8, i + 1);
            Put(",\"result\":["u8);
            var microseconds = (long)Math.Round(1000.0 * (timings[i].Rtt ?? 0));
            var answered = (int)Math.Round(HopTimer.ProbesPerHop * (1 - (timings[i].Loss ?? 0)));
            for (var reply = 0; reply < HopTimer.ProbesPerHop; reply++)
            {
                Put(reply == 0 ? "{"u8 : ",{"u8);
                if (reply < answered && hops[i].Address is { } address)
                {
                    // All of the destination's replies get the traceroute's RTT, so that the Atlas and plain formats give the same value.
                    PutReply(address, i, isLast || reply == 0 ? microseconds : microseconds + dice.Below(900), isLast);
                }
                else
                {
                    Put("\"x\":\"*\"}"u8);
                }
            }

            Put("]}"u8);
        }
    }

    private void PutReply(Address address, int distance, long microseconds, bool isLast)
    {
        Put("\"from\":\""u8, address.Text);
        if (distance > 1 && !isLast && address.Hash % 32 == 0)
        {
            Put("\",\"icmpext\":{\"obj\":[{\"class\":1,\"mpls\":[{\"exp\":0,\"label\":"u8, 16 + (long)(address.Hash >> 45));
            Put(",\"s\":1,\"ttl\":1}],\"type\":1}],\"rfc4884\":1,\"version\":2},\"rtt\":"u8, microseconds / 1000);
        }
        else
        {
            Put("\",\"rtt\":"u8, microseconds / 1000);
        }

        // Adding 1000 keeps the fraction's leading zeros. The decimal point then overwrites the extra digit.
        Put(""u8, 1000 + (microseconds % 1000));
        _buffer[_length - 4] = (byte)'.';
        Put(isLast ? ",\"size\":48,\"ttl\":"u8 : ",\"size\":76,\"ttl\":"u8, 255 - distance);
        Put("}"u8);
    }

    private void Put(ReadOnlySpan<byte> literal)
    {
        literal.CopyTo(_buffer.AsSpan(_length));
        _length += literal.Length;
    }

    private void Put(ReadOnlySpan<byte> literal, string value)
    {
        Put(literal);
        _length += Encoding.UTF8.GetBytes(value, _buffer.AsSpan(_length));
    }

    private void Put(ReadOnlySpan<byte> literal, long value)
    {
        Put(literal);
        Utf8Formatter.TryFormat(value, _buffer.AsSpan(_length), out var written);
        _length += written;
    }
}
