namespace Empathy.Formats;

/// <summary>Round-trip times, in milliseconds.</summary>
internal static class RoundTrips
{
    public static bool IsValid(double rtt) => rtt is >= 0 and < 1e9;

    /// <summary>The middle of the times, which it sorts.</summary>
    public static float? Median(Span<double> rtts)
    {
        rtts.Sort();
        return rtts.IsEmpty ? null : (float)((rtts[(rtts.Length - 1) / 2] + rtts[rtts.Length / 2]) / 2);
    }
}
