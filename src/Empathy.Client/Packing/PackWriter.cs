using System.Buffers.Binary;
using System.Text;

namespace Empathy.Client;

/// <summary>
/// Writes the binary format of stored data and messages. Each text, address, path, pair or transition is written in full once, and referred
/// to by number after that. <see cref="PackReader"/> mirrors each method.
/// </summary>
internal sealed class PackWriter : IDisposable
{
    private readonly Numbering _texts = new();
    private readonly Numbering _addresses = new();
    private readonly Numbering _paths = new();
    private readonly Numbering _pairs = new();
    private readonly Numbering _transitions = new();
    private byte[] _bytes = ByteBuffers.ForPacking.Rent(1024);
    private int _length;
    private long _lastTicks;

    public ReadOnlySpan<byte> Written => _bytes.AsSpan(0, _length);

    /// <summary>True if the bytes are for the store, and false if they are for a message.</summary>
    public bool IsDocument { get; init; }

    public void Number(long value) => Unsigned(ZigZag(value));

    public void Flag(bool value) => Unsigned(value ? 1UL : 0);

    public void Hash(ulong value) => BinaryPrimitives.WriteUInt64LittleEndian(Take(8), value);

    /// <summary>Writes the difference from the previous time, in seconds if that is exact and otherwise in ticks.</summary>
    public void Time(DateTime time)
    {
        var (seconds, rest) = Math.DivRem(time.Ticks - _lastTicks, TimeSpan.TicksPerSecond);
        Unsigned(rest == 0 ? ZigZag(seconds) << 1 : (ZigZag(time.Ticks - _lastTicks) << 1) | 1);
        _lastTicks = time.Ticks;
    }

    public void Window(Window window)
    {
        Time(window.Start);
        Time(window.End);
    }

    public void Rtt(float? value) => BinaryPrimitives.WriteSingleLittleEndian(Take(4), value ?? float.NaN);

    public void Optional(long? value) => Unsigned(value is null ? 0 : ZigZag(value.Value) + 1);

    public void Text(string? text)
    {
        if (IsNew(_texts, text, text?.GetHashCode(StringComparison.Ordinal) ?? 0))
        {
            Characters(text!);
        }
    }

    public void Bytes(ReadOnlySpan<byte> bytes)
    {
        Number(bytes.Length);
        bytes.CopyTo(Take(bytes.Length));
    }

    public void List<T>(IReadOnlyCollection<T> items, Action<T> write)
    {
        Number(items.Count);
        foreach (var item in items)
        {
            write(item);
        }
    }

    public void Address(Address address)
    {
        // In a document, four bytes are quicker to write than a number is to look up, and compression finds the repeats.
        if (IsDocument && address is { IsIPv4: true, Owner: null })
        {
            var bytes = Take(1 + sizeof(uint));
            bytes[0] = PackFormat.IPv4Tag;
            BinaryPrimitives.WriteUInt32BigEndian(bytes[1..], address.IPv4Bits);
        }
        else if (IsNew(_addresses, address, address.GetHashCode()))
        {
            Characters(address.Text);
            Text(address.Owner);
        }
    }

    public void Addresses(ReadOnlySpan<Address> addresses)
    {
        Number(addresses.Length);
        foreach (var address in addresses)
        {
            Address(address);
        }
    }

    public void Path(TracePath path)
    {
        if (!IsNew(_paths, path, path.GetHashCode()))
        {
            return;
        }

        Number(path.Length);
        foreach (var hop in path.Hops)
        {
            var count = hop.Count;
            Number(count);
            for (var i = 0; i < count; i++)
            {
                Address(hop[i]);
            }
        }
    }

    public void Pair(Pair pair)
    {
        if (IsNew(_pairs, pair, pair.GetHashCode()))
        {
            Address(pair.Origin);
            Address(pair.Target);
            Text(pair.Series);
            Text(pair.TargetName);
        }
    }

    public void Traceroute(Traceroute traceroute)
    {
        Pair(traceroute.Pair);
        Time(traceroute.Time);
        Path(traceroute.Path);
        Rtt(traceroute.Rtt);
        Optional(traceroute.Flow);
        Bytes(traceroute.Timings.Packed);
    }

    public void Transition(Transition transition)
    {
        if (IsNew(_transitions, transition, transition.GetHashCode()))
        {
            Pair(transition.Pair);
            Window(transition.Window);
            Path(transition.Before);
            Path(transition.After);
            Addresses(transition.Pre.AsSpan());
            Addresses(transition.Post.AsSpan());
            Rtt(transition.RttBefore);
            Rtt(transition.RttAfter);
            Number(transition.RoundsBefore);
            Flag(transition.Followed);
            Degradation(transition.Degradation);
            Number((int)transition.Reach);
        }
    }

    public void OptionalWindow(Window? window)
    {
        Flag(window is not null);
        if (window is { } known)
        {
            Window(known);
        }
    }

    public void Degradation(Degradation? degradation)
    {
        Optional((int?)degradation?.Kind);
        if (degradation is not null)
        {
            Addresses(degradation.Onset is { } onset ? [onset] : []);
            Bytes(degradation.Before.Packed);
            Bytes(degradation.During.Packed);
        }
    }

    public void Dispose()
    {
        ByteBuffers.ForPacking.Return(_bytes);
        _bytes = [];
        Array.ForEach([_texts, _addresses, _paths, _pairs, _transitions], numbering => numbering.Clear());
    }

    private static ulong ZigZag(long value) => (ulong)((value << 1) ^ (value >> 63));

    /// <summary>
    /// Writes a tag: 0 for null, 1 for a new value that the caller must write in full, or 2 plus the number of a known value.
    /// </summary>
    private bool IsNew(Numbering numbering, object? value, int hash)
    {
        if (value is null)
        {
            Unsigned(0);
            return false;
        }

        var tag = numbering.Recall(value, hash) is { } number ? number + 2 : 1;
        Unsigned((ulong)tag);
        return tag == 1;
    }

    private void Characters(string text)
    {
        var length = Encoding.UTF8.GetByteCount(text);
        Number(length);
        Encoding.UTF8.GetBytes(text, Take(length));
    }

    private void Unsigned(ulong value)
    {
        for (; value >= 0x80; value >>= 7)
        {
            Take(1)[0] = (byte)(value | 0x80);
        }

        Take(1)[0] = (byte)value;
    }

    private Span<byte> Take(int count)
    {
        if (_length + count > _bytes.Length)
        {
            var larger = ByteBuffers.ForPacking.Rent(Math.Max(_length + count, _bytes.Length * 2));
            Written.CopyTo(larger);
            ByteBuffers.ForPacking.Return(_bytes);
            _bytes = larger;
        }

        _length += count;
        return _bytes.AsSpan(_length - count, count);
    }
}
