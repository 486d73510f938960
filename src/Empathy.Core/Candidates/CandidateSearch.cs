namespace Empathy.Core;

/// <summary>Phase 2 for one extended address, by either method. It reads the two lists afresh on each call.</summary>
/// <param name="address">The extended address.</param>
/// <param name="options">The method and its threshold.</param>
/// <param name="own">The transitions whose changed set has the extended address.</param>
/// <param name="opposite">The transitions that have the same address with the other tag. The paper's method does not read them.</param>
internal sealed class CandidateSearch(ExtendedAddress address, AnalysisOptions options, TransitionList own, TransitionList opposite)
{
    private int Floor => Thresholds.Floor(options);

    /// <summary>
    /// The candidates that start at or after a time, in time order. For each peak that the balance test examines, adds a window to
    /// <paramref name="weighed"/>, from the peak's start to the end of the test's look-ahead.
    /// </summary>
    public List<MoveCandidate> Find(DateTime from, List<Window>? weighed = null)
    {
        if (own.Count <= Floor)
        {
            return [];
        }

        if (options.Method == Method.Paper)
        {
            return PaperCandidates.Find(own, from, options.Threshold);
        }

        var candidates = new List<MoveCandidate>();
        foreach (var peak in Peaks.Find(own, opposite, from, Floor).Where(BalanceTest.IsOneWay))
        {
            var (candidate, until) = BalanceTest.Weigh(peak, own, opposite, options);
            weighed?.Add(new Window(peak.Window.Start, until));
            if (candidate is not null)
            {
                candidates.Add(candidate);
            }
        }

        return candidates;
    }

    /// <summary>Every moment at which pairs moved here together, whatever its size, and whether it is one of the candidates.</summary>
    public IEnumerable<Moment> Moments(DateTime from, IEnumerable<MoveCandidate> candidates, MeshSizes sizes)
    {
        var accepted = candidates.Select(candidate => candidate.Window).ToHashSet();
        var peaks = options.Method == Method.Paper
            ? PaperCandidates.Find(own, from, 0).Select(c => new Peak(c.Window, c.Members.Length, 0, default))
            : Peaks.Find(own, opposite, from, Floor).Concat(Peaks.Find(own, opposite, from, 0).Where(peak => peak.Size <= Floor));
        return peaks.Select(peak => new Moment(address, peak.Window, peak.Size, peak.Against, VerdictOn(peak)));

        Verdict VerdictOn(Peak peak) => peak switch
        {
            _ when peak.Size <= ThresholdSetting.Of(options).InMeshOf(sizes.At(peak.Window.End)) => Verdict.TooFew,
            _ when peak.Size > options.Threshold && accepted.Contains(peak.Window) => Verdict.Reported,
            _ when !BalanceTest.IsOneWay(peak) => Verdict.Balanced,
            _ => peak.Size > options.Threshold ? Verdict.UsualChurn : Verdict.Unproven,
        };
    }
}
