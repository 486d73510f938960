using System.Globalization;

namespace Empathy.Benchmarks;

/// <summary>What `--verbose` prints: the misses, false reports, split failures and wrong causes of one run.</summary>
internal static class Mistakes
{
    public static void Print(string run, Matching matching, int leastImpact)
    {
        foreach (var entry in matching.Failures)
        {
            if (Verdict(entry, leastImpact) is { } verdict)
            {
                Console.WriteLine($"  {run}: {verdict} {Describe(entry.Failure)}");
                entry.Reports.ForEach(report => Console.WriteLine($"      reported {Describe(report)}"));
            }
        }

        foreach (var report in matching.FalseReports)
        {
            Console.WriteLine($"  {run}: FALSE {Describe(report)}");
            var nearest = matching.Failures.Where(entry => entry.MatchesScope(report))
                .MinBy(entry => (entry.Failure.Time - report.Window.Start).Duration());
            if (nearest is not null)
            {
                Console.WriteLine($"      nearest on these pairs: {Describe(nearest.Failure)}");
            }
        }
    }

    public static string Describe(Failure failure) =>
        $"{failure.Time:MM-dd HH:mm:ss} {failure.Kind} {failure.Element} {failure.Type}, impact {failure.Impact}, "
        + $"scope {failure.Scope.Count}: {string.Join(' ', failure.Addresses.Take(8))}";

    public static string Describe(Claim report) =>
        $"{report.Window.Start:MM-dd HH:mm:ss} +{report.Window.Duration.TotalMinutes:0.#}m {report.Kind}, "
        + $"{report.Scope.Count} pairs: {string.Join(' ', report.Addresses.Take(4))}";

    public static string Describe(Incident incident) =>
        $"{incident.Window.Start:MM-dd HH:mm:ss} to {incident.Window.End:MM-dd HH:mm:ss} {incident.Severity} {incident.Kind}, "
        + $"over {incident.Over?.ToString("MM-dd HH:mm:ss", CultureInfo.InvariantCulture) ?? "never"}, {incident.Changes} changes, "
        + $"rtt {incident.RttBefore:0.#}>{incident.RttAfter:0.#}, loss {incident.LossBefore:0.##}>{incident.LossAfter:0.##}, "
        + $"{incident.Impact} pairs ({string.Join("; ", incident.Scope.Take(2))}): {string.Join(' ', incident.Addresses.Take(4))}";

    private static string? Verdict(MatchedFailure entry, int leastImpact)
    {
        if (!entry.IsFound)
        {
            return entry.Failure.IsAskedFor(leastImpact) ? "MISSED" : null;
        }

        if (!entry.IsNamed)
        {
            return "WRONG CAUSE";
        }

        return entry.Reports.Count > 1 ? "SPLIT" : null;
    }
}
