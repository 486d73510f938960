using System.Runtime.InteropServices;

namespace Empathy.Formats;

/// <summary>Gathers the replies of one run, in any order, and places them by hop number. Hops that are left out are silent.</summary>
internal sealed class RunBuilder(Interner interner, long line)
{
    private const int MaxReplies = 16_384;

    /// <summary>Most tools give up at this hop.</summary>
    private const int UsualMaxHops = 30;

    private readonly List<(int Hop, Address Address, double Rtt, string? Name)> _replies = [];
    private readonly HashSet<Address> _addresses = [];
    private readonly List<HopTally> _tallies = [];
    private (int Hop, string Text)? _lastStump;

    public string? Source { get; set; }

    public bool SourceIsHint { get; set; }

    public string? Destination { get; set; }

    /// <summary>What the tool was asked to trace. It counts if it is a host name and <see cref="Destination"/> is an address.</summary>
    public string? TargetName { get; set; }

    /// <inheritdoc cref="Run.MayNameInReverse"/>
    public bool MayNameInReverse { get; set; }

    /// <summary>True if the command line shows an address, so that <see cref="TargetName"/> is only its reverse name.</summary>
    public bool IsAskedByAddress { get; set; }

    /// <inheritdoc cref="Run.Title"/>
    public string? Title { get; set; }

    /// <summary>True for a tool whose output always shows an arrival, by a word or by the destination's address.</summary>
    public bool MarksArrival { get; set; }

    /// <summary>The host that the tool said it had reached.</summary>
    public string? Reached { get; set; }

    /// <summary>True when the tool said that it had no route or no address. Unless a hop answered, the path is then empty.</summary>
    public bool HasFailed { get; set; }

    public RunContext? Context { get; init; }

    public string? Series { get; set; }

    public DateTime? Time { get; set; }

    public Stamp? Stamp { get; set; }

    public bool IsOfOnePair { get; init; }

    public bool IsFromTable { get; set; }

    /// <summary>True for a tool that probes on past the destination, which then answers again.</summary>
    public bool OvershootsDestination { get; set; }

    /// <summary>Why this run will give no traceroute.</summary>
    public Refusal? Refusal { get; set; }

    /// <summary>The highest hop number so far.</summary>
    public int Length { get; private set; }

    /// <summary>True when a hop is an address or a name with a domain, which prose with numbers in it rarely has.</summary>
    public bool HasHost { get; private set; }

    public bool HasReachedDestination => Reached is not null || (Target is { } target && _addresses.Contains(target));

    private Address? Target => Interner.IsName(Destination) ? interner.Address(Destination!) : null;

    /// <summary>Records that a hop was tried. Hop 0 is the source itself and is ignored.</summary>
    public void Probe(long hop)
    {
        Refusal ??= hop > TracePath.MaxHops ? Refusal.TooManyHops : null;
        Length = (int)Math.Clamp(hop, Length, TracePath.MaxHops);
    }

    /// <summary>
    /// Records a reply and returns true. If the host is missing or is a mark such as "*", records a silent hop and returns false. Every
    /// format passes the name that its tool printed beside the address.
    /// </summary>
    public bool Add(long hop, string? host, double? rtt = null, string? name = null)
    {
        Probe(hop);
        HasHost = HasHost || (hop >= 1 && HostText.IsQualified(host));
        if (hop < 1 || Refusal is not null)
        {
            return false;
        }

        if (host?.Length > Interner.MaxNameLength || _replies.Count == MaxReplies)
        {
            var excess = _replies.Count == MaxReplies
                ? $"more than {MaxReplies:N0} replies"
                : $"a name of more than {Interner.MaxNameLength} characters";
            Refusal = new Refusal(SkipReason.TooLarge, excess);
            return false;
        }

        if (host is null || interner.Reply(host) is not { } address)
        {
            Tally(hop).IsMarkedSilent = true;
            return false;
        }

        // Tables shorten what does not fit in a column, and mark that with dots.
        if (HostText.IsMarkedCutShort(host))
        {
            AddCutShort(hop, host.TrimEnd('…', '.'), rtt);
            return true;
        }

        if (!HostText.CanReply(address))
        {
            Refusal = Refusal.Invalid($"hop {hop} is '{Refusal.Quote(host)}', which is neither a unicast address nor a host name");
            return false;
        }

        _addresses.Add(address);
        _replies.Add(((int)hop, address, rtt ?? -1, name));
        Tally(hop).Fastest = RoundTrips.Faster(Tally(hop).Fastest, rtt);
        return true;
    }

    /// <summary>
    /// Like <see cref="Add"/>, but also counts the probe. Use it for a tool that lists every probe, so that the loss can be computed.
    /// </summary>
    public void AddProbe(long hop, string? host, double? rtt = null, string? name = null)
    {
        var isAnswered = Add(hop, host, rtt, name);
        Count(hop, sent: 1, answered: isAnswered ? 1 : 0);
    }

    /// <summary>
    /// Records a host that may be truncated. A truncated name still distinguishes routers, so it is kept. A truncated address can look like
    /// another address, so it is left out.
    /// </summary>
    public void AddCutShort(long hop, string start, double? rtt = null)
    {
        if (!HostText.ResemblesAddress(start))
        {
            Add(hop, start, rtt);
            return;
        }

        Probe(hop);
        HasHost = true;
        _lastStump = (Length, start);
        Tally(hop).Fastest = RoundTrips.Faster(Tally(hop).Fastest, rtt);
    }

