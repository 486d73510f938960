namespace Empathy.Core;

/// <summary>A source-destination pair: the traceroutes that are compared with one another. Equal by value.</summary>
public sealed class Pair : IEquatable<Pair>, IComparable<Pair>
{
    private const string IPv6Mark = "/IPv6";

    /// <summary>A source or destination that is an IP address is put in canonical form.</summary>
    public Pair(string source, string destination, string? series = null)
        : this(Address.OfSource(NotBlank(source)), Address.Parse(destination), series)
    {
    }

    /// <param name="origin">The source.</param>
    /// <param name="target">The destination.</param>
    /// <param name="series">The series.</param>
    /// <param name="askedFor">The host name that was asked for. It is dropped unless it is a name and the destination is an address.</param>
    internal Pair(Address origin, Address target, string? series, Address? askedFor = null)
    {
        Origin = origin;
        Target = target;
        Series = string.IsNullOrEmpty(series) ? null : series;
        Hash = StableHash.Combine(StableHash.Combine(origin.Hash, target.Hash), StableHash.Of(Series));
        if (askedFor is { IsIP: false } && target.IsIP)
        {
            AskedFor = askedFor;
            Hash = StableHash.Combine(Hash, askedFor.Hash);
        }
    }

    /// <summary>The host or probe that ran the traceroutes.</summary>
    public string Source => Origin.Text;

    /// <summary>The address or name that was traced.</summary>
    public string Destination => Target.Text;

    /// <summary>Keeps measurements of one source and destination apart, such as UDP and ICMP.</summary>
    public string? Series { get; }

    /// <summary>The host name that was asked for, if <see cref="Destination"/> is the address that it had.</summary>
    public string? TargetName => AskedFor?.Text;

    internal Address? AskedFor { get; }

    /// <summary>
    /// The pair that the analysis follows. A named target is one pair whatever its address, so this has the name as its destination, as a
    /// run has whose name did not resolve. IPv6 is a pair of its own, since it can fail alone.
    /// </summary>
    internal Pair Tracked => AskedFor is null ? this : field ??= new Pair(Origin, AskedFor, Target.IsIPv4 ? Series : $"{Series}{IPv6Mark}");

    /// <summary>The source as the first vertex of a path.</summary>
    internal Address Origin { get; }

    /// <summary>The destination as the last vertex of a complete path.</summary>
    internal Address Target { get; }

    internal ulong Hash { get; }

    /// <summary>The same pair, with the host name that was asked for. Its addresses then count as one pair. Null removes the name.</summary>
    public Pair WithTargetName(string? name) => new(Origin, Target, Series, string.IsNullOrWhiteSpace(name) ? null : Address.Parse(name));

    /// <summary>The inverse of <see cref="Tracked"/>: the pair of a named target when it had this address.</summary>
    internal Pair At(Address address) => new(Origin, address, address.IsIPv4 ? Series : Series![..^IPv6Mark.Length], Target);

    /// <inheritdoc />
    public bool Equals(Pair? other) =>
        ReferenceEquals(this, other)
        || (other is not null && Hash == other.Hash && Origin == other.Origin && Target == other.Target && Series == other.Series
            && AskedFor == other.AskedFor);

    /// <inheritdoc />
    public override bool Equals(object? obj) => Equals(obj as Pair);

    /// <inheritdoc />
    public override int GetHashCode() => (int)Hash;

    /// <summary>Orders by source, destination, series and target name.</summary>
    public int CompareTo(Pair? other)
    {
        var order = string.CompareOrdinal(Source, other?.Source);
        order = order != 0 ? order : string.CompareOrdinal(Destination, other?.Destination);
        order = order != 0 ? order : string.CompareOrdinal(Series, other?.Series);
        return order != 0 ? order : string.CompareOrdinal(TargetName, other?.TargetName);
    }

    /// <inheritdoc />
    public override string ToString() => Series is null ? $"{Source} > {Destination}" : $"{Source} > {Destination} ({Series})";

    private static string NotBlank(string source)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(source);
        return source.Trim();
    }
}
