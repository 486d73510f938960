namespace Empathy.Formats;

/// <summary>The JSON form of the networks that some of an incident's pairs crossed.</summary>
/// <param name="Before">The AS numbers of the old path, nearest first.</param>
/// <param name="After">The AS numbers of the new path, nearest first.</param>
/// <param name="Pairs">How many pairs had just these two.</param>
public sealed record AsPathDocument(IReadOnlyList<uint> Before, IReadOnlyList<uint> After, int Pairs)
{
    private const int MostListed = 5;

    /// <summary>The commonest first, but those that changed before those that did not.</summary>
    internal static AsPathDocument[] Commonest(IEnumerable<(TracePath Before, TracePath After)> paths, AsnTable table) =>
    [
        .. paths.Select(path => new AsPathDocument(Numbers(path.Before, table), Numbers(path.After, table), 1))
            .Where(path => path.Before.Count + path.After.Count > 0)
            .GroupBy(path => $"{string.Join(' ', path.Before)}>{string.Join(' ', path.After)}", (_, alike) => alike.First() with { Pairs = alike.Count() })
            .OrderBy(path => path.Before.SequenceEqual(path.After))
            .ThenByDescending(path => path.Pairs)
            .Take(MostListed),
    ];

    private static uint[] Numbers(TracePath path, AsnTable table) => [.. table.PathOf(path).Select(system => system.Number)];
}
