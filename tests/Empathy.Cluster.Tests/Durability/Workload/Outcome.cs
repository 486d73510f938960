namespace Empathy.Cluster.Tests;

/// <summary>A cluster's answers after a flush, beside what it acknowledged and what `analyze` makes of that.</summary>
internal sealed record Outcome(Compared Traceroutes, Compared Incidents, Compared Events, StreamEvent[] Stream, ClusterStatus Status)
{
    /// <summary>A line for each comparison that fails.</summary>
    public IEnumerable<string> Differences()
    {
        (string Name, string? Difference)[] comparisons =
        [
            ("traceroutes", Traceroutes.Difference()),
            ("counts", DifferenceInCounts()),
            ("incidents", Incidents.Difference()),
            ("events", Events.Difference()),
            ("stream", new HeardIncidents(Stream).Difference(Incidents.Expected)),
        ];
        return comparisons.Where(each => each.Difference is not null).Select(each => $"{each.Name}: {each.Difference}");
    }

    private string? DifferenceInCounts()
    {
        var sent = Traceroutes.Expected.Length;
        return Status.Traceroutes == sent && Status.Late == 0
            ? null
            : $"{sent} traceroutes were sent in time, and the status has {Status.Traceroutes} and {Status.Late} late ones";
    }
}
