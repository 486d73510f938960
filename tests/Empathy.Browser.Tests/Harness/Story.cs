using System.Text.Json;

namespace Empathy.Browser.Tests;

/// <summary>
/// Seven hours of a small network, measured every 15 minutes. 24 pairs take a detour at 02:00 and come back at 03:00. 16 other pairs
/// lose their destination at 05:00 for good. Every kind of name occurs once with markup in it.
/// </summary>
internal static class Story
{
    public const string Usual = "198.51.100.1";
    public const string Detour = "198.51.100.129";
    public const string LastHop = "2001:db8:1::7";
    public const string Source = "</template></script><script>alert(1)</script>\"'&amp;";
    public const string Series = "<b>icmp</b> #?&=%";
    public const string LostHop = "<img src=x onerror=alert(2)>/../a.example";
    public const string Destination = "<svg onload=alert(3)>.example";
    public const string Network = "<i>Transit</i>";

    public static string AsTable =>
        $"198.51.100.0\t198.51.100.127\t64500\tZZ\t{Network}\n198.51.100.128\t198.51.100.255\t64501\tZZ\tBackup\n192.0.2.0\t192.0.2.255\t64499\tZZ\tAccess\n";

    public static string Rounds(int first = 0, int count = 28, int moved = 24) => string.Concat(
        from round in Enumerable.Range(first, count)
        from line in Enumerable.Range(0, moved)
            .Select(i => Line($"s{i}", "203.0.113.9", round, i, "192.0.2.1", round is >= 8 and < 12 ? Detour : Usual, "203.0.113.9"))
            .Concat(Enumerable.Range(0, 16)
                .Select(i => Line(i == 0 ? Source : $"t{i}", Destination, round, i, round < 20 ? [LastHop, LostHop, Destination] : [LastHop])))
        select line);

    public static string Line(string source, string destination, int round, int offset, params string[] hops) => JsonSerializer.Serialize(new
    {
        source,
        destination,
        series = source == Source ? Series : null,
        time = new DateTime(2024, 3, 1, 0, 0, 0, DateTimeKind.Utc).AddMinutes(round * 15).AddSeconds(offset % 600),
        hops,
        rtt = hops[^1] != destination ? (int?)null : hops.Contains(Detour) ? 95 : 20,
    }) + "\n";
}
