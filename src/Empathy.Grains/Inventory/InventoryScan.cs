namespace Empathy.Grains;

/// <summary>
/// Finds a page in one pass over the pairs, holding only the first rows. A sorted index would be quicker, and would cost memory for
/// every pair.
/// </summary>
internal sealed class InventoryScan(InventoryQuery query, AddressTestParser parser, NameLookup names)
{
    private readonly Func<Address, bool>? _isDestination = query.Destination is null ? null : parser(query.Destination);
    private readonly TextSearch? _search = query.Search is null ? null : new TextSearch(query.Search, parser, names);
    private readonly Dictionary<InventoryKey, InventoryRow> _rows = [];
    private readonly PriorityQueue<InventoryKey, InventoryKey> _lastFirst = new(Comparer<InventoryKey>.Create((x, y) => InventoryKey.Compare(y, x)));

    /// <summary>
    /// Merges the partitions' rows into one page. A row on that page is also on the page of every partition that has it, so its sums are
    /// complete.
    /// </summary>
    public static InventoryRow[] Merge(IEnumerable<InventoryRow[]> shares, int limit) =>
    [
        .. shares.SelectMany(rows => rows).GroupBy(row => row.Key, (_, same) => same.Aggregate(InventoryRow.Sum))
            .OrderBy(row => row.Key, InventoryKey.Order).Take(limit),
    ];

    /// <summary>One partition's first rows, in any order.</summary>
    public InventoryRow[] Run(IEnumerable<TrackedPair> pairs)
    {
        foreach (var tracked in pairs)
        {
            var pair = tracked.Measured;
            var key = KeyOf(pair);

            // A new pair has no time until its grain has run.
            if (IsOnPage(key) && tracked.LastTime != DateTime.MinValue && Passes(tracked))
            {
                Add(new InventoryRow(key, tracked.LastTime, Pairs: 1, Arriving: tracked.Arrives ? 1 : 0) { Target = pair.TargetName });
            }
        }

        return [.. _rows.Values];
    }

    private static bool IsToward(Pair pair, Func<Address, bool> test) => test(pair.Target) || (pair.AskedFor is { } name && test(name));

    private InventoryKey KeyOf(Pair pair) => query.Of switch
    {
        InventoryOf.Sources => new(pair.Source, "", ""),
        InventoryOf.Destinations => new("", pair.Destination, ""),
        _ => new(pair.Source, pair.Destination, pair.Series ?? "", pair.TargetName),
    };

    private bool IsOnPage(InventoryKey key)
    {
        var isBefore = query.After is { } after && InventoryKey.Compare(key, after) <= 0;
        return !isBefore && (_rows.Count < query.Limit || InventoryKey.Compare(key, _lastFirst.Peek()) <= 0);
    }

    private bool Passes(TrackedPair tracked)
    {
        var pair = tracked.Measured;
        return (query.Source is null || pair.Source == query.Source)
            && (_isDestination is null || IsToward(pair, _isDestination))
            && (query.Arrives is null || tracked.Arrives == query.Arrives)
            && IsFound(pair);
    }

    private bool IsFound(Pair pair) =>
        _search is null
        || (query.Of != InventoryOf.Destinations && _search.MatchesSource(pair.Origin))
        || (query.Of != InventoryOf.Sources && IsToward(pair, _search.MatchesAddress));

    private void Add(InventoryRow row)
    {
        if (_rows.TryGetValue(row.Key, out var known))
        {
            _rows[row.Key] = InventoryRow.Sum(known, row);
            return;
        }

        _rows[row.Key] = row;
        _lastFirst.Enqueue(row.Key, row.Key);
        if (_rows.Count > query.Limit)
        {
            _rows.Remove(_lastFirst.Dequeue());
        }
    }
}
