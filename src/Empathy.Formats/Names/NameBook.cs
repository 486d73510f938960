using System.Collections.Concurrent;

namespace Empathy.Formats;

/// <summary>
/// All known names: those from the files of --names, and otherwise host names. Names are applied only when a report is shown, so they
/// affect no id and no analysis. Thread-safe.
/// </summary>
internal sealed class NameBook(NameTable table)
{
    private readonly ConcurrentDictionary<string, string> _hostNames = [];
    private readonly ConcurrentDictionary<string, string> _lookedUp = [];
    private volatile NameTable _table = table;
    private int _version;

    /// <summary>Rises whenever a name may have changed.</summary>
    public int Version => _version;

    /// <summary>Called for each suspect that is shown without a name from the files or the input. It must not block.</summary>
    public Action<Address>? OnUnnamedSuspect { get; set; }

    /// <summary>The host names from the input, by address.</summary>
    public IReadOnlyDictionary<string, string> HostNames => _hostNames;

    public void Replace(NameTable newer)
    {
        _table = newer;
        Interlocked.Increment(ref _version);
    }

    /// <summary>Adds host names from an input, by the same rules as <see cref="HostNameSet"/>.</summary>
    public void AddHostNames(IEnumerable<KeyValuePair<string, string>> names)
    {
        lock (_hostNames)
        {
            foreach (var (address, name) in names.Where(IsNews))
            {
                _hostNames[address] = name;
                Interlocked.Increment(ref _version);
            }
        }
    }

    /// <summary>True if <see cref="AddHostNames"/> would store this entry.</summary>
    public bool IsNews(KeyValuePair<string, string> entry) => _hostNames.TryGetValue(entry.Key, out var known)
        ? HostNameSet.Replaces(entry.Value, known)
        : _hostNames.Count < HostNameSet.MaxCount;

    /// <summary>Stores the result of a reverse DNS look-up. The caller must limit how many it stores.</summary>
    public void SetLookedUp(string address, string name)
    {
        _lookedUp[address] = name;
        Interlocked.Increment(ref _version);
    }

    /// <summary>For a hop or a destination.</summary>
    public KnownName? Find(string address) => _table.Find(Address.Parse(address)) ?? HostName(address);

    /// <summary>For a destination. The name that was asked for comes after the files' names, and before any other host name.</summary>
    public KnownName? Find(string address, string? target) => target is null
        ? Find(address)
        : _table.Find(Address.Parse(target)) ?? _table.Find(Address.Parse(address)) ?? KnownName.Of(target);

    public KnownName? FindSource(string source) => _table.FindSource(source) ?? HostName(source);

    /// <summary>From the files only. Unlike a host name, such a name is often shared by many addresses.</summary>
    public KnownName? FindListed(Address address) => _table.Find(address);

    /// <summary>The text that a search by name is matched against: the name, the contact and the host name.</summary>
    public string SearchText(string text, bool isSource)
    {
        var label = isSource ? FindSource(text) : Find(text);
        return $"{label?.Name}\n{label?.Contact}\n{HostName(text)?.Name}";
    }

    /// <summary>The same incident with the names of its suspects, sources and destinations.</summary>
    public IncidentDocument Name(IncidentDocument incident) => incident with
    {
        Suspects = [.. incident.Suspects.Select(Name)],
        LocalSource = incident.LocalSource is { } source ? Name(source, FindSource(source.Host)) : null,
        TopDestinations = incident.TopDestinations?.Select(destination => Name(destination, Find(destination.Host, destination.Target))).ToArray(),
        Scope = incident.Scope?.Select(Name).ToArray(),
    };

    public EventDocument Name(EventDocument inferred) => inferred with { Scope = inferred.Scope?.Select(Name).ToArray() };

    public PairDocument Name(PairDocument pair)
    {
        var (source, destination) = (FindSource(pair.Source), Find(pair.Destination, pair.Target));
        return source is null && destination is null ? pair : pair with { SourceName = source?.Name, DestinationName = destination?.Name };
    }

    private static HostDocument Name(HostDocument host, KnownName? label) => host with { Name = label?.Name, Contact = label?.Contact };

    private SuspectDocument Name(SuspectDocument suspect)
    {
        if (suspect.Role == SuspectRole.Silent)
        {
            var source = FindSource(suspect.Address);
            return suspect with { Name = source?.Name, Contact = source?.Contact };
        }

        var address = Address.Parse(suspect.Address);
        var label = _table.Find(address);
        if (label is null && !_hostNames.ContainsKey(suspect.Address))
        {
            OnUnnamedSuspect?.Invoke(address);
        }

        label ??= HostName(suspect.Address);
        return suspect with { Name = label?.Name, Contact = label?.Contact };
    }

    private KnownName? HostName(string address) => KnownName.Of(_hostNames.GetValueOrDefault(address) ?? _lookedUp.GetValueOrDefault(address));
}
