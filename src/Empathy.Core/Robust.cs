namespace Empathy.Core;

/// <summary>The constants of the robust method. docs/method.md gives the reason for each.</summary>
internal static class Robust
{
    /// <summary>The rounds before a moment that show an address's usual churn.</summary>
    public const int RoundsBack = 4;

    /// <summary>The rounds after a moment that show whether it lasted.</summary>
    public const int RoundsAhead = 3;

    /// <summary>The fewest rounds of history that show an address to be calm.</summary>
    public const int RoundsOfCalm = 3;

    /// <summary>
    /// By how many standard deviations a one-way move must exceed the churn, which is the usual moving to and from an address.
    /// </summary>
    public const double Significance = 5.2;

    /// <summary>How many pairs must move one way for each that moves the other way.</summary>
    public const int Imbalance = 3;

    /// <summary>A candidate merges with a larger one that has this share of its transitions.</summary>
    public const double SharedPart = 0.25;

    /// <summary>
    /// Replaces <see cref="SharedPart"/> if either candidate is made of streaks. It is higher because a streak can begin with a load
    /// balancer's switch, which unrelated candidates share by chance.
    /// </summary>
    public const double SharedPartOfStreaks = 0.5;

    /// <summary>The most suspects that an incident names.</summary>
    public const int MaxSuspects = 10;

    /// <summary>How many addresses are considered as suspects, on each side of a change.</summary>
    public const int Shortlist = 24;

    /// <summary>An address with a smaller share of the best suspect's score is not named.</summary>
    public const double LeastShareOfBestScore = 0.1;

    /// <summary>The most changes in one flapping incident. Further ones start another.</summary>
    public const int MaxFlaps = 1000;

    /// <summary>Roughly how many recent traceroutes a pair's habits cover. A habit is how often the pair crosses an address.</summary>
    public const int HabitRounds = 64;

    /// <summary>With fewer traceroutes than this, a pair has no habits.</summary>
    public const int LeastHistory = 4;

    /// <summary>Replaces <see cref="LeastHistory"/> for a pair that has gone back and forth between addresses.</summary>
    public const int LeastHistoryIfBalanced = 12;

    /// <summary>A streak with this much surprise is strong: it is evidence even while other pairs still cross the address.</summary>
    public const double StrongSurprise = 5;

    /// <summary>Up to this surprise, an absence may be chance. It sets how wide a window is.</summary>
    public const double PlausibleSurprise = 5;

    /// <summary>The cap on the surprise of one streak.</summary>
    public const double MostSurprise = 24;

    /// <summary>The surprise that a report needs in a mesh of one pair.</summary>
    public const double SurpriseOfOnePair = 8;

    /// <summary>The least for an address that its pairs often miss. Even one pair has many of those, and chance reaches this once in months.</summary>
    public const double SurpriseAtBalancer = 13;

    /// <summary>The surprise that a report needs grows by this much times the natural logarithm of the number of pairs.</summary>
    public const double SurprisePerLogPairs = 1.8;

    /// <summary>Streaks that begin within this many rounds of each other can form one candidate.</summary>
    public const int ClusterRounds = 3;

    /// <summary>Replaces <see cref="ClusterRounds"/> for loss, which a traceroute with few probes shows only now and then.</summary>
    public const int LossRounds = 6;

    /// <summary>In a small mesh, the automatic threshold is the number of pairs divided by this.</summary>
    public const int PairsPerThreshold = 32;

    /// <summary>
    /// From this many pairs on, a mesh has a crowd: enough pairs for a failure to show as many simultaneous moves. Repeated changes that
    /// only one source sees are then treated as noise from its access network.
    /// </summary>
    public const int CrowdedMesh = 128;

    /// <summary>The greatest distance in time at which two peaks at one address count as one.</summary>
    public static readonly TimeSpan PeakRadius = TimeSpan.FromMinutes(10);

    /// <summary>How long routing takes to settle after one failure.</summary>
    public static readonly TimeSpan Convergence = TimeSpan.FromMinutes(5);

    /// <summary>Three changes within this time are flapping.</summary>
    public static readonly TimeSpan FastFlap = TimeSpan.FromHours(2);

    /// <summary>Flapping seen by several sources is over after this much calm.</summary>
    public static readonly TimeSpan FlapMemory = TimeSpan.FromHours(24);

    /// <summary>How long an incident waits for its recovery, and how much calm ends one source's flapping.</summary>
    public static readonly TimeSpan Memory = TimeSpan.FromDays(7);

    /// <summary>For how long a streak is followed, and how far its test looks back.</summary>
    public static TimeSpan StreakLimit(AnalysisOptions options) => options.MaxGap / 2;
}
