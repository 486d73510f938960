using System.Runtime.CompilerServices;
using static Empathy.Formats.JsonCursor;

namespace Empathy.Formats;

/// <summary>
/// The fast path for ordinary Atlas results. For any record that it accepts, <see cref="AtlasFormat"/> gives the same result.
/// </summary>
internal sealed unsafe class AtlasScanner(Interner interner, HostNameSet hostNames) : IJsonScanner
{
    private const int MaxReplies = 16;
    private const double NoRtt = double.PositiveInfinity;
    private const int Probe = 1, Destination = 2, Time = 4, Result = 8, Measurement = 16, Flow = 32, Type = 64, HostName = 128;
    private const int Required = Probe | Destination | Time | Result;

    private readonly AtlasPath _path = new(interner);

    // The replies of the latest hop that had any, and their round-trip times. While all the replies come from one address, _uniform is true
    // and only _replies[0] is reliable.
    private readonly ScannedAddress[] _replies = new ScannedAddress[MaxReplies];
    private readonly double[] _rtts = new double[MaxReplies];
    private int _replyCount;
    private bool _uniform;

    // Scratch space for a hop whose replies differ.
    private readonly Address[] _mixedReplies = new Address[MaxReplies];

    // Skips tiered compilation: most of a large input would be read before the runtime optimised this method.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public byte* Scan(byte* p, out Traceroute traceroute)
    {
        traceroute = default;
        _path.Clear();
        _replyCount = 0;
        ReadOnlySpan<byte> probe = default, measurement = default, destination = default, hostName = default;
        long time = 0, flow = 0;
        var seen = 0;
        for (p = Enter(p, '{', out var more); more; p = Next(p, '}', out more))
        {
            p = Key(p, out var key);
            if (p == null)
            {
                return null;
            }

            p = key.SequenceEqual("result"u8) ? (Once(ref seen, Result) ? Hops(p) : null)
                : key.SequenceEqual("prb_id"u8) ? (Once(ref seen, Probe) ? Digits(p, out probe) : null)
                : key.SequenceEqual("msm_id"u8) ? (Once(ref seen, Measurement) ? Digits(p, out measurement) : null)
                : key.SequenceEqual("dst_addr"u8) ? (Once(ref seen, Destination) ? Name(p, out destination) : null)
                : key.SequenceEqual("dst_name"u8) ? (Once(ref seen, HostName) ? Name(p, out hostName) : null)
                : key.SequenceEqual("timestamp"u8) ? (Once(ref seen, Time) ? Whole(p, out time) : null)
                : key.SequenceEqual("paris_id"u8) ? (Once(ref seen, Flow) ? Whole(p, out flow) : null)
                : key.SequenceEqual("type"u8) ? (Once(ref seen, Type) && StartsWith(p, "\"traceroute\""u8) ? p + 12 : null)
                : key.SequenceEqual("hops"u8) ? null
                : SkipValue(p);
        }

        if (p == null || (seen & Required) != Required || (seen & Type) == 0 || flow > int.MaxValue
            || Timestamps.FromUnix(time) is not { } instant)
        {
            return null;
        }

        var askedFor = hostName.IsEmpty || hostName.SequenceEqual(destination) ? null : interner.Address(hostName);
        var pair = interner.Pair(probe, interner.Address(destination), measurement, askedFor);
        hostNames.Offer(pair.Target, pair.TargetName);

        traceroute = new Traceroute(pair, instant, _path.ToPath(), RttTo(pair.Target), (seen & Flow) == 0 ? null : (int)flow)
        {
            Timings = new HopTimings(_path.Timings),
        };
        return p;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* Digits(byte* p, out ReadOnlySpan<byte> digits)
    {
        var end = Whole(p, out _);
        digits = end == null ? default : new ReadOnlySpan<byte>(p, (int)(end - p));
        return end;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private byte* Hops(byte* p)
    {
        for (p = Enter(p, '[', out var moreHops); moreHops; p = Next(p, ']', out moreHops))
        {
            long number = -1;
            var count = -1;
            HopTiming timing = default;
            for (p = Enter(p, '{', out var more); more; p = Next(p, '}', out more))
            {
                if (StartsWith(p, "\"hop\":"u8))
                {
                    p = number < 0 ? Whole(SkipSpace(p + 6), out number) : null;
                }
                else if (StartsWith(p, "\"result\":"u8))
                {
                    p = count < 0 ? Replies(SkipSpace(p + 9), out count, out timing) : null;
                }
                else
                {
                    p = OtherField(p, "hop"u8, "result"u8, out _);
                }
            }

            _replyCount = count > 0 ? count : _replyCount;
            if (p == null || number < 0 || !AddHop(number, count, timing))
            {
                return null;
            }
        }

        return p;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool AddHop(long number, int replyCount, HopTiming timing) => replyCount > 0 && _uniform
        ? _path.Add(number, _replies[0], timing)
        : AddSilentOrMixedHop(number, replyCount, timing);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool AddSilentOrMixedHop(long number, int replyCount, HopTiming timing)
    {
        for (var i = 0; i < replyCount; i++)
        {
            _mixedReplies[i] = _replies[i].LookUp();
        }

        var hop = replyCount > 0 ? interner.Hop(_mixedReplies.AsSpan(0, replyCount)) : default;
        return _path.Add(number, hop, timing);
    }

    /// <summary>
    /// Reads the replies of one hop, which are about 90% of the input's bytes. Most replies are identical to the previous one apart from
    /// the round-trip time. So comparing the text before and after the time replaces checking each field.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private byte* Replies(byte* p, out int replyCount, out HopTiming timing)
    {
        replyCount = 0;
        timing = default;
        int count = 0, timeouts = 0;
        Reply last = default;
        for (p = Enter(p, '[', out var more); more; p = Next(p, ']', out more))
        {
            if (count == MaxReplies)
            {
                return null;
            }

            if (last.Rtt != null && AreEqual(p, last.Start, last.Rtt - last.Start) && p + (last.Rtt - last.Start) is var rtt
                && SkipNumber(rtt) is var rest && rest != null && AreEqual(rest, last.Rest, last.End - last.Rest))
            {
                if (!_uniform)
                {
                    _replies[count] = _replies[count - 1];
                }

                _rtts[count++] = NumberAt(rtt, rest);
                p = rest + (last.End - last.Rest);
            }
            else if (StartsWith(p, "{\"x\":\"*\"}"u8))
            {
                p += 9;
                timeouts++;
            }
            else
            {
                p = ReadReply(p, count, out last, out var counts, out var isTimeout);
                count += counts ? 1 : 0;
                timeouts += isTimeout ? 1 : 0;
            }
        }

        if (p == null || !TryFindFastest(count, out var fastest))
        {
            return null;
        }

        replyCount = count;
        timing = new HopTiming(fastest == NoRtt ? null : (float)fastest, RoundTrips.Loss(count, timeouts));
        return p;
    }

    /// <summary>Finds the lowest round-trip time. Returns false if a time is invalid, so that the general reader reports it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryFindFastest(int count, out double fastest)
    {
        fastest = NoRtt;
        foreach (var rtt in _rtts.AsSpan(0, count))
        {
            if (!RoundTrips.IsHopTime(rtt) && rtt != NoRtt)
            {
                return false;
            }

            fastest = double.MinNative(fastest, rtt);
        }

        return true;
    }

    /// <summary>
    /// Reads a reply field by field. If it has an address and is neither late nor a duplicate, it is stored at the index and becomes the
    /// template for the next reply.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private byte* ReadReply(byte* p, int index, out Reply reply, out bool counts, out bool isTimeout)
    {
        byte* start = p, rtt = null, rest = null;
        ReadOnlySpan<byte> name = default;
        uint ipv4 = 0;
        var hasAddress = false;
        bool ignored = false, hasStar = false;
        for (p = Enter(p, '{', out var more); more; p = Next(p, '}', out more))
        {
            if (StartsWith(p, "\"from\":"u8))
            {
                // A second "from" is left to the general reader.
                p = hasAddress ? null : ReadFrom(SkipSpace(p + 7), out ipv4, out name);
                hasAddress = true;
            }
            else if (StartsWith(p, "\"rtt\":"u8))
            {
                if (rtt == null)
                {
                    rtt = SkipSpace(p + 6);
                    rest = SkipNumber(rtt);
                    p = rest;
                }
                else
                {
                    // A second "rtt" is left to the general reader.
                    p = null;
                }
            }
            else if (StartsWith(p, "\"size\":"u8))
            {
                p = SkipNumber(SkipSpace(p + 7));
            }
            else if (StartsWith(p, "\"ttl\":"u8))
            {
                p = SkipNumber(SkipSpace(p + 6));
            }
            else
            {
                p = OtherField(p, "from"u8, "rtt"u8, out var key);
                ignored = ignored || key.SequenceEqual("late"u8) || key.SequenceEqual("dup"u8);
                hasStar = hasStar || key.SequenceEqual("x"u8);
            }
        }

        isTimeout = hasStar && !hasAddress;
        counts = p != null && !ignored && hasAddress;
        reply = counts ? new Reply { Start = start, Rtt = rtt, Rest = rest, End = p } : default;
        if (counts)
        {
            Store(index, new ScannedAddress(ipv4, ipv4 == 0 ? interner.Address(name) : null));
            _rtts[index] = rtt == null ? NoRtt : NumberAt(rtt, rest);
        }

        return p;
    }

    /// <summary>Reads the address of a reply: as a number if it is an IPv4 address, and otherwise as a name.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* ReadFrom(byte* p, out uint ipv4, out ReadOnlySpan<byte> name)
    {
        name = default;
        var end = ScannedAddress.ReadIPv4(p, out ipv4);
        return end != null ? end : Name(p, out name);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Store(int index, ScannedAddress address)
    {
        if (index > 0 && _uniform && address != _replies[0])
        {
            _replies.AsSpan(0, index).Fill(_replies[0]);
            _uniform = false;
        }

        _uniform |= index == 0;
        _replies[index] = address;
    }

    /// <summary>
    /// Skips a field. Returns null if it is one of the two that the caller needs, which the caller missed because of unusual spacing.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static byte* OtherField(byte* p, ReadOnlySpan<byte> needed, ReadOnlySpan<byte> alsoNeeded, out ReadOnlySpan<byte> key)
    {
        p = Key(p, out key);
        return p == null || key.SequenceEqual(needed) || key.SequenceEqual(alsoNeeded) ? null : SkipValue(p);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private float? RttTo(Address destination)
    {
        Span<double> rtts = stackalloc double[MaxReplies];
        var count = 0;
        for (var i = 0; i < _replyCount; i++)
        {
            if (_rtts[i] != NoRtt && _replies[_uniform ? 0 : i].LookUp() == destination)
            {
                rtts[count++] = _rtts[i];
            }
        }

        return RoundTrips.Median(rtts[..count]);
    }

    /// <summary>Pointers into a reply: its start, its round-trip time, the text after that time, and its end.</summary>
    private struct Reply
    {
        public byte* Start;
        public byte* Rtt;
        public byte* Rest;
        public byte* End;
    }
}
