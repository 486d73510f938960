namespace Empathy.Benchmarks;

/// <summary>
/// One source behind a link such as a satellite's, where nothing ever changes. Each hop gets one probe, whose time varies widely, and
/// four of the hops are balanced packet by packet.
/// </summary>
internal static class JitteryLink
{
    private const double LeastRtt = 28;
    private const double MeanWait = 12;
    private const double SpikeShare = 0.05;

    /// <summary>How many addresses each hop between the home router and the destination has.</summary>
    private static readonly int[] Widths = [1, 1, 4, 4, 2, 2, 1, 1];

    private static readonly Hop HomeRouter = new(Address.Parse("192.168.1.1"));

    private static readonly Hop[][] Routers =
        [.. Widths.Select((width, hop) => Enumerable.Range(1, width).Select(i => new Hop(Address.Parse($"198.18.{hop}.{i}"))).ToArray())];

    /// <summary>Uses the seed, the destinations and the times of the options.</summary>
    public static IEnumerable<Traceroute> Traceroutes(SimulationOptions options)
    {
        Pair[] pairs = [.. Enumerable.Range(1, options.Destinations).Select(host => new Pair("dish", $"203.0.113.{host}"))];
        return Timetable.Turns(options, pairs.Length).TakeWhile(turn => turn.Time < options.Start + options.Duration)
            .Select(turn => Trace(pairs[turn.Pair], turn.Time, Dice.For(options.Seed, Purpose.Timings, turn.Pair, turn.Round)));
    }

    private static Traceroute Trace(Pair pair, DateTime time, Dice dice)
    {
        Hop[] hops = [HomeRouter, .. Routers.Select(choices => choices[dice.Below(choices.Length)]), new Hop(pair.Target)];
        HopTiming[] timings = [.. hops.Select((_, hop) => new HopTiming(hop == 0 ? 0.5f : Rtt(hop, ref dice), Loss: 0))];
        return new Traceroute(pair, time, new TracePath(hops), timings[^1].Rtt) { Timings = new HopTimings(timings) };
    }

    private static float Rtt(int hop, ref Dice dice)
    {
        var wait = -MeanWait * Math.Log(1 - dice.Between(0, 1));
        var spike = dice.Chance(SpikeShare) ? dice.Between(50, 400) : 0;
        return (float)Math.Round(LeastRtt + (0.5 * hop) + wait + spike, 1);
    }
}
