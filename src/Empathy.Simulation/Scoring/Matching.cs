namespace Empathy.Simulation;

/// <summary>Matches reports to failures. A report counts only for the matching failure that is nearest in time.</summary>
internal sealed class Matching
{
    private readonly List<Claim> _falseReports = [];

    public Matching(IEnumerable<Claim> reports, IEnumerable<Failure> truth)
    {
        Failures = [.. truth.Select(failure => new MatchedFailure(failure))];
        foreach (var report in reports)
        {
            var nearest = Failures.Where(candidate => candidate.Matches(report))
                .MinBy(candidate => (candidate.Failure.Time - report.Window.Middle).Duration());
            (nearest?.Reports ?? _falseReports).Add(report);
        }
    }

    /// <summary>Every entry of the truth, in its order.</summary>
    public IReadOnlyList<MatchedFailure> Failures { get; }

    /// <summary>The reports that match no failure.</summary>
    public IReadOnlyList<Claim> FalseReports => _falseReports;
}

/// <summary>A failure and the reports that count for it.</summary>
internal sealed class MatchedFailure(Failure failure)
{
    private const int LeadingAddresses = 3;

    private static readonly TimeSpan Slack = TimeSpan.FromSeconds(300);

    private readonly HashSet<Pair> _scope = [.. failure.Scope.Select(pair => pair.Tracked)];

    public Failure Failure => failure;

    public List<Claim> Reports { get; } = [];

    public bool IsFound => Reports.Count > 0;

    public Claim? LargestReport => Reports.MaxBy(report => report.Scope.Count);

    /// <summary>True when the largest report has a failed address among its first three.</summary>
    public bool IsNamed => LargestReport?.Addresses.Take(LeadingAddresses).Any(IsFailed) ?? false;

    private DateTime LatestStart => failure is { IsGradual: true, End: { } end } ? end : failure.Time;

    public bool IsFailed(Address address) => failure.Addresses.Any(failed => failed.Text == address.Text);

    public bool Matches(Claim report) => MatchesKind(report) && MatchesTimeAndScope(report);

    public bool MatchesKind(Claim report) =>
        report.Kind == failure.Kind || (report.Kind == FailureKind.Outage && failure.Kind == FailureKind.Routing);

    public bool MatchesTimeAndScope(Claim report) =>
        report.Window.Start - LatestStart <= Slack && failure.Time - report.Window.End <= Slack && MatchesScope(report);

    /// <summary>True when the failure hit at least half of the report's pairs.</summary>
    public bool MatchesScope(Claim report) => report.Scope.Count > 0 && 2 * report.Scope.Count(Affects) >= report.Scope.Count;

    // A pair with no series in the truth matches every series, such as the measurement ids of the Atlas format.
    private bool Affects(Pair pair) =>
        _scope.Contains(pair.Tracked) || (pair.Series is not null && _scope.Contains(new(pair.Origin, pair.Tracked.Target, null)));
}
