namespace Empathy.Formats;

/// <summary>The JSON form of one change of AS path, with as much of the path around it as its pairs have in common.</summary>
/// <param name="Before">The AS numbers of the old path, nearest first.</param>
/// <param name="After">The AS numbers of the new path, nearest first.</param>
/// <param name="Pairs">How many pairs changed in this way.</param>
public sealed record AsPathDocument(IReadOnlyList<uint> Before, IReadOnlyList<uint> After, int Pairs) : OpenDocument
{
    private const int MostListed = 5;

    /// <summary>The most common AS paths. Those that changed come before those that did not.</summary>
    internal static AsPathDocument[] Commonest(IEnumerable<Transition> transitions, AsnTable table) =>
    [
        .. transitions.Select(transition => Detour.Between(Numbers(transition.Before, table), Numbers(transition.After, table)))
            .Where(detour => detour.Head.Length + detour.Old.Length + detour.New.Length > 0)
            .GroupBy(detour => detour.Key, (_, alike) => Shared([.. alike]))
            .OrderBy(path => path.Before.SequenceEqual(path.After))
            .ThenByDescending(path => path.Pairs)
            .Take(MostListed),
    ];

    private static uint[] Numbers(TracePath path, AsnTable table) => [.. table.PathOf(path).Select(system => system.Number)];

    private static AsPathDocument Shared(Detour[] alike)
    {
        var head = alike.Select(detour => detour.Head).Aggregate(CommonEnd);
        var tail = alike.Select(detour => detour.Tail).Aggregate(CommonStart);
        return new([.. head, .. alike[0].Old, .. tail], [.. head, .. alike[0].New, .. tail], alike.Length);
    }

    private static uint[] CommonStart(uint[] one, uint[] other) => one[..one.AsSpan().CommonPrefixLength(other)];

    private static uint[] CommonEnd(uint[] one, uint[] other) =>
        one[^CommonStart([.. Enumerable.Reverse(one)], [.. Enumerable.Reverse(other)]).Length..];

    /// <summary>Two paths that part after their head and meet again at their tail.</summary>
    private sealed record Detour(uint[] Head, uint[] Old, uint[] New, uint[] Tail)
    {
        public string Key => $"{Head.LastOrDefault()}:{string.Join(' ', Old)}>{string.Join(' ', New)}:{Tail.FirstOrDefault()}";

        public static Detour Between(uint[] before, uint[] after)
        {
            var head = CommonStart(before, after);
            var tail = CommonEnd(before[head.Length..], after[head.Length..]);
            return new(head, before[head.Length..^tail.Length], after[head.Length..^tail.Length], tail);
        }
    }
}
