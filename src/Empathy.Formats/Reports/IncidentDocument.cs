using System.Text.Json.Serialization;

namespace Empathy.Formats;

/// <summary>The JSON form of an incident.</summary>
public sealed record IncidentDocument : ReportDocument
{
    /// <summary>What it did to its pairs. A kind from a later release equals no member of the enum.</summary>
    public required IncidentKind Kind { get; init; }

    /// <summary>The kind as JSON spells it, also if it is from a later release.</summary>
    [JsonIgnore]
    public string KindName => ReportJson.Name(Kind);

    /// <summary>Whether it can still change.</summary>
    public required IncidentState State { get; init; }

    /// <summary>True when one source has at least 90% of its pairs.</summary>
    public required bool Local { get; init; }

    /// <summary>The number of sources that saw it.</summary>
    public required int Sources { get; init; }

    /// <summary>The id of the incident that this one undoes.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Recovers { get; init; }

    /// <summary>The ids of further incidents that it undoes, if there are any.</summary>
    public IReadOnlyList<string>? AlsoRecovers { get; init; }

    /// <summary>How badly it affects its pairs.</summary>
    /// <remarks>
    /// Files that release 0.1.0 wrote have none. With init in place of set, the JSON reader would make those Harmless.
    /// </remarks>
    public Severity Severity { get; set; } = Severity.Minor;

    /// <summary>For harm: the side that the evidence points to. Null if it cannot tell.</summary>
    public Whereabouts? Where { get; init; }

    /// <summary>When the last of its pairs was seen to be normal again, in UTC.</summary>
    public DateTime? Over { get; init; }

    /// <summary>Until it is over: how many of its pairs are still measured and not yet back.</summary>
    public int? StillAffected { get; init; }

    /// <summary>How many incidents at the same place began in the seven days before it. Null if none did.</summary>
    public int? Repeats { get; init; }

    /// <summary>
    /// In seconds. For a recovery: how long the incident that it undoes lasted. For harm that is over: how long its latest occurrence lasted.
    /// </summary>
    public long? Duration { get; init; }

    /// <summary>For flapping: the number of changes. For harm that came again: the number of occurrences.</summary>
    public int? Changes { get; init; }

    /// <summary>For harm that came again: the window in which its latest occurrence began.</summary>
    public WindowDocument? LastBegan { get; init; }

    /// <summary>For a slowdown or loss that came again: whether it does so at about the same time each day.</summary>
    public bool? Daily { get; init; }

    /// <summary>The median round-trip time to the destinations before the incident, in milliseconds.</summary>
    public float? RttBefore { get; init; }

    /// <summary>The median round-trip time to the destinations after the change, in milliseconds.</summary>
    public float? RttAfter { get; init; }

    /// <summary>For a loss: the share of probes that were lost at the ends of the paths before, from 0 to 1.</summary>
    public float? LossBefore { get; init; }

    /// <summary>For a loss: that share once it had begun.</summary>
    public float? LossAfter { get; init; }

    /// <summary>The evidence for each address, in the same order.</summary>
    public required IReadOnlyList<SuspectDocument> Suspects { get; init; }

    /// <summary>With an AS table: the commonest changes of AS path, at most five.</summary>
    public IReadOnlyList<AsPathDocument>? AsPaths { get; init; }

    /// <summary>The ids of its events.</summary>
    public required IReadOnlyList<string> Events { get; init; }

    /// <summary>The number of destinations of its pairs.</summary>
    public int? Destinations { get; init; }

    /// <summary>The three destinations with the most pairs.</summary>
    public IReadOnlyList<HostDocument>? TopDestinations { get; init; }

    /// <summary>For a local incident: the source that has at least 90% of its pairs.</summary>
    public HostDocument? LocalSource { get; init; }

    /// <summary>On a server: the mute that it falls under.</summary>
    public MuteDocument? Muted { get; init; }

    /// <summary>On a server: who has acknowledged it, or an incident that became part of it. Oldest first.</summary>
    public IReadOnlyList<AcknowledgementDocument>? Acknowledgements { get; init; }

    /// <summary>How long it lasted, once it is over. If it recurred, how long its latest occurrence lasted.</summary>
    internal TimeSpan? Lasted
    {
        get
        {
            if (Over is not { } over)
            {
                return null;
            }

            // A wide window can reach beyond the end, but the incident began before it was over.
            var (start, end) = LastBegan ?? new WindowDocument(Start, End);
            var began = new Window(Sequences.Min(start, over), Sequences.Min(end, over));
            return over - began.Middle;
        }
    }

    /// <summary>
    /// True if no end was seen and none can be: its pairs are no longer measured, the trouble has become their normal state, or it is harm
    /// that has outlasted the watch. Only an outage is watched without a limit.
    /// </summary>
    internal bool IsUnwatched => Over is null && (StillAffected == 0 || (StillAffected is null && Kind.IsHarm() && Kind != IncidentKind.Outage));

