using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Empathy.Formats;

/// <summary>
/// A hash table from short byte strings to objects. A key of up to 16 bytes is compared as two words, with no pointer to follow.
/// </summary>
internal sealed class ByteTable<T>(int capacity)
    where T : class
{
    // Random, so that no input can be made to collide.
    private readonly ulong _seed = (ulong)Random.Shared.NextInt64();
    private Entry[] _entries = new Entry[256];
    private int _count;

    public int Count => _count;

    /// <summary>A reference to the key's value, which the caller must set if it is null. Adding to a full table clears it first.</summary>
    public ref T? this[ReadOnlySpan<byte> key]
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        get
        {
            var (first, last) = Words(key);
            var mixed = ((first ^ _seed) * 0x9E3779B97F4A7C15) ^ ulong.RotateLeft((last + _seed) * 0xD6E8FEB86659FD93, 29);
            var hash = (int)(mixed * 0x9E3779B97F4A7C15 >> 33);
            hash = key.Length <= 16 ? hash : hash ^ HashOfLong(key);
            var entries = _entries;
            for (var i = hash; ; i++)
            {
                ref var entry = ref entries[i & (entries.Length - 1)];
                if (entry.First == first && entry.Last == last && entry.Size == key.Length + 1
                    && (key.Length <= 16 || key.SequenceEqual(entry.LongKey)))
                {
                    return ref entry.Value;
                }

                if (entry.Size == 0)
                {
                    return ref Insert(new Entry(first, last, key.Length + 1, hash, key.Length <= 16 ? null : key.ToArray()));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (ulong First, ulong Last) Words(ReadOnlySpan<byte> key) => key.Length switch
    {
        >= 8 => (MemoryMarshal.Read<ulong>(key), MemoryMarshal.Read<ulong>(key[^8..])),
        >= 4 => (MemoryMarshal.Read<uint>(key), MemoryMarshal.Read<uint>(key[^4..])),
        >= 1 => (key[0] | ((ulong)key[key.Length / 2] << 8), key[^1]),
        _ => default,
    };

    private static int HashOfLong(ReadOnlySpan<byte> key)
    {
        var hash = default(HashCode);
        hash.AddBytes(key[8..^8]);
        return hash.ToHashCode() & int.MaxValue;
    }

    private ref T? Insert(Entry entry)
    {
        if (++_count > capacity)
        {
            (_entries, _count) = (new Entry[256], 1);
        }
        else if (_count * 2 > _entries.Length)
        {
            var old = _entries;
            _entries = new Entry[old.Length * 2];
            foreach (var kept in old.Where(e => e.Size != 0))
            {
                FreeSlot(kept.Hash) = kept;
            }
        }

        ref var slot = ref FreeSlot(entry.Hash);
        slot = entry;
        return ref slot.Value;
    }

    private ref Entry FreeSlot(int hash)
    {
        while (_entries[hash & (_entries.Length - 1)].Size != 0)
        {
            hash++;
        }

        return ref _entries[hash & (_entries.Length - 1)];
    }

    /// <summary>Size is the key's length plus one, so that zero marks a free slot.</summary>
    private record struct Entry(ulong First, ulong Last, int Size, int Hash, byte[]? LongKey)
    {
        public T? Value;
    }
}
