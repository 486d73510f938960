using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>The hops of one traceroute, without its source. Immutable and equal by value, so traceroutes can share one.</summary>
public sealed class TracePath : IEquatable<TracePath>
{
    /// <summary>The most hops a path can have.</summary>
    public const int MaxHops = 255;

    /// <summary>This many silent hops in a row are a gap of unknown length, because probes give up there and skip to the far end.</summary>
    internal const int GapLength = 5;

    private readonly Hop[] _hops;
    private readonly int _hash;

    // A small Bloom filter: one bit for each address, chosen by its hash. It ends most searches for an absent address.
    private readonly ulong _present;

    /// <summary>Copies the hops.</summary>
    public TracePath(params ReadOnlySpan<Hop> hops)
        : this(hops.ToArray(), HashOf(hops))
    {
    }

    private TracePath(Hop[] hops, int hash)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(hops.Length, MaxHops);
        _hops = hops;
        _hash = hash;
        foreach (var hop in hops)
        {
            _present |= hop.HashBits;
        }
    }

    /// <summary>The path with no hops.</summary>
    public static TracePath Empty { get; } = new();

    /// <summary>The hops, nearest first.</summary>
    public ReadOnlySpan<Hop> Hops => _hops;

    /// <summary>The number of hops, silent ones included.</summary>
    public int Length => _hops.Length;

    /// <summary>The hop at an index; the first hop is 0.</summary>
    public Hop this[int index] => _hops[index];

    /// <summary>Reads the form that <see cref="ToString"/> writes, such as "192.0.2.1 * a|b".</summary>
    public static TracePath Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        return new([.. text.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(hop => hop == "*" ? default : Hop.FromReplies([.. hop.Split('|').Select(Address.Parse)]))]);
    }

    /// <summary>The index of the first hop where the address answered, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int IndexOf(Address address)
    {
        ArgumentNullException.ThrowIfNull(address);
        var mayBePresent = (_present >> (int)address.Hash & 1) != 0;
        return mayBePresent ? SearchFor(address) : -1;
    }

    /// <summary>True when the address answered at any hop.</summary>
    public bool Contains(Address address) => IndexOf(address) >= 0;

    /// <inheritdoc />
    public bool Equals(TracePath? other) =>
        ReferenceEquals(this, other) || (other is not null && _hash == other._hash && Hops.SequenceEqual(other.Hops));

    /// <inheritdoc />
    public override bool Equals(object? obj) => Equals(obj as TracePath);

    /// <inheritdoc />
    public override int GetHashCode() => _hash;

    /// <inheritdoc />
    public override string ToString() => string.Join(' ', _hops);

    /// <summary>Does not copy the hops, so the caller must not change them afterwards.</summary>
    internal static TracePath Wrap(Hop[] hops) => new(hops, HashOf(hops));

    internal static int HashOf(ReadOnlySpan<Hop> hops)
    {
        var hash = (uint)hops.Length;
        foreach (var hop in hops)
        {
            hash = (uint.RotateLeft(hash, 5) ^ (uint)hop.GetHashCode()) * 0x9E3779B1;
        }

        return (int)hash;
    }

    /// <summary>Where the first gap of unknown length starts, or -1.</summary>
    internal static int IndexOfGap(ReadOnlySpan<Hop> hops)
    {
        for (int i = 0, run = 0; i < hops.Length; i++)
        {
            run = hops[i].IsSilent ? run + 1 : 0;
            if (run == GapLength)
            {
                return i + 1 - run;
            }
        }

        return -1;
    }

    /// <summary>Refills the list with each address that this path has and the other lacks, and returns it.</summary>
    internal List<Address> AddressesNotIn(TracePath other, List<Address> found)
    {
        found.Clear();
        for (var i = 0; i < _hops.Length; i++)
        {
            var hop = _hops[i];
            if (i < other.Length && other[i] == hop)
            {
                continue;
            }

            for (var k = 0; k < hop.Count; k++)
            {
                if (!other.Contains(hop[k]) && !found.Has(hop[k]))
                {
                    found.Add(hop[k]);
                }
            }
        }

        return found;
    }

    internal void PrefetchAddresses()
    {
        foreach (var hop in _hops)
        {
            hop.PrefetchAddress();
        }
    }

    /// <summary>Each address of the path once, nearest first.</summary>
    internal IEnumerable<Address> Addresses()
    {
        for (var i = 0; i < _hops.Length; i++)
        {
            for (var j = 0; j < _hops[i].Count; j++)
            {
                if (IndexOf(_hops[i][j]) == i)
                {
                    yield return _hops[i][j];
                }
            }
        }
    }

    private int SearchFor(Address address)
    {
        var hops = Hops;
        for (var i = 0; i < hops.Length; i++)
        {
            if (hops[i].Contains(address))
            {
                return i;
            }
        }

        return -1;
    }
}
