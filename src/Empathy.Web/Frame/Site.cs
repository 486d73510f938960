namespace Empathy.Web;

/// <summary>The context that all pages of a server or report share.</summary>
/// <param name="Root">What every link starts with: "/" on a server, "#/" in a report.</param>
/// <param name="Threshold">A change of path is reported only if its impact is above this. So is harm, unless it is automatic.</param>
/// <param name="Asn">The address-to-AS table, if there is one.</param>
public sealed record Site(string Root, int Threshold, AsnTable? Asn = null)
{
    public const string ReportRoot = "#/";

    /// <summary>True when <see cref="Threshold"/> follows from the size of the mesh.</summary>
    public bool IsThresholdAuto { get; init; }

    /// <summary>True when the mesh has so few sources that most incidents are local, wherever their cause is.</summary>
    public bool HasFewSources { get; init; }

    /// <summary>The real time. A report has none, so that the same input gives the same file.</summary>
    public DateTime? Now { get; init; }

    /// <summary>The links whose pages are included in a report. Null on a server, where every link works.</summary>
    public IReadOnlySet<string>? Included { get; init; }

    /// <summary>True when the server has keys, and the reader has given one.</summary>
    public bool IsSignedIn { get; init; }

    /// <summary>True when the reader may mute and acknowledge.</summary>
    public bool CanAnnotate { get; init; }

    /// <summary>The time that the traceroutes have reached. Whether an incident is open is judged at this time.</summary>
    public DateTime? Clock { get; init; }

    internal NameBook Names { get; init; } = new(NameTable.Empty);

    public bool IsReport => Root == ReportRoot;

    /// <summary>
    /// True for an incident that lists and charts de-emphasise: a harmless one, or a local change of path in a mesh with many sources.
    /// </summary>
    public bool IsQuiet(IncidentDocument incident) => incident.Severity == Severity.Harmless || (incident.IsLocalChange && !HasFewSources);

    public bool IsOpen(IncidentDocument incident) => incident.IsOpenAt(Clock);

    /// <summary>True while the incident's mute is in effect.</summary>
    public bool IsMuted(IncidentDocument incident) => incident.Muted?.To > Now;

    public string? Incident(string id) => IfIncluded($"{Root}incidents/{Uri.EscapeDataString(id)}");

    // Names go in the query string, because ".." and "/" have a special meaning in a path.
    public string? Address(string address) => IfIncluded(Link("address", ("name", address)));

    public string? Pair(PairDocument pair, DateTime? around = null) => IfIncluded(Link(
        "pair", ("source", pair.Source), ("destination", pair.Destination), ("target", pair.Target), ("series", pair.Series),
        ("around", IsReport || around is null ? null : Timestamps.Format(around.Value))));

    public string Link(string page, params (string Name, string? Value)[] query)
    {
        var given = query.Where(p => p.Value is { Length: > 0 }).Select(p => $"{p.Name}={Uri.EscapeDataString(p.Value!)}");
        return $"{Root}{page}?{string.Join('&', given)}".TrimEnd('?');
    }

    public AutonomousSystem? SystemOf(string address) => Asn?.Find(Core.Address.Parse(address));

    private string? IfIncluded(string link) => Included?.Contains(link) == false ? null : link;
}
