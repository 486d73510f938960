using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>A maximal set of transitions that are active together at one extended address.</summary>
/// <param name="Window">When all are active.</param>
/// <param name="Size">How many there are.</param>
/// <param name="Against">How many transitions go the other way at the same address, in the middle of the window.</param>
/// <param name="Radius">A higher peak within this distance in time suppresses this one.</param>
internal readonly record struct Peak(Window Window, int Size, int Against, TimeSpan Radius)
{
    public int Height => Size - Against;
}

/// <summary>
/// The robust method's version of the paper's local maxima. A peak does not depend on any set of transitions that starts more than
/// <see cref="Robust.PeakRadius"/> away from it.
/// </summary>
internal static class Peaks
{
    /// <summary>The peaks above the threshold that start at or after <paramref name="from"/> and have no higher one near them.</summary>
    public static IEnumerable<Peak> Find(TransitionList own, TransitionList opposite, DateTime from, int threshold)
    {
        var peaks = MaximalSets(own, opposite, from - Robust.PeakRadius, threshold);
        for (var i = 0; i < peaks.Count; i++)
        {
            if (peaks[i].Window.Start >= from && IsHighest(peaks, i))
            {
                yield return peaks[i];
            }
        }
    }

    /// <summary>The start of the set that is active just before <paramref name="time"/>, if it is above the threshold.</summary>
    public static DateTime OpenSince(TransitionList own, DateTime time, int threshold)
    {
        var (count, latestStart) = own.ActiveJustBefore(time).CountAndLatestStart();
        return count > threshold ? latestStart : time;
    }

    /// <summary>A set is maximal when a start is followed by an end. At one instant, ends come before starts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static List<Peak> MaximalSets(TransitionList own, TransitionList opposite, DateTime from, int threshold)
    {
        var peaks = new List<Peak>();
        using var sweep = new Sweep(own, from);
        Sweep? against = null;
        (DateTime Start, int Size, TimeSpan Round) open = default;
        while (sweep.MoveNext())
        {
            if (sweep.Ending.Count > 0)
            {
                if (open.Size > threshold && open.Start >= from)
                {
                    var window = new Window(open.Start, sweep.Time);
                    against ??= new Sweep(opposite, window.Start);
                    against.MoveTo(window.Middle);
                    var radius = Sequences.Min(open.Round / 2, Robust.PeakRadius);
                    peaks.Add(new Peak(window, open.Size, against.Active, radius));
                }

                open = default;
            }

            if (!sweep.Starting.IsEmpty)
            {
                open = (sweep.Time, sweep.Active, sweep.ShortestStarting);
            }
        }

        against?.Dispose();
        return peaks;
    }

    /// <summary>
    /// True if no peak within the radius is higher. The earliest wins a tie. The search alternates between both sides, so that a peak on a
    /// slope is rejected at once.
    /// </summary>
    private static bool IsHighest(List<Peak> peaks, int index)
    {
        var peak = peaks[index];
        for (var step = 1; ; step++)
        {
            var earlier = index - step >= 0 && peak.Window.Start - peaks[index - step].Window.Start <= peak.Radius;
            var later = index + step < peaks.Count && peaks[index + step].Window.Start - peak.Window.Start <= peak.Radius;
            if ((earlier && peaks[index - step].Height >= peak.Height) || (later && peaks[index + step].Height > peak.Height))
            {
                return false;
            }

            if (!earlier && !later)
            {
                return true;
            }
        }
    }
}
