namespace Empathy.Core;

/// <summary>
/// Counts the pairs of each source, of each destination and of the mesh. Each of those is a made-up vertex that its pairs cross for as long
/// as they are measured, so the <see cref="CrossingCounter"/> does the counting. No real address has a space.
/// </summary>
internal static class Census
{
    /// <summary>A pace is the logarithm of a round in seconds. This one is that of a day.</summary>
    private const int SlowestPace = 16;

    public static Address Mesh { get; } = Address.OfSource("all pairs");

    public static Address OfSource(Pair pair) => Address.OfSource($"from {pair.Source}");

    public static Address OfDestination(Pair pair) => Address.OfSource($"to {pair.Tracked.Destination}");

    /// <summary>Together these count the source's pairs whose rounds are more than twice as long as this one, or four times at most.</summary>
    public static IEnumerable<Address> OfSlowerPairs(Pair pair, TimeSpan round)
    {
        for (var pace = PaceOf(round) + 2; pace <= SlowestPace; pace++)
        {
            yield return OfPace(pair, pace);
        }
    }

    public static Transition Entry(Pair pair, TimeSpan round, DateTime time) =>
        new(pair, new Window(time, time), TracePath.Empty, PathOf(pair, round), [], []);

    public static Transition Exit(Pair pair, TimeSpan round, DateTime time) =>
        new(pair, new Window(time, time), PathOf(pair, round), TracePath.Empty, [], []);

    private static int PaceOf(TimeSpan round) => Math.Min(int.Log2(Strength.ToSeconds(round)), SlowestPace);

    private static Address OfPace(Pair pair, int pace) => Address.OfSource($"pace {pace} from {pair.Source}");

    private static TracePath PathOf(Pair pair, TimeSpan round) =>
        new(new Hop(OfSource(pair)), new Hop(OfPace(pair, PaceOf(round))), new Hop(OfDestination(pair)), new Hop(Mesh));
}
