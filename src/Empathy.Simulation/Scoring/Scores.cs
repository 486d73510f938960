namespace Empathy.Simulation;

/// <summary>What scoring needs to know of an event or incident.</summary>
internal sealed record Claim(Window Window, IReadOnlyList<Address> Addresses, IReadOnlyList<Pair> Scope)
{
    public static Claim Of(Report report) => new(report.Window, report.Addresses, [.. report.Scope]);
}

/// <summary>How well reports match the truth. A score is null when there is nothing to take a share of.</summary>
/// <param name="Recall">The share of failures of <see cref="LeastImpact"/> or more that have a match.</param>
/// <param name="Precision">The share of reports that match a failure.</param>
/// <param name="PerFailure">The mean number of reports per failure found.</param>
/// <param name="Cause">The share of failures found whose largest report has a failed address among its first three.</param>
/// <param name="Failures">The number of failures.</param>
/// <param name="Found">The number of failures that have a match.</param>
/// <param name="Reports">The number of reports.</param>
internal sealed record Scores(double? Recall, double? Precision, double? PerFailure, double? Cause, int Failures, int Found, int Reports)
{
    /// <summary>Missing a smaller failure does not lower the recall.</summary>
    public const int LeastImpact = 20;

    private static readonly TimeSpan Slack = TimeSpan.FromSeconds(300);

    public static Scores Of(IEnumerable<Report> reports, IEnumerable<Failure> truth) => Of([.. reports.Select(Claim.Of)], [.. truth]);

    public static Scores Of(IReadOnlyList<Claim> reports, IReadOnlyList<Failure> truth)
    {
        var targets = truth.Select(failure => new Target(failure)).ToArray();
        foreach (var report in reports)
        {
            targets.Where(target => target.Matches(report))
                .MinBy(target => (target.Failure.Time - report.Window.Middle).Duration())?.Reports.Add(report);
        }

        var large = Array.FindAll(targets, target => target.Failure.Impact >= LeastImpact);
        var found = Array.FindAll(targets, target => target.Reports.Count > 0);
        var matched = found.Sum(target => target.Reports.Count);
        return new Scores(
            Share(large.Count(target => target.Reports.Count > 0), large.Length),
            Share(matched, reports.Count),
            Share(matched, found.Length),
            Share(found.Count(target => target.IsNamed), found.Length),
            truth.Count,
            found.Length,
            reports.Count);
    }

    private static double? Share(int part, int whole) => whole == 0 ? null : (double)part / whole;

    private sealed class Target(Failure failure)
    {
        private readonly HashSet<Pair> _scope = [.. failure.Scope];

        public Failure Failure => failure;

        public List<Claim> Reports { get; } = [];

        public bool IsNamed => Reports.MaxBy(report => report.Scope.Count)!.Addresses.Take(3)
            .Any(named => failure.Addresses.Any(failed => failed.Text == named.Text));

        public bool Matches(Claim report) =>
            report.Window.Start - failure.Time <= Slack
            && failure.Time - report.Window.End <= Slack
            && report.Scope.Count > 0
            && 2 * report.Scope.Count(Affects) >= report.Scope.Count;

        // A truth that names no series holds for all of them, as for the measurement ids of the Atlas format.
        private bool Affects(Pair pair) =>
            _scope.Contains(pair) || (pair.Series is not null && _scope.Contains(new(pair.Origin, pair.Target, null)));
    }
}
