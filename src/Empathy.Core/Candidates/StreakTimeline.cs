namespace Empathy.Core;

/// <summary>
/// The streaks of one extended address, and their candidates. Any relevant edit recomputes all the candidates. That is cheap enough,
/// because strong streaks are rare and weak ones matter only in a small mesh.
/// </summary>
internal sealed class StreakTimeline(Side side, AnalysisOptions options, PackedMoveList joins)
{
    private static readonly StreakList[] Lists = Enum.GetValues<StreakList>();

    private readonly PackedMoveList?[] _lists = new PackedMoveList?[Lists.Length];

    /// <summary>As of the last <see cref="Refresh"/>.</summary>
    public MeshSizes Sizes { get; private set; } = MeshSizes.AlwaysLarge;

    /// <summary>As of the last <see cref="Refresh"/>, in time order. One that has not changed is the same object.</summary>
    public List<MoveCandidate> Candidates { get; private set; } = [];

    public bool IsEmpty => Array.TrueForAll(_lists, list => list is not { Count: > 0 });

    private StreakSearch Search => new(side, options, Sizes, Read, () => joins);

    /// <summary>Candidates that start at or after <paramref name="keepFrom"/> need the streaks that end at or after this time.</summary>
    public static DateTime NeededFrom(DateTime keepFrom, AnalysisOptions options) => keepFrom - (2 * Robust.StreakLimit(options));

    /// <summary>
    /// True if a cluster that starts with this streak can take longer to become final than a candidate of simultaneous moves.
    /// </summary>
    public static bool IsSlow(in MoveEdit edit, AnalysisOptions options) =>
        StreakClusters.Reach(edit.Move, options) - edit.Move.PlausibleWindow(edit.Side, options).Start > Robust.StreakLimit(options);

    /// <summary>Applies edits of any signal. The list of joins must be updated first. Returns true if any candidate changed.</summary>
    public bool Refresh(ReadOnlySpan<MoveEdit> edits, MeshSizes sizes, DateTime keepFrom)
    {
        var isSmall = sizes.SmallestFrom(keepFrom) < MeshSizes.Large;
        var isStale = sizes != Sizes || (!edits.IsEmpty && (isSmall || Candidates.Count > 0));
        Sizes = sizes;
        foreach (var list in HasStreak(edits) ? Lists : [])
        {
            var hasEdits = Apply(list, edits, keepFrom);
            isStale = isStale || (hasEdits && list != StreakList.Absences);
        }

        if (!isStale)
        {
            return false;
        }

        var old = Candidates;
        Candidates = MoveCandidate.KeepUnchanged(old, Search.Find(keepFrom), edits);
        return !old.SequenceEqual(Candidates, ReferenceEqualityComparer.Instance);
    }

    /// <inheritdoc cref="AddressTimeline.SettledBefore"/>
    public DateTime SettledBefore(DateTime horizon)
    {
        // The streaks that end before this are final.
        var finalBefore = horizon + options.MaxGap - Robust.StreakLimit(options);
        var earliestOpen = finalBefore - (2 * Robust.StreakLimit(options));
        var settledBefore = horizon;
        foreach (var list in (ReadOnlySpan<StreakList>)[StreakList.Strong, StreakList.Delay, StreakList.Loss])
        {
            var streaks = Read(list);
            for (var i = streaks.FirstEndingAfter(earliestOpen.AddTicks(-1)); i < streaks.Length; i++)
            {
                if (StreakClusters.Reach(streaks[i], options) >= finalBefore)
                {
                    settledBefore = Sequences.Min(settledBefore, EarliestStartAt(streaks, streaks[i].Window.End));
                }
            }
        }

        return settledBefore;
    }

    public void Forget(DateTime keepFrom)
    {
        Array.ForEach(_lists, list => list?.Forget(NeededFrom(keepFrom, options)));
        Candidates.RemoveAll(candidate => candidate.Window.Start < keepFrom);
    }

    public IEnumerable<Moment> Moments(Address address, DateTime from) => Search.Moments(address, from);

    /// <summary>The earliest possible start of the cluster that begins with the streaks that end at this time.</summary>
    private DateTime EarliestStartAt(Move[] streaks, DateTime end) =>
        streaks[streaks.FirstEndingAfter(end.AddTicks(-1))..streaks.FirstEndingAfter(end)].Min(one => one.PlausibleWindow(side, options).Start);

    private static bool HasStreak(ReadOnlySpan<MoveEdit> edits)
    {
        foreach (ref readonly var edit in edits)
        {
            if (edit.Move.Signal != Signal.Move)
            {
                return true;
            }
        }

        return false;
    }

    private Move[] Read(StreakList list) => _lists[(int)list]?.ToArray() ?? [];

    private bool Apply(StreakList list, ReadOnlySpan<MoveEdit> edits, DateTime keepFrom)
    {
        List<MoveEdit>? taken = null;
        foreach (ref readonly var edit in edits)
        {
            if (edit.Move.Signal != Signal.Move && StreakSearch.Takes(list, side, edit))
            {
                taken ??= [];
                taken.Add(edit);
            }
        }

        if (taken is null)
        {
            return false;
        }

        var packed = _lists[(int)list] ??= new PackedMoveList();
        packed.Apply(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(taken), static (in _) => true);
        packed.Forget(NeededFrom(keepFrom, options));
        return true;
    }
}
