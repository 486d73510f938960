namespace Empathy.Web;

/// <summary>The role of a piece of a sentence, which decides its styling.</summary>
internal enum PartOfSentence
{
    Words,

    /// <summary>An address, or a source or destination as the traceroutes spell it.</summary>
    Address,

    /// <summary>The display name of an address, source or destination.</summary>
    Label,

    /// <summary>The address after a label.</summary>
    Aside,
}

/// <summary>An incident in one plain sentence: for whom, what changed, and where.</summary>
internal sealed class Sentence
{
    private const int LongestName = 64;
    private const int MostNamed = 3;

    private readonly List<(string Text, PartOfSentence Kind)> _parts = [];
    private readonly HashSet<string> _labelsSaid = [];
    private readonly AsnTable? _asn;
    private readonly bool _isOnePair;

    public Sentence(IncidentDocument incident, AsnTable? asn)
    {
        _asn = asn;
        _isOnePair = incident.Impact == 1;
        _ = incident.Kind switch
        {
            IncidentKind.Silence => Silence(incident),
            IncidentKind.Outage => Pairs(incident).Outage(incident),
            IncidentKind.Recovery => Pairs(incident).Recovery(incident),
            IncidentKind.Flapping => Pairs(incident).Flapping(incident),
            IncidentKind.Slowdown or IncidentKind.Loss => Pairs(incident).Degradation(incident),
            _ => Pairs(incident).Reroute(incident),
        };
        Say(IncidentWords.Recurrence(incident) is { } recurrence ? $": {recurrence}." : ".");
    }

    public IReadOnlyList<(string Text, PartOfSentence Kind)> Parts => _parts;

    private string Their => _isOnePair ? "its" : "their";

    private string TheirDestinations => _isOnePair ? "its destination" : "their destinations";

    public override string ToString() => string.Concat(_parts.Select(part => part.Text));

    private static SuspectDocument? First(IncidentDocument incident, SuspectRole role) =>
        incident.Suspects.FirstOrDefault(s => s.Role == role);

    /// <summary>A destination that never answers has outages too, when its paths stop earlier. It was then not reached before either.</summary>
    private static bool IsKnownToHaveArrived(IncidentDocument incident) =>
        incident.RttBefore is not null || incident.TopDestinations?.Any(destination => incident.Addresses.Contains(destination.Host)) == true;

    private Sentence Pairs(IncidentDocument incident)
    {
        Say(Wording.Count(incident.Impact, "pair"));
        return incident switch
        {
            { LocalSource: { } source, Sources: 1 } => Say(" from ").Host(source),
            { LocalSource: { } source } => Say(", nearly all from ").Host(source).Say(","),
            _ => Say($" from {Wording.Count(incident.Sources, "source")}"),
        };
    }

    private Sentence Silence(IncidentDocument incident)
    {
        HostDocument[] sources = incident is { Sources: 1, LocalSource: { } only }
            ? [only]
            : [.. incident.Suspects.Take(MostNamed).Select(suspect => new HostDocument(suspect.Address) { Name = suspect.Name })];
        Say(incident.Sources == 1 ? "The source " : "The sources ").Hosts(sources, incident.Sources);
        return Say($" stopped reporting on {Wording.Count(incident.Impact, "pair")}, while other sources went on");
    }

    private Sentence Outage(IncidentDocument incident)
    {
        var destinations = incident.TopDestinations ?? [];
        Say(IsKnownToHaveArrived(incident) ? " stopped reaching " : $" {(_isOnePair ? "was" : "were")} cut off on the way to ");
        _ = destinations.Count == 0 ? Say(TheirDestinations) : Hosts(destinations, incident.Destinations ?? 0);
        if (incident.Suspects is [{ Role: SuspectRole.Shared } shared, ..])
        {
            return At("; the paths end at different hops, and have in common ", shared);
        }

        var lost = First(incident, SuspectRole.Left) is { } first && destinations.All(host => host.Host != first.Address) ? first : null;
        if (First(incident, SuspectRole.LastAnswering) is not { } last)
        {
            return At("; the first suspect is ", lost);
        }

        // The counts include other pairs that cross the hop, so they cannot show that all of the paths end there.
        var canBeMost = 2 * (last.Still + last.Joined) > incident.Impact;
        return canBeMost
            ? At(_isOnePair ? "; the path ends at " : "; paths end at ", last).At(", short of ", lost)
            : At("; the paths end at different hops, and the first suspect is ", lost);
    }

