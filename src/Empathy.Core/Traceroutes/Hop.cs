namespace Empathy.Core;

/// <summary>The addresses that answered at one distance, most frequent first. The default value is a silent hop.</summary>
public readonly struct Hop : IEquatable<Hop>
{
    // Null, an Address, or an Address[] of two or more: nearly every hop has one, and then costs no array.
    private readonly object? _value;

    /// <summary>A hop with one address, or a silent one for null.</summary>
    public Hop(Address? address) => _value = address;

    private Hop(Address[] addresses) => _value = addresses;

    /// <summary>True when nothing answered.</summary>
    public bool IsSilent => _value is null;

    /// <summary>The address that answered most often, or null.</summary>
    public Address? Address => _value as Address ?? (_value as Address[])?[0];

    /// <summary>How many different addresses answered.</summary>
    public int Count => _value is null ? 0 : _value is Address ? 1 : ((Address[])_value).Length;

    /// <summary>The addresses, most frequent first.</summary>
    public Address this[int index] => _value is Address one && index == 0 ? one : ((_value as Address[]) ?? [])[index];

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

    /// <summary>True when the address is among those that answered.</summary>
    public bool Contains(Address address) =>
        _value is Address one ? one.Equals(address) : _value is Address[] many && Array.IndexOf(many, address) >= 0;

    /// <summary>The addresses, most frequent first.</summary>
    public Address[] ToArray() => _value is Address one ? [one] : [.. (_value as Address[]) ?? []];

    /// <inheritdoc />
    public bool Equals(Hop other) =>
        ReferenceEquals(_value, other._value)
        || (_value is Address one
            ? one.Equals(other._value as Address)
            : _value is Address[] many && other._value is Address[] others && many.AsSpan().SequenceEqual(others));

    /// <inheritdoc />
    public override bool Equals(object? obj) => obj is Hop other && Equals(other);

    /// <inheritdoc />
    public override int GetHashCode() => Address?.GetHashCode() ?? 0;

    /// <summary>"*" for silence; several addresses are joined by "|".</summary>
    public override string ToString() => IsSilent ? "*" : string.Join<Address>('|', ToArray());

    /// <summary>Equality by value.</summary>
    public static bool operator ==(Hop left, Hop right) => left.Equals(right);

    /// <summary>Inequality by value.</summary>
    public static bool operator !=(Hop left, Hop right) => !left.Equals(right);
}
