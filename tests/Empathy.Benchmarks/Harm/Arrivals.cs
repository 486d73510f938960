namespace Empathy.Benchmarks;

/// <summary>A pair arrived 12 times in a row, and then failed to at least 4 times in a row.</summary>
/// <param name="Pair">The pair, as the analysis tracks it.</param>
/// <param name="First">The time of the first traceroute that failed.</param>
/// <param name="Last">The time of the last one before the next arrival.</param>
internal sealed record LastingOutage(Pair Pair, DateTime First, DateTime Last)
{
    /// <summary>True for an outage or loss that has the pair, began by the last failure, and was not over before the first.</summary>
    public bool IsCoveredBy(Incident incident) =>
        incident.Kind is IncidentKind.Outage or IncidentKind.Loss
        && incident.Window.Start <= Last
        && (incident.Over ?? Traceroute.LatestTime) >= First
        && incident.Scope.Any(pair => pair.Tracked.Equals(Pair));
}

/// <summary>Which traceroutes reached their destination. That is enough to judge outages without labels.</summary>
internal sealed class Arrivals(IEnumerable<Traceroute> traceroutes)
{
    private const int ArrivalsBefore = 12;
    private const int LeastFailures = 4;

    private readonly Dictionary<Pair, Traceroute[]> _byPair = traceroutes.GroupBy(traceroute => traceroute.Pair.Tracked)
        .ToDictionary(pair => pair.Key, pair => pair.OrderBy(t => t.Time).ThenByDescending(Arrived).DistinctBy(t => t.Time).ToArray());

    public IEnumerable<LastingOutage> LastingOutages => _byPair.Keys.SelectMany(LastingOutagesOf).OrderBy(outage => outage.First);

    public static bool Arrived(Traceroute traceroute) => traceroute.Rtt is not null || traceroute.Path.Contains(traceroute.Pair.Target);

    /// <summary>A pair's traceroutes in time order, whatever address its target had.</summary>
    public Traceroute[] Of(Pair pair) => _byPair[pair.Tracked];

    /// <summary>The pair's traceroutes from one time to another, both included.</summary>
    public Traceroute[] Of(Pair pair, DateTime first, DateTime last) => Array.FindAll(Of(pair), t => first <= t.Time && t.Time <= last);

    /// <summary>
    /// True if at least half of an outage's pairs failed to arrive before it was over. If it never is, they must have failed as they
    /// joined it, since nearly every pair fails at some later time.
    /// </summary>
    public bool IsTrue(Incident outage) =>
        2 * outage.Transitions.Count(t => !Of(t.Pair, outage.Window.Start, outage.Over ?? t.Window.End).All(Arrived)) >= outage.Impact;

    /// <summary>A dot for each arrival and an x for each failure, with the given time in brackets, such as "....[xxxx]..x.".</summary>
    public string Draw(Pair pair, DateTime first, DateTime last)
    {
        const int Around = 24, LongestShown = 80;
        static string Marks(IEnumerable<Traceroute> run) => string.Concat(run.Select(traceroute => Arrived(traceroute) ? '.' : 'x'));
        var during = Marks(Of(pair, first, last));
        return Marks(Of(pair).Where(t => t.Time < first).TakeLast(Around))
            + (during.Length <= LongestShown ? $"[{during}]" : $"[{during[..LongestShown]} and {during.Length - LongestShown} more]")
            + Marks(Of(pair).Where(t => t.Time > last).Take(Around));
    }

    private IEnumerable<LastingOutage> LastingOutagesOf(Pair pair)
    {
        var history = _byPair[pair];
        var arrivals = 0;
        for (var i = 0; i < history.Length; i++)
        {
            if (Arrived(history[i]))
            {
                arrivals++;
                continue;
            }

            var failures = arrivals < ArrivalsBefore ? 0 : history.Skip(i).TakeWhile(traceroute => !Arrived(traceroute)).Count();
            if (failures >= LeastFailures)
            {
                yield return new LastingOutage(pair, history[i].Time, history[i + failures - 1].Time);
            }

            arrivals = 0;
        }
    }
}
