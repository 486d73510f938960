using System.Runtime.InteropServices;

namespace Empathy.Formats;

/// <summary>Gathers the replies of one run, in any order, and places them by hop number. Hops that are left out are silent.</summary>
internal sealed class RunBuilder(Interner interner, long line)
{
    private const int MaxReplies = 16_384;

    private readonly List<(int Hop, Address Address, double Rtt, string? Name)> _replies = [];
    private readonly HashSet<Address> _addresses = [];

    public string? Source { get; set; }

    public string? Destination { get; set; }

    public string? Series { get; set; }

    public DateTime? Time { get; set; }

    public bool IsOfOnePair { get; init; }

    /// <summary>True for a tool that probes on past the destination, which then answers again.</summary>
    public bool OvershootsDestination { get; set; }

    /// <summary>Why this run will give no traceroute.</summary>
    public Refusal? Refusal { get; set; }

    /// <summary>The highest hop number so far.</summary>
    public int Length { get; private set; }

    /// <summary>True when a hop is an address or a name with a domain, which prose with numbers in it rarely has.</summary>
    public bool HasHost { get; private set; }

    public bool HasReachedDestination => Target is { } target && _addresses.Contains(target);

    private Address? Target => Interner.IsName(Destination) ? interner.Address(Destination!) : null;

    /// <summary>Records that a hop was tried. Hop 0 is the source itself and is ignored.</summary>
    public void Probe(long hop)
    {
        Refusal ??= hop > TracePath.MaxHops ? Refusal.TooManyHops : null;
        Length = (int)Math.Clamp(hop, Length, TracePath.MaxHops);
    }

    /// <summary>Records a reply, or silence if the host is missing or is one of the marks for it.</summary>
    public void Add(long hop, string? host, double? rtt = null, string? name = null)
    {
        Probe(hop);
        if (hop < 1 || Refusal is not null || host.AsSpan().Trim() is "" or "*" or "???")
        {
            return;
        }

        if (!Interner.IsName(host) || _replies.Count == MaxReplies)
        {
            var excess = _replies.Count == MaxReplies
                ? $"more than {MaxReplies:N0} replies"
                : $"a name of more than {Interner.MaxNameLength} characters";
            Refusal = new Refusal(SkipReason.TooLarge, excess);
            return;
        }

        var address = interner.Address(host!);
        HasHost |= address.IsIP || address.Text.Contains('.', StringComparison.Ordinal);
        _addresses.Add(address);
        _replies.Add(((int)hop, address, rtt ?? -1, name));
    }

    public Entry Finish()
    {
        var hops = new Hop[Length];
        foreach (var replies in _replies.GroupBy(reply => reply.Hop, reply => reply.Address))
        {
            hops[replies.Key - 1] = interner.Hop([.. replies]);
        }

        while (OvershootsDestination && hops is [.., var before, var last] && before == last)
        {
            hops = hops[..^1];
        }

        var refusal = Refusal
            ?? (Array.Exists(hops, hop => hop.Count > TracePath.MaxHops)
                ? new Refusal(SkipReason.TooLarge, $"a hop has more than {TracePath.MaxHops} addresses")
                : Array.Exists([Source, Destination, Series], name => name is not null && !Interner.IsName(name))
                ? Refusal.Invalid($"a source or destination is blank or longer than {Interner.MaxNameLength} characters")
                : null);
        if (refusal is not null)
        {
            return new Refused(refusal) { Line = line };
        }

        var target = Target;
        var resolved = target is { IsIP: false }
            ? _replies.FindLast(reply => reply.Address.IsIP && IsSameName(reply.Name, target.Text)).Address
            : null;
        target = resolved ?? target;
        var end = target is not null && _addresses.Contains(target) ? target : Array.FindLast(hops, hop => !hop.IsSilent).Address;
        var rtts = _replies.Where(reply => reply.Address == end).Select(reply => reply.Rtt).Where(RoundTrips.IsValid).ToList();
        return new Run(interner.Path(hops))
        {
            Line = line,
            Source = Source,
            Destination = Destination,
            Resolved = resolved,
            Series = Series,
            Time = Time,
            End = end,
            Rtt = RoundTrips.Median(CollectionsMarshal.AsSpan(rtts)),
            IsOfOnePair = IsOfOnePair,
        };
    }

    private static bool IsSameName(string? name, string other) =>
        name.AsSpan().TrimEnd('.').Equals(other.AsSpan().TrimEnd('.'), StringComparison.OrdinalIgnoreCase);
}
