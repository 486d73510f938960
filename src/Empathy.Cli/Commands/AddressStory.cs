namespace Empathy.Cli;

/// <summary>What `--explain` says about one address.</summary>
internal sealed class AddressStory(Address address, TracerouteSet traceroutes, Analysis analysis, ReportFilter filter)
{
    private const int LargestShown = 10;

    public Moment[] Moments { get; } =
        [.. analysis.Explain(address).Where(moment => filter.Overlaps(moment.Window))];

    /// <summary>The moments that were reported, and the largest of the others, in time order.</summary>
    public IEnumerable<Moment> Notable
    {
        get
        {
            var largest = Moments.Where(m => m.Verdict != Verdict.Reported).OrderByDescending(m => m.Pairs).Take(LargestShown).ToHashSet();
            return Moments.Where(moment => moment.Verdict == Verdict.Reported || largest.Contains(moment));
        }
    }

    public string Tell()
    {
        var pairs = traceroutes.Histories.Count(history => history.Crosses(address));
        var standIn = analysis.Options.Balancers.Representative(analysis.Options.Aliases.Representative(address));
        var seen = pairs == 0 ? $"{address} is in no traceroute." : $"{address} is on the paths of {Words.Count(pairs, "pair")}.";
        seen += standIn == address ? "" : $" It counts as {standIn}.";
        var suspectCount = analysis.Incidents.Count(incident => incident.Addresses.Any(a => a.Text == standIn.Text));
        var suspected = $"It is a suspect in {Words.Count(suspectCount, "incident")}.";
        if (Moments.Length == 0)
        {
            var ending = suspectCount == 0 ? ", so it was not reported." : $". {suspected}";
            return pairs == 0 ? seen : $"{seen} No pair left or joined it{ending}";
        }

        string?[] sentences =
        [
            seen,
            Tally("Pairs left or joined it", degradation: null) ?? "No pair left or joined it.",
            Tally("Pairs became slower near it", IncidentKind.Slowdown),
            Tally("Pairs began to lose probes near it", IncidentKind.Loss),
            suspected,
        ];
        return string.Join(' ', sentences.OfType<string>());
    }

    /// <summary>A sentence that counts the moments of one kind by their verdict. Null if there are none.</summary>
    private string? Tally(string whatHappened, IncidentKind? degradation)
    {
        var counts = Moments.Where(moment => moment.Degradation == degradation).CountBy(moment => moment.Verdict).ToDictionary();
        if (counts.Count == 0)
        {
            return null;
        }

        var threshold = ThresholdSetting.Of(analysis.Options).InMeshOf(traceroutes.PairCount);
        var usual = degradation is null ? "within its usual churn" : "no more than is usual here";
        string?[] reasons =
        [
            $"{counts.GetValueOrDefault(Verdict.Reported):N0} reported",
            counts.TryGetValue(Verdict.TooFew, out var few) ? $"{few:N0} not above the threshold of {threshold}" : null,
            counts.TryGetValue(Verdict.Balanced, out var balanced) ? $"{balanced:N0} balanced by pairs going the other way" : null,
            counts.TryGetValue(Verdict.UsualChurn, out var churn) ? $"{churn:N0} {usual}" : null,
            counts.TryGetValue(Verdict.Unproven, out var unproven) ? $"{unproven:N0} not unusual for so few pairs" : null,
        ];
        return $"{whatHappened} at {Words.Count(counts.Values.Sum(), "moment")}: {string.Join(", ", reasons.OfType<string>())}.";
    }
}
