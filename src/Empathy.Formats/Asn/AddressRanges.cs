namespace Empathy.Formats;

/// <summary>The addresses from first to last, both included, and where their origin stands in the table.</summary>
internal readonly record struct AddressRange(UInt128 First, UInt128 Last, int Origin) : IComparable<AddressRange>
{
    /// <summary>A range comes before those within it.</summary>
    public int CompareTo(AddressRange other) =>
        First != other.First ? First.CompareTo(other.First) : Last != other.Last ? other.Last.CompareTo(Last) : Origin.CompareTo(other.Origin);
}

/// <summary>Longest-prefix match by binary search: nested ranges are cut into adjoining pieces, each owned by the innermost.</summary>
internal sealed class AddressRanges
{
    private readonly List<UInt128> _starts = [0];
    private readonly List<int?> _origins = [null];

    /// <summary>Of two lines for one range, the later wins.</summary>
    public AddressRanges(List<AddressRange> ranges, int width)
    {
        _starts.Capacity = _origins.Capacity = (2 * ranges.Count) + 1;
        var open = new Stack<AddressRange>();
        foreach (var range in Sorted(ranges, width))
        {
            CloseBefore(range.First, open);
            open.Push(range);
            Start(range.First, range.Origin);
        }

        CloseBefore(UInt128.MaxValue, open);
    }

    public int? Find(UInt128 address) => _origins[_starts.BinarySearch(address) is var index && index >= 0 ? index : ~index - 1];

    /// <summary>Sorting by a plain number first, and only ties in full, is several times faster than sorting the ranges.</summary>
    private static AddressRange[] Sorted(List<AddressRange> ranges, int width)
    {
        ulong[] keys = [.. ranges.Select(range => (ulong)(range.First >> Math.Max(0, width - 64)))];
        int[] order = [.. Enumerable.Range(0, keys.Length)];
        Array.Sort(keys, order);
        var sorted = Array.ConvertAll(order, index => ranges[index]);
        for (int start = 0, end = 1; start < keys.Length; end++)
        {
            if (end == keys.Length || keys[end] != keys[start])
            {
                sorted.AsSpan(start..end).Sort();
                start = end;
            }
        }

        return sorted;
    }

    private void CloseBefore(UInt128 address, Stack<AddressRange> open)
    {
        while (open.TryPeek(out var inner) && inner.Last < address)
        {
            while (open.TryPeek(out var ended) && ended.Last <= inner.Last)
            {
                open.Pop();
            }

            Start(inner.Last + 1, open.TryPeek(out var outer) ? outer.Origin : null);
        }
    }

    private void Start(UInt128 address, int? origin)
    {
        if (_starts[^1] == address)
        {
            _origins[^1] = origin;
        }
        else
        {
            _starts.Add(address);
            _origins.Add(origin);
        }
    }
}
