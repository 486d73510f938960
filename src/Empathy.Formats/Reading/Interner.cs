using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Empathy.Formats;

/// <summary>
/// Returns the same object for the same address, pair or path, so that a traceroute that repeats an earlier one allocates nothing. The
/// objects are equal by value, so clearing a table is always safe. Not thread-safe.
/// </summary>
internal sealed class Interner : IDisposable
{
    /// <summary>The longest source, destination, series or hop, in characters.</summary>
    public const int MaxNameLength = 255;

    private const int Capacity = 1 << 18;

    /// <summary>
    /// Beyond this many, IPv4 addresses are looked up in the process's <see cref="AddressCache"/>. Each interner would otherwise hold all the
    /// addresses of a large mesh, and one that had to be made anew would parse them all again.
    /// </summary>
    private const int MostOwnAddresses = 1 << 14;

    // The pool. A thread tries its own core's slot first, because that interner is likely to be in the core's cache.
    private static readonly Interner?[] Idle = new Interner?[2 * (Environment.ProcessorCount + 1)];

    // The sentinel in the table of replies for every mark of a silent hop.
    private static readonly Address Silence = Core.Address.Parse("*");

    private readonly ByteTable<Address> _addresses = new(Capacity);
    private readonly ByteTable<Address> _replies = new(Capacity);
    private readonly ByteTable<Address> _sources = new(Capacity);
    private readonly ByteTable<string> _series = new(Capacity);
    private readonly Dictionary<PairParts, Pair> _pairs = [];
    private readonly Dictionary<(Address, Address, Address?), Hop> _mixedHops = [];
    private readonly HashSet<TracePath>.AlternateLookup<ReadOnlySpan<Hop>> _paths =
        new HashSet<TracePath>(new PathComparer()).GetAlternateLookup<ReadOnlySpan<Hop>>();

    private bool _sharesPairsAndPaths = true;

    /// <summary>Takes an interner that no one else is using. Disposing gives it back.</summary>
    public static Interner Rent(bool sharePairsAndPaths = true)
    {
        Interner? interner = null;
        for (var i = 0; i < Idle.Length && interner is null; i++)
        {
            interner = Interlocked.Exchange(ref IdlePlace(i), null);
        }

        interner ??= new Interner();
        interner._sharesPairsAndPaths = sharePairsAndPaths;
        return interner;
    }

    /// <summary>Empties the pool of idle interners, to free their memory.</summary>
    public static void ForgetIdle() => Array.Clear(Idle);

    /// <summary>Has the idle interners drop their paths and pairs, and keep their addresses.</summary>
    public static void ForgetIdlePathsAndPairs()
    {
        for (var i = 0; i < Idle.Length; i++)
        {
            using var interner = Interlocked.Exchange(ref Idle[i], null);
            interner?._paths.Set.Clear();
            interner?._pairs.Clear();
        }
    }

    /// <summary>True for text that can be a source, destination or hop.</summary>
    public static bool IsName(string? text) => !string.IsNullOrWhiteSpace(text) && text.Length <= MaxNameLength;

    /// <summary>The text must be valid UTF-8 and not blank.</summary>
    public Address Address(ReadOnlySpan<byte> text)
    {
        if (_addresses.Count >= MostOwnAddresses && Core.Address.ParseIPv4(text) is { } bits)
        {
            return AddressCache.GetIPv4(bits);
        }

        return _addresses[text] ??= AddressCache.Intern(Core.Address.Parse(Decode(text)));
    }

    public Address Address(string text) => Address(Encoding.UTF8.GetBytes(text));

    /// <summary>The host that answered at a hop, or null if the text is a mark of silence such as "*", "???" or 0.0.0.0.</summary>
    public Address? Reply(ReadOnlySpan<byte> text)
    {
        var address = _replies[text] ??= ParseReply(Decode(text));
        return ReferenceEquals(address, Silence) ? null : address;
    }

    public Address? Reply(string text) => text == "" ? null : Reply(Encoding.UTF8.GetBytes(text));

