namespace Empathy.Benchmarks;

/// <summary>What was reported of a simulation that has one trouble and no other failure. Recoveries are left aside.</summary>
/// <param name="Failure">The trouble, or null if it should give no incident.</param>
/// <param name="Reports">The incidents that began while it lasted, and have at least half of their pairs in its scope.</param>
/// <param name="Others">The other incidents.</param>
internal sealed record TroubleOutcome(Failure? Failure, Incident[] Reports, Incident[] Others)
{
    /// <summary>The largest report of the right kind.</summary>
    public Incident? Found => Reports.Where(report => Claim.KindOf(report) == Failure?.Kind).MaxBy(report => report.Impact);

    /// <summary>True if what was found also matches as `empathy score` asks, with the trouble's start in its window.</summary>
    public bool HasRightStart => Found is { } found && new MatchedFailure(Failure!).Matches(Claim.Of(found));

    /// <summary>True if what was found has an address of the trouble among its first three.</summary>
    public bool IsNamed => Found is { } found && new MatchedFailure(Failure!) { Reports = { Claim.Of(found) } }.IsNamed;

    /// <summary>A mesh with one trouble, for just as long as that needs. Hops are timed.</summary>
    public static SimulationOptions OptionsFor(TroubleKind kind, SimulationOptions mesh) =>
        mesh with { Troubles = [kind], Failures = 0, Duration = Trouble.TimeFor(1, mesh.Interval), HopTimings = true };

    public static Failure? FailureOf(Simulator simulator) =>
        simulator.Truth().SingleOrDefault(failure => failure.Kind != FailureKind.Routing);

    public static TroubleOutcome Judge(Failure? failure, IEnumerable<Incident> incidents)
    {
        var byMatch = incidents.Where(incident => incident.Kind != IncidentKind.Recovery)
            .ToLookup(incident => failure is not null && IsAbout(failure, incident));
        return new TroubleOutcome(failure, [.. byMatch[true]], [.. byMatch[false]]);
    }

    private static bool IsAbout(Failure failure, Incident incident) =>
        incident.Extent().End >= failure.Time
        && incident.Window.Start <= (failure.End ?? Traceroute.LatestTime)
        && new MatchedFailure(failure).MatchesScope(Claim.Of(incident));
}
