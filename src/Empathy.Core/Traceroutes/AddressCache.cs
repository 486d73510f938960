using System.Runtime.CompilerServices;
using System.Text;

namespace Empathy.Core;

/// <summary>
/// Interns addresses, so that paths from different threads and batches share them. That makes paths small and quick to compare. The cache
/// has a fixed size and evicts on collision. An eviction costs only memory, because addresses are equal by value.
/// </summary>
internal static class AddressCache
{
    private const long MostSlots = 1 << 20;

    /// <summary>On a small heap there are fewer slots, so that what they keep alive stays a small share of it.</summary>
    private const long HeapBytesPerSlot = 4096;

    private static readonly Address?[] Slots = new Address?[SlotCount()];

    // Some of the same objects, found by their number and not by the hash of their text. Each number has a choice of two slots.
    private static readonly Address?[] IPv4Slots = new Address?[Math.Max(2, Slots.Length)];

    public static Address Intern(Address address)
    {
        ref var slot = ref SlotOf(address.Hash);
        if (slot is { } known && known.Equals(address))
        {
            return known;
        }

        slot = address;
        return address;
    }

    /// <summary>The address with this canonical text.</summary>
    public static Address Get(ReadOnlySpan<byte> utf8)
    {
        var buffer = utf8.Length <= 64 ? stackalloc char[64] : new char[utf8.Length];
        ReadOnlySpan<char> text = buffer[..Encoding.UTF8.GetChars(utf8, buffer)];
        ref var slot = ref SlotOf(StableHash.Of(text));
        if (slot is { Owner: null } known && text.SequenceEqual(known.Text))
        {
            return known;
        }

        var created = Address.OfSource(text.ToString());
        slot = created;
        return created;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Address GetIPv4(uint bits)
    {
        var index = IPv4IndexOf(bits);
        return IPv4Slots[index] is { } first && first.IPv4Bits == bits ? first : GetFromSecondSlotOrAdd(bits, index);
    }

    /// <summary>Makes a later <see cref="GetIPv4"/> quicker.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void PrefetchIPv4(uint bits) => Prefetch.Item(in IPv4Slots[IPv4IndexOf(bits)]);

    /// <summary>The copy of a private address that belongs to one source.</summary>
    public static Address Owned(Address address, Address source)
    {
        ref var slot = ref SlotOf(StableHash.Combine(address.Hash, source.Hash));
        if (slot is { } known && known.Owner == source.Text && known.Text == address.Text)
        {
            return known;
        }

        var owned = address.OwnedBy(source.Text);
        slot = owned;
        return owned;
    }

    private static Address GetFromSecondSlotOrAdd(uint bits, int firstIndex)
    {
        var secondIndex = firstIndex ^ 1;
        if (IPv4Slots[secondIndex] is { } second && second.IPv4Bits == bits)
        {
            return second;
        }

        var interned = Intern(Address.FromIPv4(bits));
        IPv4Slots[IPv4Slots[firstIndex] is null ? firstIndex : secondIndex] = interned;
        return interned;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int IPv4IndexOf(uint bits) => (int)StableHash.Combine(0, bits) & (IPv4Slots.Length - 1);

    private static int SlotCount()
    {
        var affordable = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / HeapBytesPerSlot;
        return 1 << (int)long.Log2(Math.Clamp(affordable, 1, MostSlots));
    }

    private static ref Address? SlotOf(ulong hash) => ref Slots[(int)hash & (Slots.Length - 1)];
}