    private Sentence Flapping(IncidentDocument incident) =>
        Say(incident.Changes == 2 ? " changed path twice" : $" changed path {incident.Changes} times")
            .Say($" in {Wording.Duration(incident.End - incident.Start)}").At(", around ", incident.Suspects.ElementAtOrDefault(0));

    private Sentence Recovery(IncidentDocument incident)
    {
        Say(incident.Duration is { } seconds
            ? $" recovered after {Wording.Duration(TimeSpan.FromSeconds(seconds))}"
            : $" reached {TheirDestinations} again");
        var lead = incident.Suspects.ElementAtOrDefault(0);
        return At(lead?.Role == SuspectRole.Left ? ", leaving the detour through " : ", back through ", lead);
    }

    private Sentence Reroute(IncidentDocument incident)
    {
        var (left, joined) = (First(incident, SuspectRole.Left), First(incident, SuspectRole.Joined));
        Say(" changed path");
        return incident.Suspects.ElementAtOrDefault(0) switch
        {
            { Role: SuspectRole.Left } => At(", away from ", left).At(" and onto ", joined),
            { Role: SuspectRole.Joined } => At(", onto ", joined).At(" and away from ", left),
            var lead => At(" near ", lead),
        };
    }

    private Sentence Degradation(IncidentDocument incident)
    {
        Say(incident switch
        {
            { Kind: IncidentKind.Loss } when IncidentWords.Loss(incident) is { } loss => $" began to lose {loss.During} of {Their} probes",
            { Kind: IncidentKind.Loss } => " began to lose probes",
            { RttBefore: { } before, RttAfter: { } after } when after > before => $" became {Wording.Rtt(after - before)} slower",
            _ => " became slower",
        });
        return incident.Suspects.ElementAtOrDefault(0) switch
        {
            { Role: SuspectRole.FirstAffected } lead => At(", starting at ", lead),
            { Role: SuspectRole.LastUnaffected } lead => At(", just beyond ", lead),
            var lead => At(_isOnePair ? ", on a path through " : ", and have in common ", lead),
        };
    }

    /// <summary>Names up to three, or two and how many more there are.</summary>
    private Sentence Hosts(IReadOnlyList<HostDocument> top, int count)
    {
        var named = count > top.Count ? Math.Min(2, top.Count) : top.Count;
        for (var i = 0; i < named; i++)
        {
            Say(i == 0 ? "" : i == count - 1 ? " and " : ", ").Host(top[i]);
        }

        return Say(count > named ? $" and {count - named:N0} more" : "");
    }

    private Sentence At(string words, SuspectDocument? suspect)
    {
        if (suspect is null)
        {
            return this;
        }

        var system = suspect.Name is null ? _asn?.Find(Address.Parse(suspect.Address)) : null;
        return Say(words).Host(new HostDocument(suspect.Address) { Name = suspect.Name })
            .Say(system is null ? "" : $" ({Wording.Short($"{system}", 36)})");
    }

    /// <summary>Writes the display name, followed by the address. If the name has already appeared, writes only the address.</summary>
    private Sentence Host(HostDocument host)
    {
        var address = Wording.Short(host.Host, LongestName);
        return host.Name is { } label && _labelsSaid.Add(label)
            ? Add(Wording.Short(label, LongestName), PartOfSentence.Label).Say(" ").Add($"({address})", PartOfSentence.Aside)
            : Add(address, PartOfSentence.Address);
    }

    private Sentence Say(string words) => Add(words, PartOfSentence.Words);

    private Sentence Add(string text, PartOfSentence kind)
    {
        _parts.Add((text, kind));
        return this;
    }
}
