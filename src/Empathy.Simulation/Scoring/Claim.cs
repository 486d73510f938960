namespace Empathy.Simulation;

/// <summary>What scoring needs to know of an event or incident.</summary>
internal sealed record Claim(
    Window Window, IReadOnlyList<Address> Addresses, IReadOnlyList<Pair> Scope, FailureKind Kind = FailureKind.Routing)
{
    public static Claim Of(Report report) => new(report.Window, report.Addresses, [.. report.Scope], KindOf(report));

    public static FailureKind KindOf(Report report) => ((report as Incident)?.Kind ?? (report as InferredEvent)?.Degradation) switch
    {
        IncidentKind.Slowdown => FailureKind.Slowdown,
        IncidentKind.Loss => FailureKind.Loss,
        IncidentKind.Outage => FailureKind.Outage,
        IncidentKind.Silence => FailureKind.Silence,
        _ => FailureKind.Routing,
    };
}
