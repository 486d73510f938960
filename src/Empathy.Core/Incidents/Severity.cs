namespace Empathy.Core;

/// <summary>How badly an incident affects its pairs. A greater value is worse.</summary>
public enum Severity
{
    /// <summary>The destinations are reached as before, and the round trip is known to be the same.</summary>
    Harmless,

    /// <summary>Neither harmless nor major, or the input has no round-trip times.</summary>
    Minor,

    /// <summary>
    /// Half of a destination's sources, half of a source's destinations, or more than ten pairs are cut off, lose a tenth of their probes,
    /// or are much slower.
    /// </summary>
    Major,
}

/// <summary>Judges the severity of an incident.</summary>
internal static class SeverityRule
{
    private const float MajorMilliseconds = 10;
    private const float MajorShare = 0.2f;

    // The round-trip time counts as unchanged if it moved by no more than either of these.
    private const float SameMilliseconds = 2;
    private const float SameShare = 0.05f;

    // A destination's replies get lost now and then, so reachability counts as changed only if it changed for enough of the pairs.
    private const double LostShare = 0.25;
    private const double SameReachShare = 0.1;

    public static bool IsMuchSlower(Transition transition) =>
        transition.RttBefore is { } before && transition.RttAfter >= HarmRules.MuchSlower.Above(before);

    /// <summary>The census that <see cref="IsMajor"/> needs of these pairs.</summary>
    public static IEnumerable<Address> CensusFor(IReadOnlyList<Transition> hurt) =>
        hurt.Take(HarmRules.ManyPairs).SelectMany(one => new[] { Census.OfSource(one.Pair), Census.OfDestination(one.Pair) }).Distinct();

    /// <param name="hurt">The pairs that are badly hurt.</param>
    /// <param name="pairsAt">Gives the <see cref="Census"/>.</param>
    public static bool IsMajor(Transition[] hurt, Func<Address, int> pairsAt)
    {
        bool HitsHalf(Func<Pair, Address> census) => hurt.CountBy(one => census(one.Pair)).Any(side => 2 * side.Value >= pairsAt(side.Key));

        return hurt.Length > HarmRules.ManyPairs || HitsHalf(Census.OfSource) || HitsHalf(Census.OfDestination);
    }

    /// <summary>For the paper's method and for stores of format version 1, which know nothing of the rest of the mesh.</summary>
    public static Severity ByPathsAlone(Incident incident)
    {
        var lost = incident.Transitions.Count(t => t.Before.Contains(t.Pair.Target) && !t.After.Contains(t.Pair.Target));
        var regained = incident.Transitions.Count(t => !t.Before.Contains(t.Pair.Target) && t.After.Contains(t.Pair.Target));
        if (lost - regained >= Math.Max(2, LostShare * incident.Impact))
        {
            return Severity.Major;
        }

        var byRoundTrip = Of(incident.Kind, incident.RttBefore, incident.RttAfter);
        var hasSameReach = Math.Abs(lost - regained) <= Math.Max(1, SameReachShare * incident.Impact) && 2 * regained < incident.Impact;
        return byRoundTrip == Severity.Harmless && !hasSameReach ? Severity.Minor : byRoundTrip;
    }

    /// <summary>
    /// Estimates the severity from the kind and the round-trip times alone, for callers that do not have the transitions.
    /// </summary>
    public static Severity Of(IncidentKind kind, float? rttBefore, float? rttAfter)
    {
        if (kind == IncidentKind.Outage)
        {
            return Severity.Major;
        }

        if (rttBefore is not { } before || rttAfter is not { } after)
        {
            return Severity.Minor;
        }

        var growth = after - before;
        if (growth >= MajorMilliseconds && growth >= MajorShare * before)
        {
            return Severity.Major;
        }

        var isSame = Math.Abs(growth) <= Math.Max(SameMilliseconds, SameShare * before);
        return isSame && !kind.IsDegradation() ? Severity.Harmless : Severity.Minor;
    }
}
