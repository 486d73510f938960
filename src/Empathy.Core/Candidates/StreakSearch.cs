namespace Empathy.Core;

/// <summary>The lists in which an extended address keeps its streaks. A strong streak that has an absence is in two of them.</summary>
internal enum StreakList
{
    /// <summary>The lasting changes on its side that have an absence, however weak.</summary>
    Absences,

    /// <summary>The strong lasting changes on its side.</summary>
    Strong,

    /// <summary>The strong lasting changes on the other side.</summary>
    StrongOpposite,

    Delay,

    Loss,
}

/// <summary>Phase 2 for the streaks of one extended address.</summary>
/// <param name="side">Its side.</param>
/// <param name="options">The options.</param>
/// <param name="sizes">The size of the mesh.</param>
/// <param name="read">Returns the streaks of a list, sorted by end time.</param>
/// <param name="joins">The moves onto the address.</param>
internal sealed class StreakSearch(Side side, AnalysisOptions options, MeshSizes sizes, Func<StreakList, Move[]> read, Func<TransitionList> joins)
{
    /// <summary>The side whose streaks a list holds, in a search on <paramref name="side"/>.</summary>
    public static Side SideRead(StreakList list, Side side)
    {
        var opposite = side == Side.Pre ? Side.Post : Side.Pre;
        return list == StreakList.StrongOpposite ? opposite : side;
    }

    /// <summary>True if the edit belongs in the given list of an extended address on this side.</summary>
    public static bool Takes(StreakList list, Side side, in MoveEdit edit)
    {
        var (signal, strength) = (edit.Move.Signal, edit.Move.Strength);
        if (edit.Side != SideRead(list, side))
        {
            return false;
        }

        return list switch
        {
            StreakList.Absences => signal == Signal.Lasting && (!edit.IsPresent || strength.AbsenceEighths > 0),
            StreakList.Delay => signal == Signal.Delay,
            StreakList.Loss => signal == Signal.Loss,
            _ => signal == Signal.Lasting && (!edit.IsPresent || strength.IsStrong),
        };
    }

    /// <summary>The candidates that start at or after a time, in time order.</summary>
    public List<MoveCandidate> Find(DateTime from)
    {
        var floor = Thresholds.Floor(options, sizes.SmallestFrom(from));
        var passing =
            from found in All(@from, floor)
            where found.Evidence >= 1 && found.Candidate.Members.Length > Thresholds.Floor(options, found.Candidate.MeshSize)
            select found.Candidate with { Margin = Thresholds.Margin(found.Evidence) };

        // StreakClusters and Abandonment can find the same change, so drop duplicates. The choice must not depend on pair numbers.
        return [.. passing
            .OrderBy(candidate => candidate.Window.Start).ThenByDescending(candidate => candidate.Members.Length)
            .DistinctBy(candidate => (candidate.Signal, candidate.Window))];
    }

    /// <summary>
    /// The clusters of strong streaks and the silences that have enough evidence, plus all clusters of delay or
    /// loss, each with its verdict.
    /// </summary>
    public IEnumerable<Moment> Moments(Address address, DateTime from) =>
        from found in All(@from, moreThan: 0)
        let candidate = found.Candidate
        where found.Evidence >= 1 || candidate.Signal != Signal.Lasting
        let hasNoThreshold = options.IsAuto && candidate.Signal != Signal.Lasting
        let isLargeEnough = hasNoThreshold || candidate.Members.Length > ThresholdSetting.Of(options).InMeshOf(candidate.MeshSize)
        let verdictOnEvidence = found.Evidence >= 1 ? Verdict.Reported : Verdict.UsualChurn
        let verdict = isLargeEnough ? verdictOnEvidence : Verdict.TooFew
        select new Moment(new ExtendedAddress(address, side), candidate.Window, candidate.Members.Length, 0, verdict)
        {
            Degradation = candidate.Signal.Degradation(),
        };

    private IEnumerable<(MoveCandidate Candidate, double Evidence)> All(DateTime from, int moreThan)
    {
        var found = Clusters(StreakList.Strong, moreThan).Concat(Clusters(StreakList.Delay, moreThan)).Concat(Clusters(StreakList.Loss, moreThan));
        if (sizes.SmallestFrom(from) < MeshSizes.Large && read(StreakList.Absences) is var absences && absences.Length > moreThan)
        {
            var needed = Array.FindAll(absences, streak => sizes.Needs(streak.Signal, streak.Strength, streak.Window.End));
            found = found.Concat(new Abandonment(needed, joins().ToArray(), side, options, sizes).Find());
        }

        return found.Where(one => one.Candidate.Window.Start >= from);
    }

    private IEnumerable<(MoveCandidate Candidate, double Evidence)> Clusters(StreakList list, int moreThan)
    {
        var own = read(list);
        if (own.Length <= moreThan)
        {
            return [];
        }

        return new StreakClusters(own, list == StreakList.Strong ? read(StreakList.StrongOpposite) : [], side, options, sizes).Find(moreThan);
    }
}
