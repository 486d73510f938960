using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Empathy.Core;

/// <summary>A small map of fixed capacity. Once it is full, a new key evicts one that has not been used recently.</summary>
internal sealed class RecentTable<T>(int capacity)
    where T : unmanaged
{
    private readonly uint[] _keys = new uint[capacity];
    private readonly T[] _values = new T[capacity];
    private int _count;

    /// <summary>The key's value, or the default value if the key is absent.</summary>
    public T this[uint key] => Find(key, out _);

    /// <summary>Like the indexer, and also says where the key is, for a later call of <see cref="Use"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Find(uint key, out int index)
    {
        index = _keys.AsSpan(0, _count).IndexOf(key);
        return index >= 0 ? _values[index] : default;
    }

    /// <summary>Finds or adds the key. The reference is good until the next call.</summary>
    /// <param name="key">The key.</param>
    /// <param name="likelyIndex">Where it was last found. If it is still there, that saves a search.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T Use(uint key, int likelyIndex)
    {
        if ((uint)likelyIndex < (uint)_count && _keys[likelyIndex] == key && StaysInPlace(likelyIndex))
        {
            return ref _values[likelyIndex];
        }

        return ref FindOrAdd(key);
    }

    public void Clear() => _count = 0;

    public void Write(ref VarintWriter writer)
    {
        writer.Record(MemoryMarshal.AsBytes(_keys.AsSpan(0, _count)));
        writer.Record(MemoryMarshal.AsBytes(_values.AsSpan(0, _count)));
    }

    public void Read(ref VarintReader reader)
    {
        var keys = reader.Record();
        _count = keys.Length / sizeof(uint);
        keys.CopyTo(MemoryMarshal.AsBytes(_keys.AsSpan()));
        reader.Record().CopyTo(MemoryMarshal.AsBytes(_values.AsSpan()));
    }

    /// <summary>In a full table, a used entry moves from the back half to the front. The last entry is then a safe one to evict.</summary>
    private bool StaysInPlace(int index) => _count < capacity || index < capacity / 2;

    private ref T FindOrAdd(uint key)
    {
        var index = _keys.AsSpan(0, _count).IndexOf(key);
        if (index < 0)
        {
            _count = Math.Min(_count + 1, capacity);
            index = _count - 1;
            _keys[index] = key;
            _values[index] = default;
        }

        if (StaysInPlace(index))
        {
            return ref _values[index];
        }

        var value = _values[index];
        _keys.AsSpan(0, index).CopyTo(_keys.AsSpan(1));
        _values.AsSpan(0, index).CopyTo(_values.AsSpan(1));
        _keys[0] = key;
        _values[0] = value;
        return ref _values[0];
    }
}
