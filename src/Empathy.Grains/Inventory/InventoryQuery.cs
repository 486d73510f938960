namespace Empathy.Grains;

/// <summary>What one row of an inventory stands for.</summary>
internal enum InventoryOf
{
    Pairs,
    Sources,
    Destinations,
}

/// <summary>Asks for a page of the pairs that are being measured. The filters choose pairs, which are then grouped into rows.</summary>
[GenerateSerializer, Immutable, Alias("empathy.inventory-query")]
internal sealed record InventoryQuery([property: Id(0)] InventoryOf Of, [property: Id(1)] int Limit)
{
    /// <summary>The key of the last row of the page before.</summary>
    [Id(2)]
    public InventoryKey? After { get; init; }

    [Id(3)]
    public string? Source { get; init; }

    /// <summary>An address, prefix, AS or host name.</summary>
    [Id(4)]
    public string? Destination { get; init; }

    /// <summary>As <see cref="TextSearch"/> reads it, for the ends that a row has.</summary>
    [Id(5)]
    public string? Search { get; init; }

    [Id(6)]
    public bool? Arrives { get; init; }
}

/// <summary>Names a row. What the row does not have is empty. Only a pair can have a target name.</summary>
[GenerateSerializer, Immutable, Alias("empathy.inventory-key")]
internal readonly record struct InventoryKey(
    [property: Id(0)] string Source, [property: Id(1)] string Destination, [property: Id(2)] string Series,
    [property: Id(3)] string? Target = null)
{
    public static IComparer<InventoryKey> Order { get; } = Comparer<InventoryKey>.Create(Compare);

    public static int Compare(InventoryKey x, InventoryKey y)
    {
        var order = string.CompareOrdinal(x.Source, y.Source);
        order = order != 0 ? order : string.CompareOrdinal(x.Destination, y.Destination);
        order = order != 0 ? order : string.CompareOrdinal(x.Series, y.Series);
        return order != 0 ? order : string.CompareOrdinal(x.Target, y.Target);
    }
}

/// <param name="Key">What it stands for.</param>
/// <param name="LastSeen">The time of the latest traceroute of any of its pairs.</param>
/// <param name="Pairs">How many pairs it has.</param>
/// <param name="Arriving">How many of them reached their destination in their latest traceroute.</param>
[GenerateSerializer, Immutable, Alias("empathy.inventory-row")]
internal readonly record struct InventoryRow(
    [property: Id(0)] InventoryKey Key, [property: Id(1)] DateTime LastSeen, [property: Id(2)] int Pairs, [property: Id(3)] int Arriving)
{
    /// <summary>The host name that was asked for. Of a destination's several, it is the first in the alphabet.</summary>
    [Id(4)]
    public string? Target { get; init; }

    /// <summary>Adds up two rows with the same key.</summary>
    public static InventoryRow Sum(InventoryRow x, InventoryRow y) =>
        new(x.Key, Sequences.Max(x.LastSeen, y.LastSeen), x.Pairs + y.Pairs, x.Arriving + y.Arriving)
        {
            Target = new[] { x.Target, y.Target }.Min(StringComparer.Ordinal),
        };
}
