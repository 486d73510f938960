namespace Empathy.Core;

/// <summary>
/// Finds the sources that stopped reporting while others went on. Each time that a pair's gap becomes unusual for it, this checks that the
/// rest of its source's pairs are overdue too, and that the other sources' pairs are not.
/// </summary>
internal sealed class Silences
{
    /// <summary>Pairs are counted at multiples of this, so that the gaps of one source share their questions.</summary>
    private static readonly TimeSpan CountingStep = TimeSpan.FromMinutes(10);

    private readonly Overdue _ofMesh;
    private readonly Dictionary<Address, Overdue> _bySource;

    /// <param name="gaps">The episodes of all overdue pairs.</param>
    public Silences(Episode[] gaps)
    {
        _ofMesh = new Overdue(gaps);
        _bySource = gaps.GroupBy(gap => gap.Transition.Pair.Origin).ToDictionary(source => source.Key, source => new Overdue([.. source]));
    }

    /// <summary>True if the outage's pairs lead to the silent source: to its name or address, or through the first hop that it has.</summary>
    public static bool LeadsTo(HarmGroup outage, HarmGroup silence)
    {
        var source = silence.Members.First().Pair.Source;
        var firstHops = silence.Members.Select(member => member.Before.Addresses().FirstOrDefault(address => address.Owner is null)).ToHashSet();
        bool IsSource(string destination) => destination == source || (!source.All(char.IsAsciiDigit) && destination.Split('.', '-').Contains(source));
        return outage.Members.Any(cut => IsSource(cut.Pair.Destination) || IsSource(cut.Pair.Tracked.Destination) || cut.Pre.Any(firstHops.Contains));
    }

    public static IEnumerable<CrossingQuestion> QuestionsOf(Episode gap) =>
        [new(Census.OfSource(gap.Transition.Pair), CountingTime(gap)), new(Census.Mesh, CountingTime(gap))];

    /// <summary>The silence that this gap proves, with all of the source's pairs that stopped with it. Null if there is none.</summary>
    public (Occurrence Silence, Dictionary<Address, Crossings> Census)? Find(Episode gap, Func<CrossingQuestion, Crossings> count)
    {
        var (pair, time) = (gap.Transition.Pair, gap.ProvenAt);
        var source = _bySource[pair.Origin];
        var census = QuestionsOf(gap).ToDictionary(question => question.Address, count);
        var ownPairs = census[Census.OfSource(pair)].Still;
        var otherPairs = census[Census.Mesh].Still - ownPairs;
        var ownOverdue = source.CountAt(time);
        if (ownOverdue < HarmRules.ShareSilent * ownPairs || _ofMesh.CountAt(time) - ownOverdue >= HarmRules.ShareSilent * otherPairs)
        {
            return null;
        }

        // A pair that stopped long before the rest was retired.
        var overdue = source.At(time).ToArray();
        var last = overdue.MaxBy(one => (one.Transition.Window.Start, one.Round))!;
        var began = last.Transition.Window;
        var stopped = overdue.Where(one => began.Start - one.Transition.Window.Start <= one.Round * HarmRules.RoundsUntilOverdue);
        var transitions = Report.OnePerPair(stopped.Select(one => one.Transition));
        return (new Occurrence(Occurrence.IdOf(pair.Origin.Hash, began, Signal.Silence), Signal.Silence, time, began, last.Round, transitions) { Proof = gap }, census);
    }

    private static DateTime CountingTime(Episode gap) => gap.ProvenAt.AddTicks(-(gap.ProvenAt.Ticks % Sequences.Min(CountingStep, gap.Round).Ticks));

    /// <summary>Some gaps, each from when its pair was overdue.</summary>
    private sealed class Overdue(Episode[] gaps)
    {
        private readonly DateTime[] _starts = [.. gaps.Select(StartOf).Order()];
        private readonly DateTime[] _ends = [.. gaps.Select(gap => gap.Until).Order()];

        public int CountAt(DateTime time) => _starts.FirstWhere(start => start >= time) - _ends.FirstWhere(end => end > time);

        public IEnumerable<Episode> At(DateTime time) => gaps.Where(gap => StartOf(gap) < time && time < gap.Until);

        private static DateTime StartOf(Episode gap) => gap.Transition.Window.Start + (gap.Round * HarmRules.RoundsUntilOverdue);
    }
}
