namespace Empathy.Simulation;

/// <summary>What troubles do to a traceroute.</summary>
internal static class Symptoms
{
    private const int LongestLoop = 30;

    private static readonly HopTiming Unanswered = new(Rtt: null, Loss: 1);

    /// <summary>Nothing answers from this hop on.</summary>
    public static Traceroute CutAt(this Traceroute traceroute, int hop)
    {
        var kept = Enumerable.Range(0, Math.Min(hop, traceroute.Path.Length)).Select(index => (int?)index);
        return traceroute.Unreached([.. kept, .. new int?[TracePath.GapLength]]);
    }

    /// <summary>From this hop on, the two hops before it take turns.</summary>
    public static Traceroute LoopAt(this Traceroute traceroute, int hop)
    {
        var kept = Math.Min(hop, traceroute.Path.Length);
        var circle = Math.Min(2, kept);
        var hops = Enumerable.Range(0, LongestLoop).Select(i => i < kept ? i : kept - circle + ((i - kept) % circle));
        return traceroute.Unreached([.. hops]);
    }

    /// <summary>The run ends before its first probe.</summary>
    public static Traceroute Failed(this Traceroute traceroute) => new(traceroute.Pair, traceroute.Time, TracePath.Empty);

    /// <summary>The destination answers later.</summary>
    public static Traceroute Delay(this Traceroute traceroute, double milliseconds) => traceroute.Rtt is { } rtt
        ? traceroute.WithLastHop(traceroute.Path[^1], (float)Math.Round(rtt + milliseconds, 2), LastLoss(traceroute))
        : traceroute;

    /// <summary>Each reply of the destination is lost with this chance.</summary>
    public static Traceroute Lose(this Traceroute traceroute, double share, Dice dice)
    {
        if (traceroute.Rtt is null)
        {
            return traceroute;
        }

        var replies = (int)Math.Round(HopTimer.ProbesPerHop * (1 - LastLoss(traceroute)));
        var left = Enumerable.Range(0, replies).Count(_ => !dice.Chance(share));
        return left == 0
            ? traceroute.WithLastHop(default, rtt: null, loss: 1)
            : traceroute.WithLastHop(traceroute.Path[^1], traceroute.Rtt, (float)(HopTimer.ProbesPerHop - left) / HopTimer.ProbesPerHop);
    }

    /// <summary>The destination was asked for by a name, which had this address.</summary>
    public static Traceroute Resolved(this Traceroute traceroute, Address name, Address address)
    {
        var hops = traceroute.Path.Hops.ToArray().Select(hop => hop.Contains(traceroute.Pair.Target) ? new Hop(address) : hop);
        return traceroute with { Pair = new Pair(traceroute.Pair.Origin, address, series: null, name), Path = new TracePath([.. hops]) };
    }

    private static float LastLoss(Traceroute traceroute) => traceroute.Timings.ToArray().LastOrDefault().Loss ?? 0;

    /// <summary>A traceroute of the hops with these indexes. Null stands for a silent hop.</summary>
    private static Traceroute Unreached(this Traceroute traceroute, int?[] hops)
    {
        var timings = traceroute.Timings.ToArray();
        return traceroute with
        {
            Path = new TracePath([.. hops.Select(hop => hop is { } index ? traceroute.Path[index] : default)]),
            Rtt = null,
            Timings = timings.Length == 0 ? default : new([.. hops.Select(hop => hop is { } index ? timings[index] : Unanswered)]),
        };
    }

    private static Traceroute WithLastHop(this Traceroute traceroute, Hop hop, float? rtt, float loss) => traceroute with
    {
        Path = new TracePath([.. traceroute.Path.Hops[..^1], hop]),
        Rtt = rtt,
        Timings = traceroute.Timings.IsEmpty ? default : new([.. traceroute.Timings.ToArray()[..^1], new HopTiming(rtt, loss)]),
    };
}
