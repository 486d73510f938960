using System.Runtime.CompilerServices;

namespace Empathy.Formats;

/// <summary>Round-trip times, in milliseconds.</summary>
internal static class RoundTrips
{
    public static bool IsValid(double rtt) => rtt is >= 0 and < 1e9;

    /// <summary>True for a time that a hop can have.</summary>
    public static bool IsHopTime(double rtt) => rtt is >= 0 and <= HopTiming.MaxRtt;

    /// <summary>
    /// The lower of two times, either of which may be null. If both are given and one is invalid, returns NaN so that it is noticed.
    /// </summary>
    public static double? Faster(double? first, double? second)
    {
        if (first is not { } x || second is not { } y)
        {
            return first ?? second;
        }

        return IsHopTime(x) && IsHopTime(y) ? Math.Min(x, y) : double.NaN;
    }

    /// <summary>The share of probes that went unanswered. Null if there were none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float? Loss(int answered, int unanswered) =>
        answered + unanswered == 0 ? null : (float)unanswered / (answered + unanswered);

    /// <summary>Describes the first invalid timing, or returns null if all are valid.</summary>
    public static string? FindFault(ReadOnlySpan<HopTiming> timings)
    {
        for (var i = 0; i < timings.Length; i++)
        {
            if (timings[i].Rtt is { } rtt && !IsHopTime(rtt))
            {
                return $"the time of hop {i + 1} is not a number from 0 to {HopTiming.MaxRtt:N0} ms";
            }

            if (!timings[i].IsValid)
            {
                return $"the loss of hop {i + 1} is not a share from 0 to 1";
            }
        }

        return null;
    }

    /// <summary>The median of the times. Sorts the span in place.</summary>
    public static float? Median(Span<double> rtts)
    {
        rtts.Sort();
        return rtts.IsEmpty ? null : (float)((rtts[(rtts.Length - 1) / 2] + rtts[rtts.Length / 2]) / 2);
    }
}
