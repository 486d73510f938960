using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>How quickly and how reliably one hop answered.</summary>
/// <param name="Rtt">The fastest reply in milliseconds. Null when none came, or the input does not say.</param>
/// <param name="Loss">The share of probes that went unanswered, from 0 to 1. Null when the input does not say.</param>
public readonly record struct HopTiming(float? Rtt, float? Loss)
{
    /// <summary>The longest round-trip time that makes sense: ten minutes.</summary>
    public const float MaxRtt = 600_000;

    /// <summary>False when the time or the share is out of its range, or not a number.</summary>
    public bool IsValid
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Rtt is null or (>= 0 and <= MaxRtt) && Loss is null or (>= 0 and <= 1);
    }
}

/// <summary>
/// A <see cref="HopTiming"/> for each hop of a traceroute, in about 4 bytes each. Times are kept to the microsecond, and shares to
/// four decimals. Immutable and equal by value. The default value says nothing about any hop.
/// </summary>
public readonly struct HopTimings : IEquatable<HopTimings>
{
    private const double RttSteps = 1_000;
    private const double LossSteps = 10_000;
    private const int Unknown = 0;

    // Varints: the number of hops, then the time and the loss of each. A value is Unknown, or its number of steps plus one. These bytes are
    // stored, so the format must not change.
    private readonly byte[]? _packed;

    /// <summary>Takes one timing for each hop, nearest first. If all their values are null, the result is empty.</summary>
    /// <exception cref="ArgumentOutOfRangeException">A timing is not valid, or there are more than a path has hops.</exception>
    public HopTimings(params ReadOnlySpan<HopTiming> hops)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(hops.Length, TracePath.MaxHops);
        var writer = new VarintWriter(stackalloc byte[192]);
        writer.Number(hops.Length);
        var hasValue = false;
        foreach (var hop in hops)
        {
            if (!hop.IsValid)
            {
                throw new ArgumentOutOfRangeException(nameof(hops), hop, "A time must be from 0 to 10 minutes, and a share from 0 to 1.");
            }

            writer.Number(Encode(hop.Rtt, RttSteps));
            writer.Number(Encode(hop.Loss, LossSteps));
            hasValue = hasValue || hop.Rtt is not null || hop.Loss is not null;
        }

        _packed = hasValue ? writer.Written.ToArray() : null;
    }

    private HopTimings(byte[]? packed) => _packed = packed;

    /// <summary>True when nothing is known.</summary>
    public bool IsEmpty => _packed is null;

    /// <summary>The number of hops, or 0 when nothing is known.</summary>
    public int Length => _packed is null ? 0 : new VarintReader(_packed).Count();

    /// <summary>The stored form. Empty when nothing is known.</summary>
    internal ReadOnlySpan<byte> Packed => _packed;

    /// <summary>Equality by value.</summary>
    public static bool operator ==(HopTimings left, HopTimings right) => left.Equals(right);

    /// <summary>Inequality by value.</summary>
    public static bool operator !=(HopTimings left, HopTimings right) => !left.Equals(right);

    /// <summary>The timings, nearest hop first.</summary>
    public HopTiming[] ToArray()
    {
        var hops = new HopTiming[Length];
        CopyTo(hops);
        return hops;
    }

    /// <summary>Fills the first <see cref="Length"/> items of the span.</summary>
    public void CopyTo(Span<HopTiming> hops)
    {
        var reader = new Reader(this);
        foreach (ref var hop in hops[..reader.Length])
        {
            hop = reader.Next();
        }
    }

    /// <inheritdoc />
    public bool Equals(HopTimings other) => Packed.SequenceEqual(other.Packed);

    /// <inheritdoc />
    public override bool Equals(object? obj) => obj is HopTimings other && Equals(other);

    /// <inheritdoc />
    public override int GetHashCode() => Packed.Length;

    /// <inheritdoc />
    public override string ToString() => string.Join(' ', ToArray().Select(hop => FormattableString.Invariant($"{hop.Rtt}/{hop.Loss}")));

    internal static HopTimings FromPacked(ReadOnlySpan<byte> packed) => new(packed.IsEmpty ? null : packed.ToArray());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Encode(float? value, double steps) => value is { } known ? 1 + (long)Math.Round(known * steps) : Unknown;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float? Decode(long number, double steps) => number == Unknown ? null : (float)((number - 1) / steps);

    /// <summary>Decodes the timings one at a time, nearest hop first.</summary>
    internal ref struct Reader
    {
        private VarintReader _numbers;

        public Reader(HopTimings timings)
        {
            _numbers = new VarintReader(timings._packed);
            Length = timings.IsEmpty ? 0 : _numbers.Count();
        }

        public int Length { get; }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public HopTiming Next() => new(Decode(_numbers.Number(), RttSteps), Decode(_numbers.Number(), LossSteps));
    }
}
