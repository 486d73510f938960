namespace Empathy.Core;

/// <summary>How many pairs and how much surprise a candidate needs.</summary>
internal static class Thresholds
{
    private const int MostMargin = 24;

    /// <summary>
    /// A candidate of simultaneous moves must have more pairs than this. The robust method sets it below the threshold, because a failed
    /// router's pairs are spread over its interfaces, and only their sum has to pass.
    /// </summary>
    public static int Floor(AnalysisOptions options) =>
        options.Method == Method.Paper ? options.Threshold : Math.Min(options.Threshold, Math.Max(3, options.Threshold / 2));

    /// <summary>A candidate made of streaks must have more pairs than this.</summary>
    public static int Floor(AnalysisOptions options, int meshSize) =>
        options.IsAuto ? Math.Min(Floor(options), ShareOf(meshSize) / 2) : Floor(options);

    /// <summary>The total surprise that streaks need. It grows with the mesh, because more pairs produce more coincidences.</summary>
    public static double Surprise(AnalysisOptions options, int meshSize, Move[] streaks)
    {
        var pairs = options.IsAuto ? meshSize : Math.Clamp((long)options.Threshold * Robust.PairsPerThreshold, 1, MeshSizes.Large);
        var isBalanced = Array.TrueForAll(streaks, streak => streak.Strength.IsOfBalancer);
        return Math.Max(Robust.SurpriseOfOnePair + (Robust.SurprisePerLogPairs * Math.Log(pairs)), isBalanced ? Robust.SurpriseAtBalancer : 0);
    }

    /// <summary>
    /// Converts the ratio of evidence to required evidence into whole steps, four per doubling. The steps are coarse so that
    /// the margin seldom changes.
    /// </summary>
    public static int Margin(double ratio) => (int)Math.Min(4 * Math.Log2(ratio), MostMargin);

    /// <summary>False for a candidate that passes only because it counts several series of the same source and destination.</summary>
    public static bool Counts(Candidate candidate, AnalysisOptions options)
    {
        if (!options.IsAuto)
        {
            return true;
        }

        var routes = RoutesOf(candidate.Members);
        var isLargeEnough = routes > Floor(options) || candidate.Impact > ShareOf(candidate.MeshSize) / 2;
        return isLargeEnough && candidate.Margin >= Margin((double)candidate.Impact / routes);
    }

    /// <summary>True if these pairs are enough for a report.</summary>
    /// <param name="members">One transition for each pair.</param>
    /// <param name="meshSize">As <see cref="Candidate.MeshSize"/>.</param>
    /// <param name="options">The options.</param>
    public static bool IsAbove(IReadOnlyList<Transition> members, int meshSize, AnalysisOptions options)
    {
        if (!options.IsAuto)
        {
            return members.Count > options.Threshold;
        }

        return members.Count > ShareOf(meshSize) || (members.Count > options.Threshold && RoutesOf(members) > options.Threshold);
    }

    /// <summary>
    /// The automatic threshold for a mesh of this size: more pairs than this are enough for a report. A large mesh has none, and
    /// uses the fixed threshold.
    /// </summary>
    public static int ShareOf(int meshSize) => meshSize switch
    {
        >= MeshSizes.Large => int.MaxValue,
        >= Robust.PairsPerThreshold / 2 => Math.Max(1, meshSize / Robust.PairsPerThreshold),
        _ => 0,
    };

    private static int RoutesOf(IReadOnlyList<Transition> members) => members.All(t => t.Pair.Series is null)
        ? members.Count
        : members.Select(t => (t.Pair.Origin, t.Pair.Target)).ToHashSet().Count;
}
