namespace Empathy.Formats;

/// <summary>
/// Works out where one source's runs were going, for those that name no destination and did not get there. A script traces its targets in
/// the same order each time, so such a run has the destination of the run one round away.
/// </summary>
internal sealed class Rounds
{
    private const int LongestRound = 256;

    /// <summary>The share of runs that must repeat the one a round before. The rest are outages, or changes to the script.</summary>
    private const double LeastAgreement = 0.7;

    private readonly List<Sighting> _runs = [];

    /// <summary>
    /// Returns the destination of each run, or null where it cannot be told. The end of the previous call's runs is used too.
    /// </summary>
    public string?[] Destinations(IEnumerable<Run> runs)
    {
        _runs.RemoveRange(0, Math.Max(_runs.Count - (2 * LongestRound), 0));
        var first = _runs.Count;
        _runs.AddRange(runs.Select(run => new Sighting(run)));
        if (_runs.Exists(run => !run.IsCertain))
        {
            FillIn();
        }

        return [.. _runs.Skip(first).Select(run => run.Destination)];
    }

    private void FillIn()
    {
        var crossed = _runs.Where(run => run.Destination is not null)
            .SelectMany(run => run.Path.Addresses().Select(address => (Hop: address.Text, Destination: run.Destination!))).Distinct()
            .ToLookup(crossing => crossing.Hop, crossing => crossing.Destination);
        var round = Enumerable.Range(1, LongestRound).FirstOrDefault(RepeatsAfter);
        if (round == 0)
        {
            FillInByPath(crossed);
            return;
        }

        for (var i = round; i < _runs.Count; i++)
        {
            if (_runs[i - round].Destination is { } due && (_runs[i].Destination is null || StopsOnTheWay(i, round, crossed)))
            {
                _runs[i].Destination = due;
            }
        }

        for (var i = _runs.Count - 1 - round; i >= 0; i--)
        {
            _runs[i].Destination ??= _runs[i + round].Destination;
        }
    }

    private bool RepeatsAfter(int round)
    {
        var (compared, equal) = (0, 0);
        for (var i = round; i < _runs.Count; i++)
        {
            if (_runs[i].Destination is { } destination && _runs[i - round].Destination is { } earlier)
            {
                compared++;
                equal += destination == earlier ? 1 : 0;
            }
        }

        // One chance repeat is no evidence of a long round.
        return compared >= (round <= 2 ? 1 : 2) && equal >= LeastAgreement * compared;
    }

    /// <summary>
    /// True if a run ends at a router on the way to the destination that is due, as when that router has no route. A router that the last
    /// round traced is a target itself.
    /// </summary>
    private bool StopsOnTheWay(int index, int round, ILookup<string, string> crossed) =>
        _runs[index] is { IsCertain: false, Destination: { } end }
        && crossed[end].Contains(_runs[index - round].Destination)
        && _runs.FindIndex(index - round, round, run => run.Destination == end) < 0;

    /// <summary>With no order to go by, a run belongs to a destination only if its last answer is on the way to no other.</summary>
    private void FillInByPath(ILookup<string, string> crossed)
    {
        var all = _runs.Select(run => run.Destination).OfType<string>().Distinct().Take(2).ToArray();
        foreach (var run in _runs.Where(run => run.Destination is null))
        {
            var possible = run.LastAnswer is { } last ? crossed[last.Text].Take(2).ToArray() : all;
            run.Destination = possible is [var only] ? only : null;
        }
    }

    private sealed class Sighting(Run run)
    {
        public TracePath Path { get; } = run.Path;

        public Address? LastAnswer { get; } = run.End;

        public bool IsCertain { get; } = run.Destination is not null || run.Resolved is not null;

        public string? Destination { get; set; } = run.TargetName ?? run.Destination ?? (run.Resolved ?? run.Terminus)?.Text;
    }
}
