using System.Collections.Immutable;
using System.Runtime.InteropServices;

namespace Empathy.Grains;

/// <summary>
/// One pair's distinct paths and changed sets, at about a byte a hop. Each is known by its offset, and never changes.
/// </summary>
internal struct PathDictionary
{
    // A hop is written as Silent, as FirstAddress plus its address's number, or as Several, a count and that many numbers.
    private const int Silent = 0;
    private const int Several = 1;
    private const int FirstAddress = 2;

    private Address[]? _addresses;
    private int _addressCount;
    private ByteLog _paths;

    /// <summary>About the memory that it takes.</summary>
    public readonly int Size => _paths.Length + (_addressCount * IntPtr.Size);

    public static PathDictionary Read(PackReader reader)
    {
        var addresses = reader.List(reader.Address);
        var paths = ByteLog.WithRoom(reader.BytesInPlace());
        return new PathDictionary { _addresses = addresses, _addressCount = addresses.Length, _paths = paths };
    }

    public readonly void Write(PackWriter writer)
    {
        writer.Addresses(_addresses.AsSpan(0, _addressCount));
        writer.Bytes(_paths.Span);
    }

    public readonly void PrefetchAll()
    {
        Prefetch.Items(new ReadOnlySpan<Address>(_addresses, 0, _addressCount));
        Prefetch.Items<byte>(_paths.Span);
    }

    public int Add(TracePath path)
    {
        if (RecentPaths.Of(_addresses).OffsetOf(path) is { } known)
        {
            return known;
        }

        var offset = Encode(path);
        RecentPaths.Of(_addresses).Add(offset, path);
        return offset;
    }

    public int Add(ImmutableArray<Address> changedSet)
    {
        var writer = new VarintWriter(stackalloc byte[32]);
        writer.Number(changedSet.Length);
        foreach (var address in changedSet)
        {
            writer.Number(NumberOf(address));
        }

        return OffsetOf(writer.Written);
    }

    public int NumberOf(Address address)
    {
        // Addresses are nearly always shared objects, and comparing references touches none of them.
        ReadOnlySpan<Address> known = _addresses.AsSpan(0, _addressCount);
        for (var number = 0; number < known.Length; number++)
        {
            if (ReferenceEquals(known[number], address))
            {
                return number;
            }
        }

        if (known.IndexOf(address) is var equal and >= 0)
        {
            return equal;
        }

        if (_addresses is null || _addressCount == _addresses.Length)
        {
            Array.Resize(ref _addresses, Math.Max(16, _addressCount + (_addressCount / 4)));
        }

        _addresses[_addressCount] = address;
        return _addressCount++;
    }

    public readonly Address AddressAt(int number) => _addresses![number];

    public readonly TracePath PathAt(int offset)
    {
        var recent = RecentPaths.Of(_addresses);
        if (recent.PathAt(offset) is { } known)
        {
            return known;
        }

        var path = Decode(offset);
        recent.Add(offset, path);
        return path;
    }

    public readonly ImmutableArray<Address> ChangedSetAt(int offset)
    {
        var reader = new VarintReader(_paths.Span[offset..]);
        return ImmutableCollectionsMarshal.AsImmutableArray(ReadAddresses(ref reader));
    }

    private int Encode(TracePath path)
    {
        var writer = new VarintWriter(stackalloc byte[64]);
        writer.Number(path.Length);
        foreach (var hop in path.Hops)
        {
            var count = hop.Count;
            if (count <= 1)
            {
                writer.Number(count == 0 ? Silent : FirstAddress + NumberOf(hop[0]));
                continue;
            }

            writer.Number(Several);
            writer.Number(count);
            for (var i = 0; i < count; i++)
            {
                writer.Number(NumberOf(hop[i]));
            }
        }

        return OffsetOf(writer.Written);
    }

    private readonly TracePath Decode(int offset)
    {
        var reader = new VarintReader(_paths.Span[offset..]);
        var hops = new Hop[reader.Count()];
        for (var i = 0; i < hops.Length; i++)
        {
            hops[i] = reader.Count() switch
            {
                Silent => default,
                Several => Hop.FromDistinct(ReadAddresses(ref reader)),
                var number => new Hop(_addresses![number - FirstAddress]),
            };
        }

        return TracePath.Wrap(hops);
    }

    private readonly Address[] ReadAddresses(ref VarintReader reader)
    {
        var addresses = new Address[reader.Count()];
        for (var i = 0; i < addresses.Length; i++)
        {
            addresses[i] = _addresses![reader.Count()];
        }

        return addresses;
    }

    /// <summary>Finds or appends an encoded value. The encoding is self-delimiting, so a match at any offset can be reused.</summary>
    private int OffsetOf(scoped ReadOnlySpan<byte> encoded)
    {
        var offset = _paths.Span.IndexOf(encoded);
        if (offset >= 0)
        {
            return offset;
        }

        _paths.Append(encoded);
        return _paths.Length - encoded.Length;
    }
}
