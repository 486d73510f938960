using System.Text;

namespace Empathy.Client;

/// <summary>
/// Lets paths from different batches share their addresses. It has a fixed size and forgets on collision,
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

    public static Pair Intern(Pair pair) => new(Intern(pair.Origin), Intern(pair.Target), pair.Series);

    public static TracePath Intern(TracePath path)
    {
        Hop[]? hops = null;
        for (var i = 0; i < path.Length; i++)
        {
            if (path[i].Count > 1)
            {
                (hops ??= path.Hops.ToArray())[i] = Hop.FromReplies(Array.ConvertAll(path[i].ToArray(), Intern));
            }
            else if (path[i].Address is { } address && Intern(address) is var known && !ReferenceEquals(known, address))
            {
                (hops ??= path.Hops.ToArray())[i] = new Hop(known);
            }
        }

        return hops is null ? path : new TracePath(hops);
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
