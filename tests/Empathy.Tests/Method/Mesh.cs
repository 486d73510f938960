namespace Empathy.Tests.Method;

/// <summary>Builds the traceroutes of a scenario: pairs measured every 15 minutes, each at its own offset.</summary>
internal static class Mesh
{
    public const int Round = 900;

    /// <summary>
    /// The function gives a pair's path in a round, or null for no traceroute. Sources are s0, s1, ..., and the destination is d.
    /// </summary>
    public static IEnumerable<Traceroute> Of(int pairs, int rounds, Func<int, int, string?> path, Func<int, Pair>? pairOf = null) =>
        from round in Enumerable.Range(0, rounds)
        from pair in Enumerable.Range(0, pairs)
        let hops = path(pair, round)
        where hops is not null
        select new Traceroute(pairOf?.Invoke(pair) ?? new Pair($"s{pair}", "d"), RandomTraceroutes.At((round * Round) + (pair * 37 % 300)),
            TracePath.Parse(hops));

    public static AnalysisOptions FixedThreshold { get; } = new() { Threshold = 10 };

    public static Analysis Analyze(this IEnumerable<Traceroute> traceroutes, AnalysisOptions? options = null) =>
        Analysis.Run(new TracerouteSet(traceroutes), options);

    public static string ToLines(this IEnumerable<Traceroute> traceroutes)
    {
        using var stream = new MemoryStream();
        using (var writer = new Empathy.Formats.PlainWriter(stream))
        {
            traceroutes.ToList().ForEach(writer.Write);
        }

        return System.Text.Encoding.UTF8.GetString(stream.ToArray());
    }
}
