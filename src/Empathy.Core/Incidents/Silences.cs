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
        var sources = silence.Members.Select(member => member.Pair.Source).ToHashSet();
        var firstHops = silence.Members.Select(member => member.Before.Addresses().FirstOrDefault(address => address.Owner is null)).ToHashSet();
        bool IsSource(string destination) =>
            sources.Contains(destination) || destination.Split('.', '-').Any(label => sources.Contains(label) && !label.All(char.IsAsciiDigit));
        return outage.Members.Any(cut => IsSource(cut.Pair.Destination) || IsSource(cut.Pair.Tracked.Destination) || cut.Pre.Any(firstHops.Contains));
    }

    /// <summary>The counts that <see cref="Find"/> needs for these proven gaps.</summary>
    public static IEnumerable<CrossingQuestion> QuestionsOf(IEnumerable<Episode> gaps) =>
        gaps.DistinctBy(gap => (gap.Transition.Pair.Origin, CountingTime(gap), gap.Round)).SelectMany(QuestionsOf);

    /// <summary>The silence that this gap proves, with all of the source's pairs that stopped with it. Null if there is none.</summary>
    public (Occurrence Silence, int PairsInMesh)? Find(Episode gap, Func<CrossingQuestion, Crossings> count)
    {
        var (pair, time) = (gap.Transition.Pair, gap.ProvenAt);
        int PairsAt(Address address) => count(new CrossingQuestion(address, CountingTime(gap))).Still;

        // Pairs that are measured far less often cannot be overdue yet. They are not waited for, unless they are the majority.
        var source = _bySource[pair.Origin];
        var (ownPairs, ownOverdue) = (PairsAt(Census.OfSource(pair)), source.CountAt(time));
        var hasStopped = 2 * ownOverdue >= ownPairs && ownOverdue + Census.OfSlowerPairs(pair, gap.Round).Sum(PairsAt) >= ownPairs;
        if (!hasStopped || _ofMesh.CountAt(time) - ownOverdue >= HarmRules.ShareSilent * (PairsAt(Census.Mesh) - ownPairs))
        {
            return null;
        }

        var overdue = source.At(time).ToArray();
        var last = overdue.MaxBy(one => (one.Transition.Window.Start, one.Round))!;
        var began = last.Transition.Window;
        var transitions = Report.OnePerPair(overdue.Select(one => one.Transition));
        var silence = new Occurrence(Occurrence.IdOf(pair.Origin.Hash, began, Signal.Silence), Signal.Silence, time, began, last.Round, transitions)
        {
            Proof = gap,
            IsOneOfMany = _ofMesh.SourcesStoppedWith(last, time).Skip(HarmRules.Several - 1).Any(),
        };
        return (silence, PairsAt(Census.Mesh));
    }

    private static IEnumerable<CrossingQuestion> QuestionsOf(Episode gap) =>
        new[] { Census.OfSource(gap.Transition.Pair), Census.Mesh }.Concat(Census.OfSlowerPairs(gap.Transition.Pair, gap.Round))
            .Select(address => new CrossingQuestion(address, CountingTime(gap)));

    private static DateTime CountingTime(Episode gap) => gap.ProvenAt.AddTicks(-(gap.ProvenAt.Ticks % Sequences.Min(CountingStep, gap.Round).Ticks));

    /// <summary>Some gaps, each from when its pair was overdue.</summary>
    private sealed class Overdue(Episode[] gaps)
    {
        private readonly Episode[] _byLastTraceroute = [.. gaps.OrderBy(gap => gap.Transition.Window.Start)];
        private readonly DateTime[] _starts = [.. gaps.Select(StartOf).Order()];
        private readonly DateTime[] _ends = [.. gaps.Select(gap => gap.Until).Order()];

        public int CountAt(DateTime time) => _starts.FirstWhere(start => start >= time) - _ends.FirstWhere(end => end > time);

        public IEnumerable<Episode> At(DateTime time) => gaps.Where(gap => StartOf(gap) < time && time < gap.Until);

        /// <summary>The sources of the gaps that began within a round of this one, and that last at this time.</summary>
        public IEnumerable<Address> SourcesStoppedWith(Episode gap, DateTime time)
        {
            var around = new Window(gap.Transition.Window.Start - gap.Round, gap.Transition.Window.End);
            return _byLastTraceroute.Skip(_byLastTraceroute.FirstWhere(other => other.Transition.Window.Start >= around.Start))
                .TakeWhile(other => other.Transition.Window.Start <= around.End)
                .Where(other => StartOf(other) < time && time < other.Until).Select(other => other.Transition.Pair.Origin).Distinct();
        }

        private static DateTime StartOf(Episode gap) => gap.Transition.Window.Start + (gap.Round * HarmRules.RoundsUntilOverdue);
    }
}
