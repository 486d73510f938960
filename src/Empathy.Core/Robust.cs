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

    /// <summary>How many standard deviations a one-way move must stand above the churn.</summary>
    public const double Significance = 5.2;

    /// <summary>How many pairs must move one way for each that moves the other way.</summary>
    public const int Imbalance = 3;

    /// <summary>The share of a candidate's transitions that ties it to a larger one.</summary>
    public const double SharedPart = 0.25;

    /// <summary>The most suspects that an incident names.</summary>
    public const int MaxSuspects = 10;

    /// <summary>The most changes in one flapping incident. Further ones start another.</summary>
    public const int MaxFlaps = 1000;

    /// <summary>How far apart two moments at one address can be and still be one.</summary>
    public static readonly TimeSpan PeakRadius = TimeSpan.FromMinutes(10);

    /// <summary>How long routing takes to settle after one failure.</summary>
    public static readonly TimeSpan Convergence = TimeSpan.FromMinutes(5);

    /// <summary>Three changes within this time are flapping.</summary>
    public static readonly TimeSpan FastFlap = TimeSpan.FromHours(2);

    /// <summary>Flapping seen by several sources is over after this much calm.</summary>
    public static readonly TimeSpan FlapMemory = TimeSpan.FromHours(24);

    /// <summary>How long an incident waits for its recovery, and how much calm ends one source's flapping.</summary>
    public static readonly TimeSpan Memory = TimeSpan.FromDays(7);
}
