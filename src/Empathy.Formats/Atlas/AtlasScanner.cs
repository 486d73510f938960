using System.Runtime.CompilerServices;
using static Empathy.Formats.JsonCursor;

namespace Empathy.Formats;

/// <summary>The fast reader of ordinary Atlas results. Whatever it accepts, <see cref="AtlasFormat"/> would read the same.</summary>
internal sealed unsafe class AtlasScanner(Interner interner) : IJsonScanner
{
    private const int MaxReplies = 16;
    private const int Probe = 1, Destination = 2, Time = 4, Result = 8, Measurement = 16, Flow = 32, Type = 64;
    private const int Required = Probe | Destination | Time | Result;

    private readonly AtlasPath _path = new(interner);

    // The replies of the latest hop that had any, and where their round-trip times stand. While they are uniform, only the first is set.
    private readonly Address[] _replies = new Address[MaxReplies];
    private readonly nint[] _rtts = new nint[MaxReplies];
    private int _replyCount;
    private bool _uniform;

    // Optimised at once: a large input is mostly read before the runtime would get round to it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public byte* Scan(byte* p, out Traceroute traceroute)
    {
        traceroute = default;
        _path.Clear();
        _replyCount = 0;
        ReadOnlySpan<byte> probe = default, measurement = default, destination = default;
        long time = 0, flow = 0;
        var seen = 0;
        for (p = Enter(p, '{', out var more); more; p = Next(p, '}', out more))
        {
            if ((p = Key(p, out var key)) == null)
            {
                return null;
            }

            p = key.SequenceEqual("result"u8) ? (Once(ref seen, Result) ? Hops(p) : null)
                : key.SequenceEqual("prb_id"u8) ? (Once(ref seen, Probe) ? Digits(p, out probe) : null)
                : key.SequenceEqual("msm_id"u8) ? (Once(ref seen, Measurement) ? Digits(p, out measurement) : null)
                : key.SequenceEqual("dst_addr"u8) ? (Once(ref seen, Destination) ? Name(p, out destination) : null)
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

        var pair = interner.Pair(probe, interner.Address(destination), measurement);
        traceroute = new Traceroute(pair, instant, _path.ToPath(), RttTo(pair.Target), (seen & Flow) == 0 ? null : (int)flow);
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
            for (p = Enter(p, '{', out var more); more; p = Next(p, '}', out more))
            {
                if (StartsWith(p, "\"hop\":"u8))
                {
                    p = number < 0 ? Whole(SkipSpace(p + 6), out number) : null;
                }
                else if (StartsWith(p, "\"result\":"u8))
                {
                    p = count < 0 ? Replies(SkipSpace(p + 9), out count) : null;
                }
                else
                {
                    p = OtherField(p, "hop"u8, "result"u8, out _);
                }
            }

            _replyCount = count > 0 ? count : _replyCount;
            if (p == null || number < 0
                || !_path.Add(number, count <= 0 ? default : _uniform ? new Hop(_replies[0]) : interner.Hop(_replies.AsSpan(0, count))))
            {
                return null;
            }
        }

        return p;
    }

    /// <summary>
    /// Nine tenths of the bytes pass through here. Most replies repeat the one before to the letter, apart from the
    /// round-trip time, so two comparisons do for them what checking each field did for the first.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private byte* Replies(byte* p, out int replyCount)
    {
        replyCount = 0;
        var count = 0;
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

                _rtts[count++] = (nint)rtt;
                p = rest + (last.End - last.Rest);
            }
            else if (StartsWith(p, "{\"x\":\"*\"}"u8))
            {
                p += 9;
            }
            else
            {
                p = ReadReply(p, count, out last, out var counts);
                count += counts ? 1 : 0;
            }
        }

        replyCount = count;
        return p;
    }

    /// <summary>Reads a reply field by field. If it counts, it is stored at the index and can be the pattern for the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private byte* ReadReply(byte* p, int index, out Reply reply, out bool counts)
    {
        byte* start = p, rtt = null, rest = null;
        ReadOnlySpan<byte> from = default;
        var ignored = false;
        for (p = Enter(p, '{', out var more); more; p = Next(p, '}', out more))
        {
            if (StartsWith(p, "\"from\":"u8))
            {
                p = from.IsEmpty ? Name(SkipSpace(p + 7), out from) : null;
            }
            else if (StartsWith(p, "\"rtt\":"u8))
            {
                p = rest = rtt == null ? SkipNumber(rtt = SkipSpace(p + 6)) : null;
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
                p = OtherField(p, "from"u8, "rtt"u8, out var isStray);
                ignored |= isStray;
            }
        }

        counts = p != null && !ignored && !from.IsEmpty;
        reply = counts ? new Reply { Start = start, Rtt = rtt, Rest = rest, End = p } : default;
        if (counts)
        {
            Store(index, interner.Address(from));
            _rtts[index] = (nint)rtt;
        }

        return p;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Store(int index, Address address)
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
    /// Passes a field, unless it is one of two that the caller needs but found spaced oddly. Tells of a late or repeated reply.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static byte* OtherField(byte* p, ReadOnlySpan<byte> needed, ReadOnlySpan<byte> alsoNeeded, out bool isStray)
    {
        p = Key(p, out var key);
        isStray = key.SequenceEqual("late"u8) || key.SequenceEqual("dup"u8);
        return p == null || key.SequenceEqual(needed) || key.SequenceEqual(alsoNeeded) ? null : SkipValue(p);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private float? RttTo(Address destination)
    {
        Span<double> rtts = stackalloc double[MaxReplies];
        var count = 0;
        for (var i = 0; i < _replyCount; i++)
        {
            if (_rtts[i] != 0 && _replies[_uniform ? 0 : i] == destination && NumberAt((byte*)_rtts[i]) is var rtt
                && RoundTrips.IsValid(rtt))
            {
                rtts[count++] = rtt;
            }
        }

        return RoundTrips.Median(rtts[..count]);
    }

    /// <summary>Where a reply, its round-trip time and the rest after that begin, and where it ends.</summary>
    private struct Reply
    {
        public byte* Start;
        public byte* Rtt;
        public byte* Rest;
        public byte* End;
    }
}
