using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>The addresses that answered at one distance, most frequent first. The default value is a silent hop.</summary>
public readonly struct Hop : IEquatable<Hop>
{
    // Null, an Address, or Several. Nearly every hop has a single address, and so needs no array.
    private readonly object? _value;

    /// <summary>A hop with one address, or a silent one for null.</summary>
    public Hop(Address? address) => _value = address;

    private Hop(Address[] addresses) => _value = new Several(addresses);

    /// <summary>True when nothing answered.</summary>
    public bool IsSilent => _value is null;

    /// <summary>The address that answered most often, or null.</summary>
    public Address? Address
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _value as Address ?? (_value as Several)?.Items[0];
    }

    /// <summary>How many different addresses answered.</summary>
    public int Count
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _value switch
        {
            null => 0,
            Several many => many.Items.Length,
            _ => 1,
        };
    }

    /// <summary>One bit for each address, chosen by its hash.</summary>
    internal ulong HashBits
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _value is Address one ? 1UL << (int)one.Hash : (_value as Several)?.HashBits ?? 0;
    }

    /// <summary>The addresses, most frequent first.</summary>
    public Address this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _value is Address one && index == 0 ? one : ((_value as Several)?.Items ?? [])[index];
    }

    /// <summary>Builds a hop from its replies in order of arrival. Of equally frequent addresses the earlier comes first.</summary>
    public static Hop FromReplies(params ReadOnlySpan<Address> replies)
    {
        foreach (var reply in replies)
        {
            if (reply != replies[0])
            {
                return new Hop([.. replies.ToArray().CountBy(a => a).OrderByDescending(c => c.Value).Select(c => c.Key)]);
            }
        }

        return replies.IsEmpty ? default : new Hop(replies[0]);
    }

    internal static Hop FromDistinct(Address[] addresses) => addresses is [var one] ? new Hop(one) : new Hop(addresses);

    /// <summary>True when the address is among those that answered.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Contains(Address address) => _value is Address one ? one.Equals(address) : _value is Several many && many.Contains(address);

    /// <summary>The addresses, most frequent first.</summary>
    public Address[] ToArray() => _value is Address one ? [one] : [.. (_value as Several)?.Items ?? []];

    /// <inheritdoc />
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Equals(Hop other) => ReferenceEquals(_value, other._value) || HasEqualAddresses(other);

    /// <inheritdoc />
    public override bool Equals(object? obj) => obj is Hop other && Equals(other);

    /// <inheritdoc />
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override int GetHashCode() => Address?.GetHashCode() ?? 0;

    /// <summary>"*" for silence; several addresses are joined by "|".</summary>
    public override string ToString() => IsSilent ? "*" : string.Join<Address>('|', ToArray());

    /// <summary>Equality by value.</summary>
    public static bool operator ==(Hop left, Hop right) => left.Equals(right);

    /// <summary>Inequality by value.</summary>
    public static bool operator !=(Hop left, Hop right) => !left.Equals(right);

    internal void PrefetchAddress() => Prefetch.Object(_value);

    private bool HasEqualAddresses(Hop other) => _value is Address one
        ? one.Equals(other._value as Address)
        : _value is Several many && other._value is Several others && many.Items.AsSpan().SequenceEqual(others.Items);

    // A wrapper class, because a type check for a sealed class is much cheaper than one for an array.
    private sealed record Several(Address[] Items)
    {
        public ulong HashBits { get; } = Items.Aggregate(0UL, (bits, address) => bits | (1UL << (int)address.Hash));

        [MethodImpl(MethodImplOptions.NoInlining)]
        public bool Contains(Address address) => Items.AsSpan().Contains(address);
    }
}
