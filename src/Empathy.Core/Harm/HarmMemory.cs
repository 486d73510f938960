using System.Runtime.InteropServices;

namespace Empathy.Core;

/// <summary>One pair's usual round-trip time and loss at one address. They only locate trouble, which is judged at the destination.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 1)]
internal struct HopBaseline
{
    /// <summary>When a normal traceroute last crossed the address, in seconds. The value wraps around.</summary>
    public uint LastNormal;

    /// <summary>The smoothed round-trip time.</summary>
    public Half Rtt;

    /// <summary>How many samples of round-trip time and of loss it has learned from. Both counts are capped.</summary>
    public byte RttCount, LossCount;

    /// <summary>The share of probes that it lost, in 255ths.</summary>
    public byte Loss;

    public readonly bool IsNew => LastNormal == 0;

    public static uint SecondsOf(DateTime time) => (uint)(time.Ticks / TimeSpan.TicksPerSecond);

    public readonly TimeSpan SinceNormal(DateTime time) => TimeSpan.FromSeconds(SecondsOf(time) - LastNormal);
}

/// <summary>What is normal for one pair, and its open episodes. It outlasts the gaps and changes of address that make its paths start afresh.</summary>
internal sealed class HarmMemory
{
    public Cadence Cadence;
    public ReachBaseline ReachBaseline;
    public DelayBaseline DelayBaseline;

    public RecentTable<HopBaseline> Hops { get; } = new(capacity: 64);

    public EpisodeTracker Reach { get; } = new(Signal.Reach);

    public EpisodeTracker Delay { get; } = new(Signal.Delay);

    public EpisodeTracker Loss { get; } = new(Signal.Loss);

    /// <summary>The pair with the address that it had in its last traceroute of normal reach.</summary>
    public Pair? UsualPair { get; set; }

    /// <summary>The path of that traceroute.</summary>
    public TracePath UsualPath { get; set; } = TracePath.Empty;

    public float? UsualRtt { get; set; }

    public DateTime LastReached { get; set; }

    /// <summary>While the pair falls short: its latest path.</summary>
    public TracePath LastShort { get; set; } = TracePath.Empty;

    /// <summary>The last traceroute that arrived with no delay or loss.</summary>
    public DateTime LastWell { get; set; }

    /// <summary>While a relief of delay is owed: the round trip under which the pair is back to normal.</summary>
    public float DelayOverBelow { get; set; }

    /// <summary>Of the open episode of delay.</summary>
    public Profile? DelayProfile { get; set; }

    /// <summary>Of the open episode of loss.</summary>
    public Profile? LossProfile { get; set; }

    /// <summary>The episode of a pair that has had no traceroute in this time. Null unless it is overdue.</summary>
    public Episode? GapEpisode(Window gap, AnalysisOptions options)
    {
        if (!Cadence.IsKnown || gap.Duration <= Cadence.UntilOverdue)
        {
            return null;
        }

        var silentAt = gap.Start + Cadence.UntilSilent(options);
        var missed = new Transition(UsualPair!, new Window(gap.Start, gap.Start + Cadence.Round), UsualPath, TracePath.Empty, [], []);
        return new Episode(Signal.Silence, missed, gap.End > silentAt && Cadence.IsSettled ? silentAt : DateTime.MaxValue, Cadence.Round) { Until = DateTime.MaxValue };
    }

    public void Clear()
    {
        Cadence = default;
        ReachBaseline = default;
        DelayBaseline = default;
        Hops.Clear();
        Reach.Clear();
        Delay.Clear();
        Loss.Clear();
        UsualPair = null;
        UsualPath = TracePath.Empty;
        UsualRtt = null;
        LastReached = default;
        LastShort = TracePath.Empty;
        LastWell = default;
        DelayOverBelow = 0;
        DelayProfile = null;
        LossProfile = null;
    }
}
