namespace Empathy.Core;

/// <summary>The constants by which a pair is judged to be hurt, and by which hurt pairs are grouped. docs/method.md explains their effect.</summary>
internal static class HarmRules
{
    /// <summary>
    /// The surprise at which a pair's episode is reported with no company. Surprise is −ln of a probability, so chance does this about once
    /// in 24 million traceroutes.
    /// </summary>
    public const float Proof = 17;

    /// <summary>Misses with this much surprise are an outage if <see cref="Several"/> pairs have them. A pair with a clean record needs two.</summary>
    public const float ProofInCompany = 10;

    /// <summary>The most surprise of one traceroute, so that even a pair with a clean record needs three.</summary>
    public const float MostSurprise = 5.7f;

    /// <summary>The most by which a worse traceroute is more surprising than a bad one. There are too few of them to trust their count further.</summary>
    public const float MostGainOfWorse = 1.4f;

    /// <summary>The most that one traceroute adds to a crowd's evidence. A burst of delay or loss often outlasts a round.</summary>
    public const float MostSurpriseInCompany = 4;

    /// <summary>What a normal traceroute within an episode takes off its surprise.</summary>
    public const float CostOfNormal = 2;

    /// <summary>A record starts as if it had this many bad traceroutes. A clean one then needs four bad ones after 12, and three after 30.</summary>
    public const float PriorBad = 0.1f;

    /// <summary>The replies that a pair's routers lose count as much as this many traceroutes of its own record.</summary>
    public const float WeightOfRouters = 100;

    /// <summary>
    /// Short episodes add up if they are at most this many rounds apart. An episode that has not become surprising in as many rounds is the
    /// pair's normal state.
    /// </summary>
    public const int SeriesRounds = 32;

    /// <summary>A path whose routers lose this share of their replies is flaky: close misses can be chance there.</summary>
    public const float FlakyChance = 0.02f;

    /// <summary>How often a balancer is assumed to choose a slower path. Delay on a new path then needs about ten traceroutes.</summary>
    public const float ChanceOfOtherPath = 0.4f;

    /// <summary>An outage of this many rounds is no bounce. The next is an incident of its own, if it comes after a longer pause than this.</summary>
    public const int LastingRounds = 5;

    /// <summary>What the next episode of a series pays, besides the logarithm of the rounds that it waited. It keeps chance from adding up. A close one pays half.</summary>
    public const float CostOfWaiting = 2.5f;

    /// <summary>How many traceroutes give an episode's figures and its onset.</summary>
    public const int MostProfiled = 16;

    /// <summary>More pairs than this make harm major, whatever their share of a source or destination.</summary>
    public const int ManyPairs = 10;

    /// <summary>The least share of probes that counts as loss.</summary>
    public const float LeastLoss = 0.1f;

    /// <summary>A destination that loses this share of its probes is more than a stray loss or a rate limit would make it.</summary>
    public const float HeavyLoss = 0.5f;

    /// <summary>A pair is overdue after this many rounds. Two missed rounds are common, and three are not.</summary>
    public const double RoundsUntilOverdue = 3.5;

    /// <summary>A pair is silent after this many rounds, or after <see cref="OverUsualGap"/>, whichever is later.</summary>
    public const double RoundsUntilSilent = 5.5;

    /// <summary>Times the second longest gap of the last week. The longest may have been an incident itself.</summary>
    public const double OverUsualGap = 1.5;

    /// <summary>If this share of the other sources' pairs is overdue too, the feed has stopped and not the source.</summary>
    public const double ShareSilent = 0.9;

    /// <summary>This many pairs are company, and this many sources that stop in one round are one incident. Two can be chance.</summary>
    public const int Several = 3;

    /// <summary>A pair is forgotten after this many rounds without a traceroute, but not within <see cref="AnalysisOptions.MaxGap"/>.</summary>
    public const int RoundsUntilGone = 8;

    /// <summary>A source with this share of the mesh's pairs is one of few.</summary>
    public const double ShareOfFewSources = 0.125;

    /// <summary>With company, delay or loss must hit this share of the pairs at its first suspect. On a busy address, a few always are hit.</summary>
    public const double LeastShareAffected = 0.15;

    /// <summary>Beyond the usual high round trip: enough to be slow in company.</summary>
    public static Margin Slow { get; } = new(10, 0.05f);

    /// <summary>Beyond the usual high round trip: enough to be slow alone.</summary>
    public static Margin SlowAlone { get; } = new(20, 0.2f);

    /// <summary>Beyond the usual round trip: what makes delay major.</summary>
    public static Margin MuchSlower { get; } = new(20, 0.5f);

    /// <summary>Beyond the usual high round trip: so much that it is harm although a new path explains it.</summary>
    public static Margin SlowOnNewPath { get; } = new(50, 1);

    /// <summary>Delay or loss that comes again on one of the next three days, within this of the same time of day, is one incident.</summary>
    public static TimeSpan SameTimeOfDay { get; } = TimeSpan.FromHours(3);

    /// <summary>Episodes that begin within this many rounds can have one cause. A balancer or luck can hide delay and loss for a while.</summary>
    public static int RoundsTogether(Signal signal) => signal switch
    {
        Signal.Silence => 1,
        Signal.Reach => 2,
        _ => 8,
    };

    /// <summary>Harm that comes again within this many rounds is the same incident.</summary>
    public static int RoundsUntilAnother(Signal signal) => signal == Signal.Reach ? SeriesRounds : SeriesRounds / 2;

    /// <summary>How many normal traceroutes in a row end an episode. A traceroute can get through a lossy link by luck.</summary>
    public static int NormalToEnd(Signal signal) => signal switch
    {
        Signal.Delay => 2,
        Signal.Loss => 4,
        _ => 1,
    };
}

/// <summary>A growth of the round trip by both some milliseconds and some share.</summary>
internal readonly record struct Margin(float Milliseconds, float Share)
{
    public float Above(float rtt) => rtt + Math.Max(Milliseconds, Share * rtt);
}
