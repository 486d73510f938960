namespace Empathy.Simulation;

/// <summary>Everything that shapes a simulation. Equal options give equal traceroutes.</summary>
internal sealed record SimulationOptions
{
    public const int MaxSources = 1_000_000;
    public const int MaxDestinations = 60_000;
    public const int MaxPairs = 20_000_000;
    public const int MaxAccessHops = 8;

    public int Seed { get; init; } = 1;

    public Noise Noise { get; init; } = Noise.Mild;

    /// <summary>Every source measures every destination.</summary>
    public int Sources { get; init; } = 150;

    public int Destinations { get; init; } = 8;

    /// <summary>The hops that a source has to itself. With five, an Atlas record is as long as a real one: about 2.7 KB.</summary>
    public int AccessHops { get; init; } = 1;

    /// <summary>The start of the first round, in UTC.</summary>
    public DateTime Start { get; init; } = new(2024, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    /// <summary>The time from one of a pair's traceroutes to the next, in whole seconds.</summary>
    public TimeSpan Interval { get; init; } = TimeSpan.FromMinutes(15);

    public TimeSpan Duration { get; init; } = TimeSpan.FromHours(36);

    /// <summary>How many failures, each with its repair, fall within <see cref="Duration"/>.</summary>
    public int Failures { get; init; } = 10;

    /// <summary>Whether failures begin at random times, rather than each after the repair of the last.</summary>
    public bool FailuresOverlap { get; init; }

    /// <summary>How many times within <see cref="Duration"/> a link is congested.</summary>
    public int CongestedLinks { get; init; }

    /// <summary>How many times a link loses probes.</summary>
    public int LossyLinks { get; init; }

    /// <summary>How many times a router answers late, while later hops are fine.</summary>
    public int SlowRouters { get; init; }

    /// <summary>How many times a router answers few probes, while later hops are fine.</summary>
    public int LimitedRouters { get; init; }

    /// <summary>Whether one more link is congested every evening.</summary>
    public bool EveningCongestion { get; init; }

    /// <summary>What goes wrong for single hosts, sources and pairs, one after another.</summary>
    public IReadOnlyList<TroubleKind> Troubles { get; init; } = [];

    /// <summary>Whether traceroutes carry each hop's time and loss, besides the time to the destination.</summary>
    public bool HopTimings { get; init; }

    public bool HasEpisodes => EveningCongestion || EpisodeCounts.Any(count => count > 0);

    public int Pairs => Sources * Destinations;

    /// <summary>How many hops a path has before it enters the network.</summary>
    public int OwnHops => AccessHops + (Noise.PrivateFirstHop ? 1 : 0);

    /// <summary>Nothing goes wrong in the first ninth of the duration.</summary>
    public double CalmSeconds => Duration.TotalSeconds / 9;

    private int[] EpisodeCounts => [CongestedLinks, LossyLinks, SlowRouters, LimitedRouters];

    /// <summary>The whole second that lies this long after the start.</summary>
    public DateTime At(double seconds) => Start.AddSeconds(Math.Floor(seconds));

    /// <summary>An error message for each invalid option, written for the user.</summary>
    public IEnumerable<string> Faults()
    {
        (bool Holds, string Fault)[] rules =
        [
            (Sources is >= 1 and <= MaxSources, $"The number of sources must be from 1 to {MaxSources:N0}."),
            (Destinations is >= 1 and <= MaxDestinations, $"The number of destinations must be from 1 to {MaxDestinations:N0}."),
            ((long)Sources * Destinations <= MaxPairs, $"Sources times destinations must be at most {MaxPairs:N0}."),
            (AccessHops is >= 1 and <= MaxAccessHops, $"The number of access hops must be from 1 to {MaxAccessHops}."),
            (Interval.TotalSeconds is >= 1 and <= 30 * 86_400 && Interval.Ticks % TimeSpan.TicksPerSecond == 0,
                "The interval must be whole seconds, from 1s to 30d."),
            (Duration > TimeSpan.Zero, "The duration must be above zero."),
            (Start >= Traceroute.EarliestTime && Duration < Traceroute.LatestTime - Start,
                "The simulation must lie between 1970 and 5000."),
            (Failures >= 0, "The number of failures cannot be negative."),
            (Duration <= TimeSpan.Zero || Failures <= Duration.TotalSeconds / 10,
                "Each failure needs at least 10 seconds of the duration."),
            (Duration <= TimeSpan.Zero || EpisodeCounts.Max() <= Duration.TotalSeconds / 10,
                "Each congested or lossy link, and each slow or limited router, needs at least 10 seconds of the duration."),
            (Troubles.Count == 0 || Duration >= Trouble.TimeFor(Troubles.Count, Interval),
                $"Each trouble needs at least {Trouble.LeastRounds} intervals of the duration."),
            (Troubles.Count <= Destinations || !Troubles.Any(kind => kind.NeedsOwnDestination()),
                "With a mute, moving or named target, each trouble needs a destination of its own."),
        ];
        return rules.Where(rule => !rule.Holds).Select(rule => rule.Fault);
    }
}
