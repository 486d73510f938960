namespace Empathy.Core;

/// <summary>
/// Counts the pairs of each source, of each destination and of the mesh. Each of those is a made-up vertex that its pairs cross for as long
/// as they are measured, so the <see cref="CrossingCounter"/> does the counting. No real address has a space.
/// </summary>
internal static class Census
{
    public static Address Mesh { get; } = Address.OfSource("all pairs");

    public static Address OfSource(Pair pair) => Address.OfSource($"from {pair.Source}");

    public static Address OfDestination(Pair pair) => Address.OfSource($"to {pair.Tracked.Destination}");

    public static Transition Entry(Pair pair, DateTime time) => new(pair, new Window(time, time), TracePath.Empty, PathOf(pair), [], []);

    public static Transition Exit(Pair pair, DateTime time) => new(pair, new Window(time, time), PathOf(pair), TracePath.Empty, [], []);

    private static TracePath PathOf(Pair pair) => new(new Hop(OfSource(pair)), new Hop(OfDestination(pair)), new Hop(Mesh));
}
