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

    // The replies of the latest hop that had any, and where their round-trip times stand.
    private readonly Address[] _replies = new Address[MaxReplies];
    private readonly nint[] _rtts = new nint[MaxReplies];
    private int _replyCount;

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

        if (p == null || (seen & Required) != Required || (seen & Type) == 0 || flow > int.MaxValue || Timestamps.FromUnix(time) is not { } instant)
        {
            return null;
        }

        var pair = interner.Pair(probe, interner.Address(destination), measurement);
        traceroute = new Traceroute(pair, instant, _path.ToPath(), RttTo(pair.Target), (seen & Flow) == 0 ? null : (int)flow);
        return p;
    }

    private static byte* Digits(byte* p, out ReadOnlySpan<byte> digits)
    {
        var end = Whole(p, out _);
        digits = end == null ? default : new ReadOnlySpan<byte>(p, (int)(end - p));
        return end;
    }

    private byte* Hops(byte* p)
    {
        for (p = Enter(p, '[', out var more); more; p = Next(p, ']', out more))
        {
            p = Hop(p);
        }

        return p;
    }

    private byte* Hop(byte* p)
    {
        long number = 0;
        int seen = 0, count = 0;
        for (p = Enter(p, '{', out var more); more; p = Next(p, '}', out more))
        {
            if ((p = Key(p, out var key)) == null)
            {
                return null;
            }

            p = key.SequenceEqual("result"u8) ? (Once(ref seen, 1) ? Replies(p, out count) : null)
                : key.SequenceEqual("hop"u8) ? (Once(ref seen, 2) ? Whole(p, out number) : null)
                : SkipValue(p);
        }

        _replyCount = count > 0 ? count : _replyCount;
        return p != null && (seen & 2) != 0 && _path.Add(number, _replies.AsSpan(0, count)) ? p : null;
    }

    /// <summary>Nine tenths of the bytes pass through here, so the usual keys are matched whole, with their quotes and colon.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private byte* Replies(byte* p, out int replyCount)
    {
        replyCount = 0;
        var count = 0;
        ReadOnlySpan<byte> previous = default;
        for (p = Enter(p, '[', out var moreReplies); moreReplies; p = Next(p, ']', out moreReplies))
        {
            ReadOnlySpan<byte> from = default;
            byte* rtt = null;
            var ignored = false;
            for (p = Enter(p, '{', out var more); more; p = Next(p, '}', out more))
            {
                if (StartsWith(p, "\"from\":"u8))
                {
                    p = from.IsEmpty ? Name(SkipSpace(p + 7), out from) : null;
                }
                else if (StartsWith(p, "\"rtt\":"u8))
                {
                    p = rtt == null ? SkipNumber(rtt = SkipSpace(p + 6)) : null;
                }
                else if (StartsWith(p, "\"size\":"u8))
                {
                    p = SkipNumber(SkipSpace(p + 7));
                }
                else if (StartsWith(p, "\"ttl\":"u8))
                {
                    p = SkipNumber(SkipSpace(p + 6));
                }
                else if ((p = Key(p, out var key)) != null)
                {
                    ignored |= key.SequenceEqual("late"u8) || key.SequenceEqual("dup"u8);
                    p = key.SequenceEqual("from"u8) || key.SequenceEqual("rtt"u8) ? null : SkipValue(p);
                }
            }

            if (p == null || count == MaxReplies)
            {
                return null;
            }

            if (!ignored && !from.IsEmpty)
            {
                _replies[count] = from.SequenceEqual(previous) ? _replies[count - 1] : interner.Address(from);
                _rtts[count++] = (nint)rtt;
                previous = from;
            }
        }

        replyCount = count;
        return p;
    }

    private float? RttTo(Address destination)
    {
        Span<double> rtts = stackalloc double[MaxReplies];
        var count = 0;
        for (var i = 0; i < _replyCount; i++)
        {
            if (_rtts[i] != 0 && _replies[i] == destination && NumberAt((byte*)_rtts[i]) is var rtt && AtlasPath.IsRtt(rtt))
            {
                rtts[count++] = rtt;
            }
        }

        return AtlasPath.MedianRtt(rtts[..count]);
    }
}
