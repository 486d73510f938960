namespace Empathy.Core;

/// <summary>
/// The final versions of the streaks, episodes and reliefs of some pairs in a batch analysis. Once it is
/// filled, any thread can read it.
/// </summary>
internal sealed class StreakLog
{
    private readonly Dictionary<ExtendedAddress, List<Entry>> _streaks = [];
    private readonly List<Transition> _degradations = [];
    private readonly Dictionary<Pair, Relief[]> _reliefs = [];

    public List<Episode> Episodes { get; } = [];

    public IEnumerable<ExtendedAddress> Addresses => _streaks.Keys;

    /// <summary>Takes all the findings of one pair.</summary>
    /// <param name="pair">The pair.</param>
    /// <param name="pairNumber">Its number in the log of transitions.</param>
    /// <param name="findings">The findings.</param>
    /// <param name="numberOfChange">Gives the number in that log of the pair's change that ends at a time.</param>
    /// <param name="sizes">Says which streaks are needed.</param>
    public void Add(Pair pair, int pairNumber, Findings findings, Func<DateTime, int> numberOfChange, MeshSizes sizes)
    {
        Dictionary<(Signal, DateTime), int> degradations = [];
        foreach (var degradation in Enumerable.Reverse(findings.Degradations))
        {
            if (degradations.TryAdd((degradation.Degradation!.Kind.ToSignal(), degradation.Window.End), _degradations.Count))
            {
                _degradations.Add(degradation);
            }
        }

        var wanted = findings.Streaks.Where(streak => sizes.Needs(streak.Signal, streak.Strength, streak.Window.End));
        foreach (var streak in wanted.Reverse().DistinctBy(streak => streak.Key).Where(streak => streak.Strength != default))
        {
            var end = streak.Window.End;
            var number = streak.Signal == Signal.Lasting ? numberOfChange(end) : degradations[(streak.Signal, end)];
            _streaks.GetOrNew(streak.Address).Add(new Entry(streak.Window, streak.Strength, pairNumber, number, streak.Signal));
        }

        _reliefs[pair] = [.. findings.Reliefs];
        Episodes.AddRange(findings.Episodes.Count == 0 ? [] : Episode.LastVersions(findings.Episodes));
    }

    /// <summary>
    /// The streaks at an address, as moves. Each has the pair's number in the transition log, and its transition's number as its index.
    /// </summary>
    public IEnumerable<Move> At(ExtendedAddress address)
    {
        foreach (var entry in _streaks.GetValueOrDefault(address) ?? [])
        {
            yield return new Move(entry.Pair, entry.Window, 0, false) { Index = entry.Transition, Signal = entry.Signal, Strength = entry.Strength };
        }
    }

    public Transition DegradationAt(int number) => _degradations[number];

    public Relief? ReliefFor(ReturnQuestion question) => question.FirstAnswer(_reliefs.GetValueOrDefault(question.Pair, []));

    private readonly record struct Entry(Window Window, Strength Strength, int Pair, int Transition, Signal Signal);
}
