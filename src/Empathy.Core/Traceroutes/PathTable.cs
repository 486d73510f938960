using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Empathy.Core;

/// <summary>
/// Gives each distinct path a number, and keeps it as 4 bytes a hop in arrays that the garbage collector need not trace.
/// Any number of threads can read it, while none adds to it.
/// </summary>
internal sealed class PathTable
{
    private const int Free = 0;

    private readonly List<Hop> _hops = [];
    private readonly Dictionary<Hop, int> _hopNumbers = [];

    // Each path is its length followed by the numbers of its hops. A path's number is the index of its first hop, so never Free.
    private readonly ChunkedList<int> _items = new();

    // A hash table with open addressing, at most three quarters full.
    private Slot[] _slots = new Slot[16];
    private int _count;

    /// <summary>Different numbers for different paths. Equal ones get the same, but see <see cref="StopMatchingEarlierPaths"/>.</summary>
    public int Add(TracePath path) => Add(path.Hops, path.GetHashCode());

    /// <summary>Like the other overload, but accepts more hops than a <see cref="TracePath"/> can have.</summary>
    public int Add(ReadOnlySpan<Hop> hops) => Add(hops, TracePath.HashOf(hops));

    /// <summary>Keeps the paths so far, but gives later ones new numbers even if they are equal. The hash table then stays small.</summary>
    public void StopMatchingEarlierPaths()
    {
        const int MostKeptSlots = 512;
        if (_slots.Length > MostKeptSlots)
        {
            _slots = new Slot[MostKeptSlots];
        }

        Array.Clear(_slots);
        _count = 0;
    }

    /// <summary>The first of two steps that make a later <see cref="Add(TracePath)"/> quicker.</summary>
    public void PrefetchSlot(TracePath path) => Prefetch.Item(in _slots[FirstSlot(path.GetHashCode(), _slots)]);

    /// <summary>The second step. It loads the stored path that is likely to be equal.</summary>
    public void PrefetchHops(TracePath path)
    {
        var slot = _slots[IndexOf(path.GetHashCode(), from: FirstSlot(path.GetHashCode(), _slots))];
        if (slot.Path != Free)
        {
            Prefetch.Item(in _items[slot.Path - 1]);
            Prefetch.Item(in _items[Math.Min(slot.Path - 1 + path.Length, _items.Count - 1)]);
        }
    }

    /// <summary>For use with <see cref="AreAlike"/>. No path may be added afterwards.</summary>
    public bool[] SelectHops(Func<Hop, bool> isSelected) => [.. _hops.Select(isSelected)];

    /// <summary>True if two paths have the same selected hops, in the same order.</summary>
    public bool AreAlike(int path, int otherPath, bool[] selectedHops)
    {
        var end = path + LengthOf(path);
        var otherEnd = otherPath + LengthOf(otherPath);
        var place = NextSelected(path, end, selectedHops);
        var otherPlace = NextSelected(otherPath, otherEnd, selectedHops);
        while (place < end && otherPlace < otherEnd && _items[place] == _items[otherPlace])
        {
            place = NextSelected(place + 1, end, selectedHops);
            otherPlace = NextSelected(otherPlace + 1, otherEnd, selectedHops);
        }

        return place == end && otherPlace == otherEnd;
    }

    public int LengthOf(int path) => _items[path - 1];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Hop HopOf(int path, int index) => _hops[_items[path + index]];

    /// <summary>Builds the path with this number. Each call returns a new object.</summary>
    public TracePath Build(int path)
    {
        var hops = new Hop[LengthOf(path)];
        for (var i = 0; i < hops.Length; i++)
        {
            hops[i] = HopOf(path, i);
        }

        return TracePath.Wrap(hops);
    }

    private static int FirstSlot(int hash, Slot[] slots) => (int)(((ulong)(uint)hash * (uint)slots.Length) >> 32);

    /// <summary>The first slot from an index on that is free or has this hash.</summary>
    private int IndexOf(int hash, int from)
    {
        var slots = _slots;
        var index = from & (slots.Length - 1);
        while (slots[index].Path != Free && slots[index].Hash != hash)
        {
            index = (index + 1) & (slots.Length - 1);
        }

        return index;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int NextSelected(int place, int end, bool[] selectedHops)
    {
        while (place < end && !selectedHops[_items[place]])
        {
            place++;
        }

        return place;
    }

    private int Add(ReadOnlySpan<Hop> hops, int hash)
    {
        var index = IndexOf(hash, from: FirstSlot(hash, _slots));
        for (; _slots[index].Path != Free; index = IndexOf(hash, from: index + 1))
        {
            if (Holds(_slots[index].Path, hops))
            {
                return _slots[index].Path;
            }
        }

        var path = Append(hops);
        _slots[index] = new Slot(hash, path);
        _count++;
        if (_count > _slots.Length / 4 * 3)
        {
            Grow();
        }

        return path;
    }

    private bool Holds(int path, ReadOnlySpan<Hop> hops)
    {
        if (LengthOf(path) != hops.Length)
        {
            return false;
        }

        for (var i = 0; i < hops.Length; i++)
        {
            if (HopOf(path, i) != hops[i])
            {
                return false;
            }
        }

        return true;
    }

    private int Append(ReadOnlySpan<Hop> hops)
    {
        _items.Add(hops.Length);
        var path = _items.Count;
        foreach (var hop in hops)
        {
            ref var number = ref CollectionsMarshal.GetValueRefOrAddDefault(_hopNumbers, hop, out var isKnown);
            if (!isKnown)
            {
                number = _hops.Count;
                _hops.Add(hop);
            }

            _items.Add(number);
        }

        return path;
    }

    private void Grow()
    {
        var slots = new Slot[2 * _slots.Length];
        foreach (var slot in _slots)
        {
            if (slot.Path == Free)
            {
                continue;
            }

            var index = FirstSlot(slot.Hash, slots);
            while (slots[index].Path != Free)
            {
                index = (index + 1) & (slots.Length - 1);
            }

            slots[index] = slot;
        }

        _slots = slots;
    }

    private readonly record struct Slot(int Hash, int Path);
}
