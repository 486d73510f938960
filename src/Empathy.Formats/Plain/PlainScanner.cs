using System.Buffers.Text;
using System.Runtime.CompilerServices;
using static Empathy.Formats.JsonCursor;

namespace Empathy.Formats;

/// <summary>
/// The fast path for ordinary plain records. For any record that it accepts, <see cref="PlainFormat"/> gives the same result.
/// </summary>
internal sealed unsafe class PlainScanner(Interner interner) : IJsonScanner
{
    private const int Source = 1, Destination = 2, Time = 4, Path = 8, Series = 16, Flow = 32, Rtt = 64, Rtts = 128, Loss = 256;
    private const int Target = 512;
    private const int Required = Source | Destination | Time | Path;

    private readonly Hop[] _hops = new Hop[TracePath.MaxHops];
    private readonly IPv4Hops _ipv4Hops = new();
    private readonly Address[] _replies = new Address[16];
    private readonly float?[] _rtts = new float?[TracePath.MaxHops];
    private readonly float?[] _loss = new float?[TracePath.MaxHops];
    private readonly HopTiming[] _timings = new HopTiming[TracePath.MaxHops];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public byte* Scan(byte* p, out Traceroute traceroute)
    {
        traceroute = default;
        ReadOnlySpan<byte> source = default, destination = default, series = default, target = default;
        DateTime time = default;
        long flow = 0;
        byte* rtt = null;
        int seen = 0, length = 0, rttCount = 0, lossCount = 0;
        for (p = Enter(p, '{', out var more); more; p = Next(p, '}', out more))
        {
            p = Key(p, out var key);
            if (p == null)
            {
                return null;
            }

            p = key.SequenceEqual("source"u8) ? (Once(ref seen, Source) ? Name(p, out source) : null)
                : key.SequenceEqual("destination"u8) ? (Once(ref seen, Destination) ? Name(p, out destination) : null)
                : key.SequenceEqual("time"u8) ? (Once(ref seen, Time) ? Instant(p, out time) : null)
                : key.SequenceEqual("hops"u8) ? (Once(ref seen, Path) ? Hops(p, out length) : null)
                : key.SequenceEqual("series"u8) ? (Once(ref seen, Series) ? Name(p, out series) : null)
                : key.SequenceEqual("flow"u8) ? (Once(ref seen, Flow) ? Whole(p, out flow) : null)
                : key.SequenceEqual("rtt"u8) ? (Once(ref seen, Rtt) && *p != '"' ? SkipValue(rtt = p) : null)
                : key.SequenceEqual("rtts"u8) ? (Once(ref seen, Rtts) ? Measures(p, _rtts, HopTiming.MaxRtt, out rttCount) : null)
                : key.SequenceEqual("loss"u8) ? (Once(ref seen, Loss) ? Measures(p, _loss, 1, out lossCount) : null)
                : key.SequenceEqual("target"u8) ? (Once(ref seen, Target) ? Name(p, out target) : null)
                : key.SequenceEqual("names"u8) ? null
                : SkipValue(p);
        }

        if (p == null || (seen & Required) != Required || flow > int.MaxValue)
        {
            return null;
        }

        var (hasRtts, hasLoss) = ((seen & Rtts) != 0, (seen & Loss) != 0);
        if ((hasRtts && rttCount != length) || (hasLoss && lossCount != length))
        {
            return null;
        }

        _ipv4Hops.FillIn(_hops);
        traceroute = new Traceroute(
            interner.Pair(source, interner.Address(destination), series, target.IsEmpty ? null : interner.Address(target)),
            time,
            interner.Path(_hops.AsSpan(0, length)),
            rtt == null ? null : RoundTripAt(rtt),
            (seen & Flow) == 0 ? null : (int)flow)
        {
            Timings = hasRtts || hasLoss ? Timings(length, hasRtts, hasLoss) : default,
        };
        return p;
    }

