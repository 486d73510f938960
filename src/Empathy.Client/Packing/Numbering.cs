using System.Buffers;

namespace Empathy.Client;

/// <summary>
/// Numbers the values that a <see cref="PackWriter"/> spells out. Unlike a dictionary it reuses its memory and may forget:
/// where too many collide, a value is merely spelled out again.
/// </summary>
internal sealed class Numbering
{
    private const int Probes = 8;

    private Slot[] _slots = [];
    private int _count;

    /// <summary>The value's number, or null if it is new. Then it has been given the next.</summary>
    public int? Recall(object value, int hash)
    {
        if (_count * 2 >= _slots.Length)
        {
            Grow();
        }

        ref var slot = ref Find(hash);
        if (slot.Value is { } known && (ReferenceEquals(known, value) || known.Equals(value)))
        {
            return slot.Number;
        }

        slot = new Slot(value, hash, _count++);
        return null;
    }

    public void Clear()
    {
        ArrayPool<Slot>.Shared.Return(_slots, clearArray: true);
        (_slots, _count) = ([], 0);
    }

    private ref Slot Find(int hash)
    {
        var index = (int)Math.BigMul((ulong)hash * 0x9E3779B97F4A7C15, (ulong)(_slots.Length - Probes), out _);
        for (var last = index + Probes; index < last && _slots[index].Value is not null && _slots[index].Hash != hash;)
        {
            index++;
        }

        return ref _slots[index];
    }

    private void Grow()
    {
        var old = _slots;
        _slots = ArrayPool<Slot>.Shared.Rent(Math.Max(64, old.Length * 4));
        foreach (var slot in old)
        {
            if (slot.Value is not null)
            {
                Find(slot.Hash) = slot;
            }
        }

        ArrayPool<Slot>.Shared.Return(old, clearArray: true);
    }

    private readonly record struct Slot(object? Value, int Hash, int Number);
}
