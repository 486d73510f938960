using System.Runtime.InteropServices;

namespace Empathy.Formats;

/// <summary>The addresses from first to last, both included. No origin stands for space that nobody announces.</summary>
internal readonly record struct AddressRange(UInt128 First, UInt128 Last, AutonomousSystem? Origin, int Line) : IComparable<AddressRange>
{
    /// <summary>A range comes before those within it.</summary>
    public int CompareTo(AddressRange other) =>
        First != other.First ? First.CompareTo(other.First) : Last != other.Last ? other.Last.CompareTo(Last) : Line.CompareTo(other.Line);
}

/// <summary>Longest-prefix match by binary search: nested ranges are cut into adjoining pieces, each owned by the innermost.</summary>
internal sealed class AddressRanges
{
    private readonly List<UInt128> _starts = [0];
    private readonly List<AutonomousSystem?> _origins = [null];

    /// <summary>Sorts the list. Of two lines for one range, the later wins.</summary>
    public AddressRanges(List<AddressRange> ranges)
    {
        CollectionsMarshal.AsSpan(ranges).Sort();
        var open = new Stack<AddressRange>();
        foreach (var range in ranges)
        {
            CloseBefore(range.First, open);
            open.Push(range);
            Start(range.First, range.Origin);
        }

        CloseBefore(UInt128.MaxValue, open);
    }

    public AutonomousSystem? Find(UInt128 address) => _origins[_starts.BinarySearch(address) is var index && index >= 0 ? index : ~index - 1];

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

    private void Start(UInt128 address, AutonomousSystem? origin)
    {
        if (_starts[^1] == address)
        {
            _origins[^1] = origin;
        }
        else if (!ReferenceEquals(_origins[^1], origin))
        {
            _starts.Add(address);
            _origins.Add(origin);
        }
    }
}
