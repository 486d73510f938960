using System.Buffers.Binary;
using System.Collections.Immutable;
using System.Runtime.InteropServices;
using System.Text;

namespace Empathy.Client;

/// <summary>Reads what a <see cref="PackWriter"/> of this or an earlier release wrote.</summary>
internal sealed class PackReader(ArraySegment<byte> bytes, int version)
{
    private readonly List<string> _texts = [];
    private readonly List<Address> _addresses = [];
    private readonly List<TracePath> _paths = [];
    private readonly List<Pair> _pairs = [];
    private readonly List<Transition> _transitions = [];
    private readonly List<Hop> _hops = [];
    private int _position;
    private long _lastTicks;

    /// <summary>The version of <see cref="PackFormat"/> in which the bytes were written.</summary>
    public int Version => version;

    /// <summary>The whole input, including the bytes that have already been read.</summary>
    public ArraySegment<byte> Source => bytes;

    /// <summary>
    /// This reader, for the fields that format version 2 added, or null in a document of version 1. Their order is part of the format.
    /// </summary>
    public PackReader? Additions => version == PackFormat.First ? null : this;

    public long Number() => UnZigZag(Unsigned());

    public int Count() => checked((int)Number());

    public bool Flag() => Unsigned() != 0;

    public ulong Hash() => BinaryPrimitives.ReadUInt64LittleEndian(Take(8));

    public DateTime Time()
    {
        var value = Unsigned();
        _lastTicks += UnZigZag(value >> 1) * ((value & 1) == 0 ? TimeSpan.TicksPerSecond : 1);
        return new DateTime(_lastTicks, DateTimeKind.Utc);
    }

    public Window Window() => new(Time(), Time());

    public float? Rtt() => BinaryPrimitives.ReadSingleLittleEndian(Take(4)) is var value && float.IsNaN(value) ? null : value;

    public long? Optional() => Unsigned() is var value and not 0 ? UnZigZag(value - 1) : null;

    public string? OptionalText() => Known(_texts, static reader => Encoding.UTF8.GetString(reader.Take(reader.Count())));

    public byte[] Bytes() => BytesInPlace().ToArray();

    /// <summary>Like <see cref="Bytes"/>, without a copy.</summary>
    public ReadOnlySpan<byte> BytesInPlace() => Take(Count());

    /// <summary>Reads what <see cref="PackWriter.Bytes"/> wrote as a document of its own, of the same version.</summary>
    public PackReader Nested()
    {
        var length = Count();
        _position += length;
        return new PackReader(bytes.Slice(_position - length, length), version);
    }

    public string Text() => OptionalText()!;

    public T[] List<T>(Func<T> read)
    {
        var items = new T[Count()];
        for (var i = 0; i < items.Length; i++)
        {
            items[i] = read();
        }

        return items;
    }

    public ImmutableArray<T> Immutable<T>(Func<T> read) =>
        List(read) is { Length: > 0 } items ? ImmutableCollectionsMarshal.AsImmutableArray(items) : [];

    public Address Address()
    {
        if (bytes[_position] == PackFormat.IPv4Tag)
        {
            return AddressCache.GetIPv4(BinaryPrimitives.ReadUInt32BigEndian(Take(1 + sizeof(uint))[1..]));
        }

        return Known(_addresses, static reader =>
        {
            var address = AddressCache.Get(reader.Take(reader.Count()));
            return reader.OptionalText() is { } owner ? AddressCache.Intern(address.OwnedBy(owner)) : address;
        })!;
    }

    public ImmutableArray<Address> Addresses() => Immutable(Address);

    public TracePath Path() => Known(_paths, static reader => reader.NewPath())!;

    public Pair Pair() => Known(_pairs, static reader => reader.NewPair())!;

    public Traceroute Traceroute() => new(Pair(), Time(), Path(), Rtt(), (int?)Optional())
    {
        Timings = Additions?.Timings() ?? default,
    };

    public Transition Transition() => Known(_transitions, static r => new Transition(
        r.Pair(), r.Window(), r.Path(), r.Path(), r.Addresses(), r.Addresses())
    {
        RttBefore = r.Rtt(),
        RttAfter = r.Rtt(),
        RoundsBefore = (byte)r.Number(),
        Followed = r.Flag(),
        Degradation = r.Additions?.Degradation(),
        Reach = r.Version < 3 ? ReachChange.None : (ReachChange)r.Number(),
    })!;

    public Window? OptionalWindow() => Flag() ? Window() : null;

    public Degradation? Degradation() =>
        Optional() is { } kind ? new Degradation((IncidentKind)kind, Addresses().FirstOrDefault(), Timings(), Timings()) : null;

    private static long UnZigZag(ulong value) => (long)(value >> 1) ^ -(long)(value & 1);

    private HopTimings Timings() => HopTimings.FromPacked(BytesInPlace());

    private Pair NewPair() =>
        new(Address(), Address(), OptionalText(), version >= 3 && OptionalText() is { } name ? Core.Address.Parse(name) : null);

    private TracePath NewPath()
    {
        _hops.Clear();
        for (var length = Count(); length > 0; length--)
        {
            var count = Count();
            _hops.Add(count switch
            {
                0 => default,
                1 => new Hop(Address()),
                _ => Hop.FromReplies([.. Enumerable.Range(0, count).Select(_ => Address())]),
            });
        }

        return _hops.Count == 0 ? TracePath.Empty : new TracePath(CollectionsMarshal.AsSpan(_hops));
    }

    private T? Known<T>(List<T> known, Func<PackReader, T> read)
        where T : class
    {
        var tag = Unsigned();
        if (tag != 1)
        {
            return tag == 0 ? null : known[(int)tag - 2];
        }

        known.Add(read(this));
        return known[^1];
    }

    private ulong Unsigned()
    {
        ulong value = 0;
        for (var shift = 0; ; shift += 7)
        {
            var next = bytes[_position++];
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }
    }

    private ReadOnlySpan<byte> Take(int count)
    {
        _position += count;
        return bytes.AsSpan(_position - count, count);
    }
}
