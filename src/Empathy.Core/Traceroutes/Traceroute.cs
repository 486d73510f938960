namespace Empathy.Core;

/// <summary>One measurement of a pair's path.</summary>
/// <param name="Pair">Its source, destination and series.</param>
/// <param name="Time">When, in UTC, from <see cref="EarliestTime"/> to <see cref="LatestTime"/>.</param>
/// <param name="Path">The hops that were seen.</param>
/// <param name="Rtt">Milliseconds to the destination, when it answered.</param>
/// <param name="Flow">The Paris id, when known.</param>
public readonly record struct Traceroute(Pair Pair, DateTime Time, TracePath Path, float? Rtt = null, int? Flow = null)
{
    /// <summary>The earliest time a traceroute can have.</summary>
    public static DateTime EarliestTime => DateTime.UnixEpoch;

    /// <summary>The latest time a traceroute can have.</summary>
    public static DateTime LatestTime { get; } = new(5000, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    /// <summary>Each hop's round-trip time and loss, where the input has them. They are ignored unless there is one for each hop.</summary>
    public HopTimings Timings { get; init; }

    /// <summary>The flow modulo 16, which is all that the analysis uses. Tools that rotate their flows use 16 or fewer.</summary>
    internal int? FlowSlot => Flow & (FlowHabit.Slots - 1);

    /// <summary>Orders one pair's traceroutes by time. Of several at one instant, the first in this order is the one that counts.</summary>
    internal static int Compare(Traceroute x, Traceroute y)
    {
        var order = x.Time.CompareTo(y.Time);
        if (order == 0 && !x.Path.Equals(y.Path))
        {
            order = Answered(y.Path).CompareTo(Answered(x.Path));
            order = order != 0 ? order : string.CompareOrdinal(x.Path.ToString(), y.Path.ToString());
        }

        order = order != 0 ? order : (x.Rtt ?? float.MaxValue).CompareTo(y.Rtt ?? float.MaxValue);
        order = order != 0 ? order : CoarseTiming.Compare(x, y);
        order = order != 0 ? order : Nullable.Compare(y.FlowSlot, x.FlowSlot);
        order = order != 0 ? order : x.Pair.CompareTo(y.Pair);

        // The remaining tie-breakers do not affect the analysis.
        order = order != 0 ? order : Nullable.Compare(y.Flow, x.Flow);
        return order != 0 ? order : y.Timings.Packed.SequenceCompareTo(x.Timings.Packed);
    }

    private static int Answered(TracePath path) => path.Length - path.Hops.Count(default(Hop));
}
