using System.Text.Json.Serialization;

namespace Empathy.Formats;

/// <summary>The JSON form of an incident.</summary>
public sealed record IncidentDocument : ReportDocument
{
    /// <summary>What it did to its pairs.</summary>
    public required IncidentKind Kind { get; init; }

    /// <summary>Whether it can still change.</summary>
    public required IncidentState State { get; init; }

    /// <summary>True when a single source saw it.</summary>
    public required bool Local { get; init; }

    /// <summary>The number of sources that saw it.</summary>
    public required int Sources { get; init; }

    /// <summary>The id of the incident that this one undoes.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Recovers { get; init; }

    /// <summary>For a recovery: the seconds that the incident it undoes lasted.</summary>
    public long? Duration { get; init; }

    /// <summary>For flapping: the number of changes.</summary>
    public int? Changes { get; init; }

    /// <summary>The median milliseconds to the destinations before.</summary>
    public float? RttBefore { get; init; }

    /// <summary>The median milliseconds to the destinations after.</summary>
    public float? RttAfter { get; init; }

    /// <summary>The evidence for each address, in the same order.</summary>
    public required IReadOnlyList<SuspectDocument> Suspects { get; init; }

    /// <summary>With an AS table: the commonest changes of AS path, at most five.</summary>
    public IReadOnlyList<AsPathDocument>? AsPaths { get; init; }

    /// <summary>The ids of its events.</summary>
    public required IReadOnlyList<string> Events { get; init; }

    /// <summary>Describes an incident, with its networks if there is an AS table.</summary>
    public static IncidentDocument From(Incident incident, ReportDetail detail = ReportDetail.Scope, AsnTable? asn = null)
    {
        ArgumentNullException.ThrowIfNull(incident);
        return new()
        {
            Id = incident.Id,
            Start = incident.Window.Start,
            End = incident.Window.End,
            Type = incident.Type,
            Impact = incident.Impact,
            Addresses = [.. incident.Addresses.Select(address => address.Text)],
            Kind = incident.Kind,
            State = incident.State,
            Local = incident.IsLocal,
            Sources = incident.Sources,
            Recovers = incident.Recovers,
            Duration = (long?)incident.Duration?.TotalSeconds,
            Changes = incident.Kind == IncidentKind.Flapping ? incident.Changes : null,
            RttBefore = Rounded(incident.RttBefore),
            RttAfter = Rounded(incident.RttAfter),
            Suspects = [.. incident.Suspects.Select(
                s => new SuspectDocument(s.Address.Text, s.Role, s.Left, s.Joined, s.Still) { As = asn?.Find(s.Address) })],
            AsPaths = asn is null ? null : AsPathDocument.Commonest(incident.Transitions, asn),
            Events = incident.Events,
            Scope = ScopeOf(incident, detail),
        };
    }

    private static float? Rounded(float? rtt) => rtt is null ? null : MathF.Round(rtt.Value, 2);
}

/// <summary>The JSON form of a suspect.</summary>
/// <param name="Address">The address.</param>
/// <param name="Role">Why it is named.</param>
/// <param name="Left">Pairs that crossed it before and not after.</param>
/// <param name="Joined">Pairs that crossed it after and not before.</param>
/// <param name="Still">Pairs that crossed it both before and after.</param>
public sealed record SuspectDocument(string Address, SuspectRole Role, int Left, int Joined, int Still)
{
    /// <summary>The network that announces it, when an AS table lists one.</summary>
    public AutonomousSystem? As { get; init; }
}