    /// <summary>True for a change of path that one source saw. Harm matters wherever it is.</summary>
    internal bool IsLocalChange => Local && !Kind.IsHarm();

    /// <summary>The ids of all incidents that it undoes.</summary>
    internal IEnumerable<string> Undone => Recovers is null ? [] : [Recovers, .. AlsoRecovers ?? []];

    /// <summary>
    /// The likeliest suspect that has a contact, or else such a destination, or the source of a local incident. A detour is never at fault,
    /// nor is a destination when the trouble is at the source.
    /// </summary>
    internal HostDocument? WhomToCall => Suspects
        .Where(suspect => suspect.Role != SuspectRole.Joined || Kind == IncidentKind.Recovery)
        .Select(suspect => new HostDocument(suspect.Address) { Name = suspect.Name, Contact = suspect.Contact })
        .Concat(Where == Whereabouts.Source ? [] : TopDestinations ?? []).Append(LocalSource).FirstOrDefault(host => host?.Contact is not null);

    /// <summary>Describes an incident, with its networks if there is an AS table.</summary>
    public static IncidentDocument From(Incident incident, ReportDetail detail = ReportDetail.Scope, AsnTable? asn = null)
    {
        ArgumentNullException.ThrowIfNull(incident);
        var isDegradation = incident.Kind.IsDegradation();
        var cameAgain = incident.Kind.IsHarm() && incident.Changes > 1;
        var destinations = incident.DestinationsByPairs();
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
            AlsoRecovers = incident.AlsoRecovers.Count == 0 ? null : incident.AlsoRecovers,
            Severity = incident.Severity,
            Where = incident.Where,
            Over = incident.Over,
            StillAffected = incident.StillAffected,
            Repeats = incident.Repeats > 0 ? incident.Repeats : null,
            Duration = (long?)incident.Duration?.TotalSeconds,
            Changes = incident.Kind == IncidentKind.Flapping || cameAgain ? incident.Changes : null,
            LastBegan = incident.LastBegan is { } last ? new WindowDocument(last.Start, last.End) : null,
            Daily = cameAgain && isDegradation ? incident.IsDaily : null,
            RttBefore = Rounded(incident.RttBefore),
            RttAfter = Rounded(incident.RttAfter),
            LossBefore = RoundedShare(incident.LossBefore),
            LossAfter = RoundedShare(incident.LossAfter),
            Suspects = [.. incident.Suspects.Select(s => new SuspectDocument(s.Address.Text, s.Role, s.Left, s.Joined, s.Still)
            {
                Affected = isDegradation || s.Role is SuspectRole.Silent or SuspectRole.Shared ? s.Affected : null,
                As = asn?.Find(s.Address),
            })],
            AsPaths = asn is null || isDegradation || incident.Kind == IncidentKind.Silence ? null : AsPathDocument.Commonest(incident.Transitions, asn),
            Events = incident.Events,
            Destinations = destinations.Length,
            TopDestinations = HostDocument.WithTargets(Top(destinations), incident.Scope.Select(pair => (pair.Target, pair.AskedFor))),
            LocalSource = incident.LocalSource() is { } source ? new HostDocument(source) : null,
            Scope = ScopeOf(incident, detail),
        };
    }

    internal bool IsOpenAt(DateTime? clock) =>
        Openness.IsOpen(new Standing(Over, StillAffected), LastBegan?.End ?? End, Kind, Severity, clock);

    internal static HostDocument[] Top(IEnumerable<Address> destinations) => [.. destinations.Take(3).Select(d => new HostDocument(d.Text))];

    internal static float? Rounded(float? rtt) => rtt is null ? null : MathF.Round(rtt.Value, 2);

    internal static float? RoundedShare(float? share) => share is null ? null : MathF.Round(share.Value, 3);
}

/// <summary>The JSON form of a window.</summary>
/// <param name="Start">Its start, in UTC.</param>
/// <param name="End">Its end, in UTC.</param>
public sealed record WindowDocument(DateTime Start, DateTime End);

/// <summary>The JSON form of a suspect.</summary>
/// <param name="Address">The address.</param>
/// <param name="Role">Why it is named.</param>
/// <param name="Left">Pairs that crossed it before and not after.</param>
/// <param name="Joined">Pairs that crossed it after and not before.</param>
/// <param name="Still">Pairs that crossed it both before and after.</param>
public sealed record SuspectDocument(string Address, SuspectRole Role, int Left, int Joined, int Still) : OpenDocument
{
    /// <summary>For a slowdown, loss or silence, and for a shared address: the number of the incident's pairs for which the address has this role.</summary>
    public int? Affected { get; init; }

    /// <summary>The network that announces it, when an AS table lists one.</summary>
    public AutonomousSystem? As { get; init; }

    /// <summary>What people call it, when that is known.</summary>
    public string? Name { get; init; }

    /// <summary>Whom to ask about it, when that is known.</summary>
    public string? Contact { get; init; }
}
