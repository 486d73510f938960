using System.Text;

namespace Empathy.Client;

/// <summary>
/// Lets paths from different documents and messages share their addresses. It has a fixed size and forgets on collision,
/// which costs only memory: addresses are equal by value.
/// </summary>
internal static class AddressCache
{
    private static readonly Address?[] Slots = new Address?[1 << 20];

    public static Address Intern(Address address)
    {
        ref var slot = ref SlotOf(address.Hash);
        return slot is { } known && known.Equals(address) ? known : slot = address;
    }

    /// <summary>The address with this canonical text.</summary>
    public static Address Get(ReadOnlySpan<byte> utf8)
    {
        var buffer = utf8.Length <= 64 ? stackalloc char[64] : new char[utf8.Length];
        ReadOnlySpan<char> text = buffer[..Encoding.UTF8.GetChars(utf8, buffer)];
        ref var slot = ref SlotOf(StableHash.Of(text));
        return slot is { Owner: null } known && text.SequenceEqual(known.Text) ? known : slot = Address.OfSource(text.ToString());
    }

    private static ref Address? SlotOf(ulong hash) => ref Slots[(int)hash & (Slots.Length - 1)];
}
