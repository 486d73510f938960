namespace Empathy.Simulation;

/// <summary>One trouble: whom it hits, when, and how hard.</summary>
/// <param name="Kind">What goes wrong.</param>
/// <param name="Source">The number of the source that it hits, or null for all.</param>
/// <param name="Destination">The number of the destination that it hits, or null for all.</param>
/// <param name="Spells">When it is under way, in time order. One that is never repaired ends at the latest time there is.</param>
/// <param name="Size">The milliseconds added to a round trip, or the share of probes lost.</param>
internal sealed record Trouble(TroubleKind Kind, int? Source, int? Destination, IReadOnlyList<Window> Spells, double Size)
{
    /// <summary>The fewest rounds that hold a history to learn from, the longest trouble, and a calm time after it.</summary>
    public const int LeastRounds = 100;

    private const double CalmShare = 0.4;
    private const int ShortOutages = 7;
    private const int Bounces = 3;
    private const int RoundsAfterBounces = 24;
    private const int SlowingRounds = 40;

    /// <summary>Three probes a round say little about a share, so loss lasts longer than the other troubles.</summary>
    private const int LossyRounds = 24;

    public Window Window => new(Spells[0].Start, Spells[^1].End);

    /// <summary>The troubles of the options. Each has an equal part of the duration, and the next source and destination in turn.</summary>
    public static IEnumerable<Trouble> Plan(SimulationOptions options) => options.Troubles.Select((_, number) => Plan(options, number));

    /// <summary>The shortest duration that holds this many troubles.</summary>
    public static TimeSpan TimeFor(int troubles, TimeSpan interval) =>
        TimeSpan.FromTicks(long.CreateSaturating((Int128)interval.Ticks * troubles * LeastRounds));

    public bool Hits(int source, int destination) => (Source ?? source) == source && (Destination ?? destination) == destination;

    public bool IsUnderWay(DateTime time) => Spells.Any(spell => spell.Contains(time));

    private static Trouble Plan(SimulationOptions options, int number)
    {
        var kind = options.Troubles[number];
        var first = Dice.For(options.Seed, Purpose.Troubles, first: -1);
        var source = (first.Below(options.Sources) + number) % options.Sources;
        var destination = (first.Below(options.Destinations) + number) % options.Destinations;
        var isOfSource = kind is TroubleKind.UplinkDown or TroubleKind.SilentSource or TroubleKind.NoRoute;
        var dice = Dice.For(options.Seed, Purpose.Troubles, number);
        var size = kind switch
        {
            TroubleKind.SlowHost => dice.Between(50, 150),
            TroubleKind.SlowingHost => dice.Between(100, 200),
            TroubleKind.LossyHost => dice.Between(0.3, 0.5),
            _ => 0,
        };
        return new Trouble(
            kind,
            isOfSource || kind == TroubleKind.Blackhole ? source : null,
            isOfSource ? null : destination,
            [.. SpellsOf(options, number, dice)],
            size);
    }

    private static IEnumerable<Window> SpellsOf(SimulationOptions options, int number, Dice dice)
    {
        var kind = options.Troubles[number];
        var round = options.Interval.TotalSeconds;
        var part = options.Duration.TotalSeconds / options.Troubles.Count;
        var start = options.At((part * (number + CalmShare)) + (round * dice.Between(0, 4)));
        var earlierSpells = kind switch { TroubleKind.ShortOutages => ShortOutages - 1, TroubleKind.Bounce => Bounces, _ => 0 };
        for (var spell = 0; spell < earlierSpells; spell++)
        {
            var end = start + (options.Interval * (1 + dice.Below(2)));
            yield return new Window(start, end);
            start = end + (options.Interval * (3 + dice.Below(3)));
        }

        var rounds = kind switch
        {
            TroubleKind.ShortOutages => 2,
            TroubleKind.SlowingHost => SlowingRounds,
            TroubleKind.LossyHost => LossyRounds,
            TroubleKind.Bounce => RoundsAfterBounces,
            _ => 10 + dice.Below(7),
        };

        // Only the last trouble can stay for good, since it would hide those after it.
        var staysDown = kind == TroubleKind.Bounce && number == options.Troubles.Count - 1;
        yield return new Window(start, staysDown ? Traceroute.LatestTime : start + (options.Interval * rounds));
    }
}