    /// <summary>Null if the value is no valid round-trip time.</summary>
    private static float? RoundTripAt(byte* p)
    {
        var end = SkipNumber(p);
        var value = end == null ? double.NaN : NumberAt(p, end);
        return RoundTrips.IsValid(value) ? (float)value : null;
    }

    /// <summary>Reads a list whose items are null or a number from zero to the limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static byte* Measures(byte* p, float?[] values, double limit, out int count)
    {
        count = 0;
        for (p = Enter(p, '[', out var more); more; p = Next(p, ']', out more))
        {
            if (count == values.Length)
            {
                return null;
            }

            if (StartsWith(p, "null"u8))
            {
                values[count++] = null;
                p += 4;
                continue;
            }

            var end = SkipNumber(p);
            var value = end == null ? double.NaN : NumberAt(p, end);
            values[count++] = (float)value;
            p = value >= 0 && value <= limit ? end : null;
        }

        return p;
    }

    /// <summary>Reads a Unix time, or an RFC 3339 time in UTC with whole seconds.</summary>
    private static byte* Instant(byte* p, out DateTime time)
    {
        var end = SkipValue(p);
        var text = end == null ? default : new ReadOnlySpan<byte>(p, (int)(end - p));
        DateTime? read = null;
        if (text is [(byte)'"', .., (byte)'Z', (byte)'"'] && text.Length == 22)
        {
            // Utf8Parser's 'O' format requires seven decimals.
            Span<byte> full = stackalloc byte[28];
            text[1..20].CopyTo(full);
            ".0000000Z"u8.CopyTo(full[19..]);
            read = Utf8Parser.TryParse(full, out DateTime parsed, out _, 'O') && parsed.Year is >= 1970 and < 5000 ? parsed : null;
        }
        else if (Whole(p, out var whole) == end && end != null)
        {
            read = Timestamps.FromUnix(whole);
        }
        else if (text.Length <= 25 && Utf8Parser.TryParse(text, out decimal number, out _))
        {
            read = Timestamps.FromUnix(number);
        }

        time = read ?? default;
        return read is null ? null : end;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private byte* Hops(byte* p, out int length)
    {
        length = 0;
        _ipv4Hops.Clear();
        for (p = Enter(p, '[', out var more); more; p = Next(p, ']', out more))
        {
            if (length == _hops.Length)
            {
                return null;
            }

            var index = length++;
            ref var hop = ref _hops[index];
            var afterIPv4 = ScannedAddress.ReadIPv4(p, out var bits);
            if (afterIPv4 != null)
            {
                _ipv4Hops.Add(index, bits);
                p = afterIPv4;
            }
            else if (*p == '[')
            {
                p = Replies(p, out hop);
            }
            else
            {
                p = Reply(p, out var address);
                hop = new Hop(address);
            }
        }

        return p;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private HopTimings Timings(int length, bool hasRtts, bool hasLoss)
    {
        for (var i = 0; i < length; i++)
        {
            _timings[i] = new HopTiming(hasRtts ? _rtts[i] : null, hasLoss ? _loss[i] : null);
        }

        return new HopTimings(_timings.AsSpan(0, length));
    }

    private byte* Replies(byte* p, out Hop hop)
    {
        var count = 0;
        for (p = Enter(p, '[', out var more); more; p = Next(p, ']', out more))
        {
            Address? address = null;
            p = count == _replies.Length ? null : Reply(p, out address);
            if (address is not null)
            {
                _replies[count++] = address;
            }
        }

        hop = interner.Hop(_replies.AsSpan(0, count));
        return p;
    }

    private byte* Reply(byte* p, out Address? address)
    {
        address = null;
        if (StartsWith(p, "null"u8))
        {
            return p + 4;
        }

        p = Name(p, out var name);
        if (p == null)
        {
            return null;
        }

        address = interner.Reply(name);
        return p;
    }
}