    /// <summary>Adds to a hop's counts of probes. This alone does not add the hop to the path.</summary>
    public void Count(long hop, int sent, int answered)
    {
        var tally = Tally(hop);
        tally.Sent += sent;
        tally.Answered += answered;
    }

    /// <summary>Records a tool's own figures for a hop.</summary>
    public void Summarize(long hop, HopSummary summary) => Tally(hop).Summary = summary;

    public Entry Finish()
    {
        var hops = Hops();
        if ((Refusal ?? CheckLimits(hops)) is { } refusal)
        {
            return new Refused(refusal) { Line = line };
        }

        var target = Target;
        var targetName = target is { IsIP: true } && HostText.IsHostName(TargetName) ? TargetName : null;
        var resolved = Interner.IsName(Reached) ? interner.Address(Reached!) : AddressOfName(target);
        target = resolved ?? target;
        var end = target is not null && _addresses.Contains(target) ? target : Array.FindLast(hops, hop => !hop.IsSilent).Address;
        var endsInStump = hops is [.., { IsSilent: true }] && _lastStump?.Hop == hops.Length;
        HopTiming[] timings = [.. hops.Select((hop, i) => Tally(i + 1).ToTiming(hop.IsSilent && !(endsInStump && i == hops.Length - 1)))];
        var timingFault = RoundTrips.FindFault(timings);
        return new Run(interner.Path(hops))
        {
            Line = line,
            Source = Source,
            SourceIsHint = SourceIsHint,
            Context = Context,
            Stamp = Stamp,
            IsFromTable = IsFromTable,
            Destination = Destination,
            TargetName = IsAskedByAddress ? null : targetName,
            MayNameInReverse = MayNameInReverse,
            Title = Title,
            Resolved = resolved,
            Terminus = Terminus(hops),
            HostNames = HostNames(targetName),
            Series = Series,
            Time = Time,
            End = end,
            Rtt = TypicalRtt(end, hops),
            Timings = timingFault is null ? new HopTimings(timings) : default,
            TimingFault = timingFault,
            IsOfOnePair = IsOfOnePair,
            HasStumps = _lastStump is not null,
            FinalStump = endsInStump ? _lastStump?.Text : null,
        };
    }

    private static bool IsSameName(string? name, string other) =>
        name.AsSpan().TrimEnd('.').Equals(other.AsSpan().TrimEnd('.'), StringComparison.OrdinalIgnoreCase);

    /// <summary>The hop's tally. An invalid hop number gets a dummy one that is never read.</summary>
    private HopTally Tally(long hop)
    {
        var index = hop is >= 1 and <= TracePath.MaxHops ? (int)hop : 0;
        while (_tallies.Count <= index)
        {
            _tallies.Add(new HopTally());
        }

        return _tallies[index];
    }

    private Address? AddressOfName(Address? target) => target is { IsIP: false }
        ? _replies.FindLast(reply => reply.Address.IsIP && IsSameName(reply.Name, target.Text)).Address
        : null;

    /// <summary>
    /// Tools stop at the destination. A run that falls short ends in silence, at the limit of hops, or at a router that has answered before:
    /// in a loop, or to say that the host is unreachable.
    /// </summary>
    private Address? Terminus(Hop[] hops)
    {
        if (MarksArrival || hops.Length == UsualMaxHops || hops is not [.. var before, { Address: { } last }])
        {
            return null;
        }

        var probedFurther = hops.Length == Length && _tallies.Skip(Length + 1).Any(tally => tally.Sent > 0);
        return probedFurther || Array.Exists(before, hop => hop.Contains(last)) ? null : last;
    }

    private (Address, string?)[] HostNames(string? targetName)
    {
        var ofHops = _replies.Where(reply => reply.Name is not null).Select(reply => (reply.Address, reply.Name)).Distinct();
        return [.. targetName is not null ? ofHops.Append((Target!, targetName)) : ofHops];
    }

    private Hop[] Hops()
    {
        var hops = new Hop[HasFailed && _replies.Count == 0 ? 0 : Length];
        foreach (var replies in _replies.GroupBy(reply => reply.Hop, reply => reply.Address))
        {
            hops[replies.Key - 1] = interner.Hop([.. replies]);
        }

        while (OvershootsDestination && hops is [.., var before, var last] && before == last)
        {
            hops = hops[..^1];
        }

        return hops;
    }

    private Refusal? CheckLimits(Hop[] hops)
    {
        if (Array.Exists(hops, hop => hop.Count > TracePath.MaxHops))
        {
            return new Refusal(SkipReason.TooLarge, $"a hop has more than {TracePath.MaxHops} addresses");
        }

        return Array.Exists([Source, Destination, Series], name => name is not null && !Interner.IsName(name))
            ? Refusal.Invalid($"a source or destination is blank or longer than {Interner.MaxNameLength} characters")
            : null;
    }

    /// <summary>The median time of an address, or the tool's average for its hop.</summary>
    private float? TypicalRtt(Address? address, Hop[] hops)
    {
        var replies = _replies.FindAll(reply => reply.Address == address && !EarlyEcho.IsAt(hops, reply.Hop - 1, address));
        var rtts = replies.Select(reply => reply.Rtt).Where(RoundTrips.IsValid).ToList();
        if (rtts.Count > 0)
        {
            return RoundTrips.Median(CollectionsMarshal.AsSpan(rtts));
        }

        var means = replies.Select(reply => Tally(reply.Hop).Summary).Where(summary => summary.Loss != 1)
            .Select(summary => summary.Mean ?? summary.Best ?? -1).Where(RoundTrips.IsValid).ToList();
        return RoundTrips.Median(CollectionsMarshal.AsSpan(means));
    }
}
