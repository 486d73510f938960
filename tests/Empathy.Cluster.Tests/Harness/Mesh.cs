namespace Empathy.Cluster.Tests;

/// <summary>Sources that measure one destination every 15 minutes, through a router of the test's choosing.</summary>
internal static class Mesh
{
    public const string Usual = "198.51.100.1";
    public const string Detour = "198.51.100.129";

    public static DateTime TimeOf(int round) => At(round * 900);

    public static Traceroute[] Round(int round, string via = Usual, int sources = 12, int firstSource = 0) =>
        [.. Enumerable.Range(firstSource, sources).Select(i => One($"s{i}", TimeOf(round).AddSeconds(i), via))];

    public static Traceroute[] Rounds(int first, int count, string via = Usual, int sources = 12) =>
        [.. Enumerable.Range(first, count).SelectMany(round => Round(round, via, sources))];

    public static Traceroute One(string source, DateTime time, string via = Usual, string destination = "203.0.113.9") =>
        new(new Pair(source, destination), time, TracePath.Parse($"192.0.2.1 {via} {destination}"), 12.5f);
}
