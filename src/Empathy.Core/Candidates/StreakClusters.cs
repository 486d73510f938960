namespace Empathy.Core;

/// <summary>
/// Phase 2 for strong streaks. A cluster is a group of pairs that each made a lasting change at one address, within a few rounds of each
/// other. Other pairs may still cross the address.
/// </summary>
/// <param name="own">The strong streaks of one signal and side, sorted by end time.</param>
/// <param name="opposite">The strong streaks of the other side.</param>
/// <param name="side">The side of the streaks in <paramref name="own"/>.</param>
/// <param name="options">The options.</param>
/// <param name="sizes">The size of the mesh.</param>
internal sealed class StreakClusters(Move[] own, Move[] opposite, Side side, AnalysisOptions options, MeshSizes sizes)
{
    /// <summary>Subtracted from each streak's surprise, in eighths. It corrects for selection bias: only strong streaks get here.</summary>
    private const int SelectionEighths = 3 * 8;

    /// <summary>A change is sudden if the streaks whose windows contain one instant have this share of the cluster's weight.</summary>
    private const double SuddenShare = 0.9;

    private const int ManyPairs = 16;

    private readonly long[] _weightBefore = PrefixSums(own);

    /// <summary>How long after a streak others can end and still be in its cluster.</summary>
    public static TimeSpan SpanAfter(Move streak, AnalysisOptions options) =>
        Sequences.Min(streak.Strength.Round * (streak.Signal == Signal.Loss ? Robust.LossRounds : Robust.ClusterRounds), Robust.StreakLimit(options));

    /// <summary>Streaks that end after the returned time cannot affect the cluster that starts with this streak.</summary>
    public static DateTime Reach(Move streak, AnalysisOptions options) => streak.Window.End + (2 * RivalRange(SpanAfter(streak, options), options));

    /// <summary>The clusters that outweigh all others near them, each with its evidence as a multiple of what is needed.</summary>
    public IEnumerable<(MoveCandidate Candidate, double Evidence)> Find(int moreThan)
    {
        var clusters = AllClusters();
        for (var i = 0; i < clusters.Count; i++)
        {
            if (clusters[i].Last - clusters[i].First >= moreThan && IsHeaviest(clusters, i))
            {
                yield return Weigh(clusters[i]);
            }
        }
    }

    /// <summary>
    /// A heavier cluster within this distance in time suppresses a lighter one. Otherwise pairs that leave by chance shortly before a
    /// failure, or return long after its repair, would get a report of their own.
    /// </summary>
    private static TimeSpan RivalRange(TimeSpan span, AnalysisOptions options) => Sequences.Min(2 * span, Robust.StreakLimit(options));

    private static int WeightOf(Move streak) => streak.Strength.Eighths - SelectionEighths;

    private static long[] PrefixSums(Move[] streaks)
    {
        var sums = new long[streaks.Length + 1];
        for (var i = 0; i < streaks.Length; i++)
        {
            sums[i + 1] = sums[i] + WeightOf(streaks[i]);
        }

        return sums;
    }

    /// <summary>Builds one cluster for each instant at which a streak ends.</summary>
    private List<Cluster> AllClusters()
    {
        List<Cluster> clusters = [];
        for (int first = 0, next = 0; first < own.Length; first = next)
        {
            var time = own[first].Window.End;
            var span = TimeSpan.Zero;
            var earliest = time;
            for (; next < own.Length && own[next].Window.End == time; next++)
            {
                span = Sequences.Max(span, SpanAfter(own[next], options));
                earliest = Sequences.Min(earliest, own[next].PlausibleWindow(side, options).Start);
            }

            clusters.Add(new Cluster(first, own.FirstEndingAfter(time + span) - 1, time, span, earliest));
        }

        return clusters;
    }

    /// <summary>
    /// True if no nearby cluster is heavier. The earliest wins a tie. The search alternates between both sides, so that a cluster on a
    /// slope is rejected at once.
    /// </summary>
    private bool IsHeaviest(List<Cluster> clusters, int index)
    {
        var cluster = clusters[index];
        var weight = WeightOf(cluster.First, cluster.Last);
        var range = RivalRange(cluster.Span, options);
        for (var step = 1; ; step++)
        {
            var hasEarlier = index - step >= 0 && cluster.Time - clusters[index - step].Time <= range;
            var hasLater = index + step < clusters.Count && clusters[index + step].Time - cluster.Time <= range;
            if (!hasEarlier && !hasLater)
            {
                return true;
            }

            if ((hasEarlier && WeightOfRival(clusters[index - step], cluster) >= weight)
                || (hasLater && WeightOfRival(clusters[index + step], cluster) > weight))
            {
                return false;
            }
        }
    }

    /// <summary>A rival with over twice the cluster's span weighs nothing. This bounds the look-ahead.</summary>
    private long WeightOfRival(Cluster rival, Cluster cluster) => rival.Span <= 2 * cluster.Span ? WeightOf(rival.First, rival.Last) : 0;

