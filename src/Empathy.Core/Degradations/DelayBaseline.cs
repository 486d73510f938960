using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>How a traceroute's round-trip times compare with the pair's baselines.</summary>
/// <param name="ByHop">By how much the last hop is slower than it usually is. NaN if that is not known yet.</param>
/// <param name="ByLinks">By how much the last hop is slower than the sum of the links' baselines. NaN if a link is new.</param>
/// <param name="IsNovel">True if the path has an address, or a link between adjacent hops, that is new to the pair.</param>
internal readonly record struct DelayReading(float ByHop, float ByLinks, bool IsNovel);

/// <summary>
/// The round-trip times that a pair can expect. Mostly each hop has its own usual time. But where a load balancer's paths differ in
/// length, only the step from one hop to the next is steady, and the expected time is the sum of the steps.
/// </summary>
internal readonly struct DelayBaseline(Baselines baselines)
{
    /// <summary>A baseline is used once it has this many samples.</summary>
    private const int LeastCount = 2;

    /// <summary>Once a baseline has this many samples, each new one has a weight of one in this many.</summary>
    private const int Smoothing = 4;

    private const int ErrorSmoothing = 8;

    /// <summary>If the per-hop baselines are accurate to this many milliseconds, the per-link baselines are not used.</summary>
    private const float SmallError = 2.5f;

    public bool UsesLinks => baselines.HopError > SmallError && baselines.LinkError < baselines.HopError;

    /// <summary>How far the last hop's time usually is from the expected one.</summary>
    public float Error => UsesLinks ? baselines.LinkError : baselines.HopError;

    /// <summary>Compares the traceroute with the baselines, and sets <see cref="TimedHop.Excess"/> on each hop.</summary>
    public DelayReading Read(in TimedPath sample)
    {
        var usesLinks = UsesLinks && !sample.IsWhole;
        var previous = new TimedHop { Index = -1 };
        float byHop = float.NaN, byLinks = 0;
        var isComplete = true;
        var isNovel = false;
        foreach (ref var hop in sample.Hops)
        {
            if (float.IsNaN(hop.Rtt))
            {
                continue;
            }

            var link = baselines.Links.Find(KeyOf(previous, hop), out hop.LinkSlot);
            byHop = hop.Usual.RttCount >= LeastCount ? hop.Rtt - HalfFloat.Widen(hop.Usual.Rtt) : float.NaN;
            byLinks += link.Count > 0 ? hop.Rtt - previous.Rtt - HalfFloat.Widen(link.Step) : 0;
            isComplete = isComplete && link.Count > 0;
            isNovel = isNovel || hop.Usual.IsNew || (link.Count == 0 && hop.Index == previous.Index + 1);
            var linkExcess = link.Count > 0 ? byLinks : float.NaN;
            hop.Excess = usesLinks ? linkExcess : byHop;
            previous = hop;
        }

        return new DelayReading(byHop, isComplete ? byLinks : float.NaN, isNovel);
    }

    /// <summary>Updates the baselines from a normal traceroute.</summary>
    /// <param name="sample">The traceroute.</param>
    /// <param name="reading">The result of <see cref="Read"/> for it.</param>
    /// <param name="isNewLevel">True if a change of path explains its times. They then replace the hops' baselines.</param>
    public void Learn(in TimedPath sample, DelayReading reading, bool isNewLevel)
    {
        baselines.HopError = Smoothed(baselines.HopError, reading.ByHop);
        baselines.LinkError = Smoothed(baselines.LinkError, reading.ByLinks);
        baselines.Novelty += ((reading.IsNovel ? 1 : 0) - baselines.Novelty) / ErrorSmoothing;
        var previous = new TimedHop { Index = -1 };
        foreach (ref readonly var hop in sample.Hops)
        {
            if (float.IsNaN(hop.Rtt))
            {
                continue;
            }

            ref var usual = ref baselines.Hops.Use(hop.Key, hop.HopSlot);
            usual.RttCount = (byte)Math.Min(usual.RttCount + 1, Smoothing);
            usual.Rtt = isNewLevel ? (Half)hop.Rtt : Moved(usual.Rtt, hop.Rtt, usual.RttCount);
            if (!sample.IsWhole)
            {
                ref var link = ref baselines.Links.Use(KeyOf(previous, hop), hop.LinkSlot);
                link.Count = (byte)Math.Min(link.Count + 1, Smoothing);
                link.Step = Moved(link.Step, hop.Rtt - previous.Rtt, link.Count);
            }

            previous = hop;
        }
    }

    private static uint KeyOf(in TimedHop from, in TimedHop to) => (from.Key * 0x9E3779B1) + to.Key;

    /// <summary>Moves a baseline toward a new sample. Outliers are damped, because one slow reply means little.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Half Moved(Half baseline, float time, int count)
    {
        var usual = HalfFloat.Widen(baseline);
        var distance = time - usual;
        var most = count == 1 ? float.MaxValue : SmallError + (Math.Abs(distance) / 2);
        return HalfFloat.Narrow(usual + (Math.Clamp(distance, -most, most) / count));
    }

    private static float Smoothed(float error, float excess) =>
        float.IsNaN(excess) ? error : error + ((Math.Min(Math.Abs(excess), (4 * error) + (4 * SmallError)) - error) / ErrorSmoothing);
}
