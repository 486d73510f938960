namespace Empathy.Simulation;

/// <summary>How well reports match the truth. A score is null when its denominator is zero.</summary>
/// <param name="Recall">The share of the failures that are asked for that have a matching report.</param>
/// <param name="Precision">The share of reports that match a failure.</param>
/// <param name="PerFailure">The mean number of reports per failure found.</param>
/// <param name="Cause">The share of failures found whose largest report has a failed address among its first three.</param>
/// <param name="Failures">The number of failures.</param>
/// <param name="Found">The number of failures that have a match.</param>
/// <param name="Reports">The number of reports.</param>
internal sealed record Scores(double? Recall, double? Precision, double? PerFailure, double? Cause, int Failures, int Found, int Reports)
{
    /// <summary>A mesh with fewer pairs is small.</summary>
    public const int LargeMesh = 100;

    /// <summary>The smallest impact with which a routing failure counts toward recall.</summary>
    public static int LeastImpact(int meshPairs) => meshPairs < LargeMesh ? 3 : 20;

    /// <summary>
    /// The mesh size that the truth states, or else the number of distinct source-destination pairs in the truth and the reports.
    /// </summary>
    public static int MeshPairs(IEnumerable<Claim> reports, IReadOnlyList<Failure> truth) =>
        truth.Max(failure => failure.MeshPairs)
        ?? truth.SelectMany(failure => failure.Scope).Concat(reports.SelectMany(report => report.Scope))
            .DistinctBy(pair => (pair.Origin, pair.Tracked.Target)).Count();

    public static Scores Of(IEnumerable<Report> reports, IEnumerable<Failure> truth) => Of([.. reports.Select(Claim.Of)], [.. truth]);

    public static Scores Of(IReadOnlyList<Claim> reports, IReadOnlyList<Failure> truth, int? meshPairs = null) =>
        Of(new Matching(reports, truth), meshPairs ?? MeshPairs(reports, truth));

    public static Scores Of(Matching matching, int meshPairs)
    {
        var askedFor = matching.Failures.Where(entry => entry.Failure.IsAskedFor(LeastImpact(meshPairs))).ToArray();
        var found = matching.Failures.Where(entry => entry.IsFound).ToArray();
        var trueReports = found.Sum(entry => entry.Reports.Count);
        var reports = trueReports + matching.FalseReports.Count;
        return new Scores(
            Share(askedFor.Count(entry => entry.IsFound), askedFor.Length),
            Share(trueReports, reports),
            Share(trueReports, found.Length),
            Share(found.Count(entry => entry.IsNamed), found.Length),
            matching.Failures.Count,
            found.Length,
            reports);
    }

    private static double? Share(int part, int whole) => whole == 0 ? null : (double)part / whole;
}