    private long WeightOf(int first, int last) => _weightBefore[last + 1] - _weightBefore[first];

    private (MoveCandidate, double) Weigh(Cluster cluster)
    {
        Move[] members = [.. own[cluster.First..(cluster.Last + 1)].DistinctBy(streak => streak.Pair)];
        var pairs = members.Select(streak => streak.Pair).ToHashSet();

        // Opposite streaks of the same pairs only undo this change, so they do not count against it.
        var against = opposite[opposite.FirstEndingAfter(cluster.Time.AddTicks(-1))..opposite.FirstEndingAfter(cluster.Time + cluster.Span)]
            .Where(streak => !pairs.Contains(streak.Pair)).Sum(streak => (long)WeightOf(streak));
        var lookback = Robust.StreakLimit(options);
        var usual = WeightOf(own.FirstEndingAfter(cluster.Time - lookback), cluster.First - 1) * (cluster.Span / lookback);
        var surprise = (members.Sum(streak => (long)WeightOf(streak)) - (Robust.Imbalance * Math.Max(against, usual))) / 8;

        var estimate = members[0].Signal == Signal.Lasting ? WindowOfChange(members) : WindowOfDegradation(members);
        var start = Sequences.Max(estimate.Start, cluster.Earliest);
        var window = new Window(start, Sequences.Max(estimate.End, start.AddSeconds(1)));
        var meshSize = sizes.At(window.Start);
        var candidate = new MoveCandidate(window, members, []) { Signal = members[0].Signal, MeshSize = meshSize };
        return (candidate, surprise / Thresholds.Surprise(options, meshSize, members));
    }

    /// <summary>The window that fits most of the members. If they changed one after another, it runs from the first to the last.</summary>
    private Window WindowOfChange(Move[] members)
    {
        var windows = Array.ConvertAll(members, streak => streak.PlausibleWindow(side, options));
        var instant = HeaviestInstant(members, windows, out var share);
        var fitting = Array.FindAll(windows, window => window.Contains(instant));
        var start = instant;
        var end = fitting.Min(window => window.End);
        if (share < SuddenShare)
        {
            var firstEnd = windows.Min(window => window.End);
            start = windows.Where(window => window.End == firstEnd).Max(window => window.Start);
            end = Sequences.Max(end, windows.Max(window => window.Start));
        }

        // One pair can stay away for long by chance, but all of them together cannot. That narrows the window.
        if (Array.TrueForAll(members, streak => streak.Strength.AbsenceEighths > 0))
        {
            var byChance = members.LongestByChance();
            end = side == Side.Pre ? Sequences.Min(end, members.Max(streak => streak.Window.Start) + byChance) : end;
            start = side == Side.Post ? Sequences.Max(start, members.Min(streak => streak.Window.End) - byChance) : start;
        }

        return new Window(start, end);
    }

    /// <summary>
    /// Estimates when a slowdown or loss began. It uses quantiles, because by chance many pairs show it a round late and a
    /// few seem to show it early.
    /// </summary>
    private static Window WindowOfDegradation(Move[] members)
    {
        var end = members.Select(streak => streak.Window.End).Order().ElementAt(members.Length / 4);
        var starts = members.Select(streak => streak.Window.Start).Where(start => start < end).Order().ToArray();

        // With few pairs, the first losses of all of them may be chance. So extend the window until most of their streaks were strong.
        var mostSure = members.Select(streak => streak.Window.End + streak.Strength.Absence).Order().ElementAt(members.Length / 2);
        var isInDoubt = members[0].Signal == Signal.Loss && members.Length < ManyPairs;
        return new Window(starts[(starts.Length - 1) / 2], isInDoubt ? Sequences.Max(end, mostSure) : end);
    }

    private static DateTime HeaviestInstant(Move[] members, Window[] windows, out double share)
    {
        var steps = windows.Index()
            .SelectMany(item => new[]
            {
                (Time: item.Item.Start, Weight: WeightOf(members[item.Index])),
                (Time: item.Item.End, Weight: -WeightOf(members[item.Index])),
            })
            .Order();
        long weight = 0;
        long most = 0;
        var instant = windows[0].Start;
        foreach (var step in steps)
        {
            weight += step.Weight;
            if (weight > most)
            {
                most = weight;
                instant = step.Time;
            }
        }

        share = (double)most / members.Sum(streak => (long)WeightOf(streak));
        return instant;
    }

    /// <param name="First">The index of its first streak.</param>
    /// <param name="Last">The index of its last streak.</param>
    /// <param name="Time">The end of its first streak.</param>
    /// <param name="Span">Its other streaks end at most this long after that.</param>
    /// <param name="Earliest">The earliest start that its candidate can have.</param>
    private readonly record struct Cluster(int First, int Last, DateTime Time, TimeSpan Span, DateTime Earliest);
}
