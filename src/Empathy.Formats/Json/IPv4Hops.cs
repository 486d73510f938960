using System.Runtime.CompilerServices;

namespace Empathy.Formats;

/// <summary>
/// The hops of one record whose IPv4 addresses have yet to be looked up. In a large mesh most lookups miss the processor's cache. Made
/// together at the end of the record, they wait side by side.
/// </summary>
internal sealed class IPv4Hops
{
    private readonly (int Index, uint Bits)[] _hops = new (int, uint)[TracePath.MaxHops];
    private int _count;

    public void Clear() => _count = 0;

    /// <summary>Notes the address of the hop at an index of the path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int index, uint bits)
    {
        AddressCache.PrefetchIPv4(bits);
        _hops[_count++] = (index, bits);
    }

    /// <summary>Sets the hops that were noted.</summary>
    public void FillIn(Span<Hop> path)
    {
        foreach (var (index, bits) in _hops.AsSpan(0, _count))
        {
            path[index] = new Hop(AddressCache.GetIPv4(bits));
        }
    }
}