    public Pair Pair(ReadOnlySpan<byte> source, Address destination, ReadOnlySpan<byte> series, Address? askedFor = null)
    {
        var key = new PairParts(
            _sources[source] ??= AddressCache.Intern(Core.Address.OfSource(Decode(source).Trim())),
            destination,
            _series[series] ??= Decode(series),
            askedFor);
        if (!_sharesPairsAndPaths)
        {
            return new Pair(key.Source, destination, key.Series, askedFor);
        }

        if (_pairs.Count > Capacity)
        {
            _pairs.Clear();
        }

        return CollectionsMarshal.GetValueRefOrAddDefault(_pairs, key, out _) ??= new Pair(key.Source, destination, key.Series, askedFor);
    }

    public Pair Pair(string source, string destination, string? series = null, string? targetName = null) => Pair(
        Encoding.UTF8.GetBytes(source),
        Address(destination),
        Encoding.UTF8.GetBytes(series ?? ""),
        IsName(targetName) ? Address(targetName!) : null);

    /// <summary>The pair of a run to a name whose address is not known. It is the one that the analysis follows for that name.</summary>
    public Pair PairOfName(string source, string name, string? series, bool isIPv6) =>
        isIPv6 && !Address(name).IsIP ? Pair(source, "::", series, name).Tracked : Pair(source, name, series);

    /// <summary>As <see cref="Hop.FromReplies"/>.</summary>
    public Hop Hop(ReadOnlySpan<Address> replies)
    {
        if (replies.Length is < 2 or > 3 || (replies[0] == replies[1] && replies[0] == replies[^1]))
        {
            return Core.Hop.FromReplies(replies);
        }

        if (_mixedHops.Count > Capacity)
        {
            _mixedHops.Clear();
        }

        var key = (replies[0], replies[1], replies.Length > 2 ? replies[2] : null);
        ref var hop = ref CollectionsMarshal.GetValueRefOrAddDefault(_mixedHops, key, out var known);
        if (!known)
        {
            hop = Core.Hop.FromReplies(replies);
        }

        return hop;
    }

    public TracePath Path(ReadOnlySpan<Hop> hops)
    {
        if (!_sharesPairsAndPaths)
        {
            return new TracePath(hops);
        }

        if (!_paths.TryGetValue(hops, out var path))
        {
            if (_paths.Set.Count > Capacity)
            {
                _paths.Set.Clear();
            }

            path = new TracePath(hops);
            _paths.Set.Add(path);
        }

        return path;
    }

    public void Dispose()
    {
        for (var i = 0; i < Idle.Length; i++)
        {
            if (Interlocked.CompareExchange(ref IdlePlace(i), this, null) is null)
            {
                return;
            }
        }
    }

    private static string Decode(ReadOnlySpan<byte> text) => Accents.Compose(Encoding.UTF8.GetString(text));

    private static Address ParseReply(string text) => HostText.IsSilence(text) ? Silence : AddressCache.Intern(Core.Address.Parse(text));

    private static ref Interner? IdlePlace(int attempt) => ref Idle[(Thread.GetCurrentProcessorId() + attempt) % Idle.Length];

    /// <summary>Its parts are interned, so comparing them by reference finds nearly every pair again, and is much quicker.</summary>
    private readonly record struct PairParts(Address Source, Address Destination, string Series, Address? AskedFor)
    {
        public bool Equals(PairParts other) =>
            ReferenceEquals(Source, other.Source) && ReferenceEquals(Destination, other.Destination)
            && ReferenceEquals(Series, other.Series) && ReferenceEquals(AskedFor, other.AskedFor);

        public override int GetHashCode() =>
            HashCode.Combine(Source.Hash, Destination.Hash ^ (AskedFor?.Hash ?? 0), RuntimeHelpers.GetHashCode(Series));
    }

    private sealed class PathComparer : IEqualityComparer<TracePath>, IAlternateEqualityComparer<ReadOnlySpan<Hop>, TracePath>
    {
        public bool Equals(TracePath? x, TracePath? y) => x!.Equals(y);

        public int GetHashCode(TracePath path) => path.GetHashCode();

        public bool Equals(ReadOnlySpan<Hop> hops, TracePath path) => hops.SequenceEqual(path.Hops);

        public int GetHashCode(ReadOnlySpan<Hop> hops) => TracePath.HashOf(hops);

        public TracePath Create(ReadOnlySpan<Hop> hops) => new(hops);
    }
}
