namespace Empathy.Core;

/// <summary>
/// Incremental phase 2 for one extended address. Moves can be added and removed in any order, and repeatedly. The candidates depend
/// only on which moves are present.
/// </summary>
/// <param name="address">The extended address.</param>
/// <param name="moves">The moves of the address, which the timeline of its other side shares. The streaks are the timeline's own.</param>
/// <param name="options">The options.</param>
internal sealed class AddressTimeline(ExtendedAddress address, AddressMoves moves, AnalysisOptions options)
{
    private readonly PackedMoveList _own = moves.On(address.Side);

    // One window for each peak that the balance test examined: from the peak's start to the end of the test's look-ahead.
    private readonly List<Window> _weighed = [];
    private readonly List<MoveCandidate> _candidates = [];
    private DateTime _keepFrom = Traceroute.EarliestTime;
    private bool _swept;

    public ExtendedAddress Address => address;

    /// <summary>The candidates as of the last <see cref="Refresh"/>. One that has not changed is the same object.</summary>
    public IEnumerable<MoveCandidate> Candidates => _candidates.Concat(Streaks.Candidates);

    /// <summary>How many moves it holds on its own side.</summary>
    public int MoveCount => _own.Count;

    public bool HasStreaks => !Streaks.IsEmpty;

    private CandidateSearch Search => new(address, options, _own, moves.On(address.Opposite.Side));

    private StreakTimeline Streaks => field ??= new(address.Side, options, joins: moves.On(Side.Post));

    /// <summary>
    /// Candidates that start at or after <paramref name="keepFrom"/> need the transitions that end at or after this time.
    /// </summary>
    public static DateTime NeededFrom(DateTime keepFrom, AnalysisOptions options) =>
        keepFrom - (options.Method == Method.Paper ? TimeSpan.Zero : Sequences.Max(BalanceTest.Lookback(options), Robust.PeakRadius));

    /// <summary>The <see cref="SettledBefore"/> of an address that has no moves yet, but can still receive some.</summary>
    public static DateTime EmptySettledBefore(DateTime horizon, AnalysisOptions options) =>
        new AddressTimeline(default, new AddressMoves(options), options).SettledBefore(horizon);

    /// <summary>
    /// Call it once after each <see cref="AddressMoves.Apply"/>, with the same edits. Recomputes the candidates that they can affect, and
    /// returns true if any changed.
    /// </summary>
    public bool Refresh(ReadOnlySpan<MoveEdit> edits, MeshSizes sizes)
    {
        var hasCrowdChanged = RefreshCrowd(edits);
        var haveStreaksChanged = Streaks.Refresh(edits, sizes, _keepFrom);
        return hasCrowdChanged || haveStreaksChanged;
    }

    /// <summary>
    /// Returns the time before which a candidate must start to be final. The caller guarantees that no transition will be added,
    /// changed or removed that starts before <paramref name="horizon"/>, or that ends before horizon + MaxGap. An empty timeline
    /// returns the latest possible time.
    /// </summary>
    public DateTime SettledBefore(DateTime horizon) => Sequences.Min(CrowdSettledBefore(horizon), Streaks.SettledBefore(horizon));

    /// <summary>Drops the candidates that start before <paramref name="keepFrom"/>, and the streaks that only those needed.</summary>
    public void Forget(DateTime keepFrom)
    {
        _keepFrom = Sequences.Max(_keepFrom, keepFrom);
        _candidates.RemoveAll(candidate => candidate.Window.Start < _keepFrom);
        _weighed.RemoveAll(window => window.Start < _keepFrom);
        Streaks.Forget(_keepFrom);
    }

    /// <summary>Every moment at which pairs moved here together, whatever its size, with what phase 2 made of it.</summary>
    public Moment[] Moments() => [.. Search.Moments(_keepFrom, _candidates, Streaks.Sizes), .. Streaks.Moments(address.Address, _keepFrom)];

    private bool RefreshCrowd(ReadOnlySpan<MoveEdit> edits)
    {
        var own = moves.EditedOn(address.Side);
        var against = options.Method == Method.Robust ? moves.EditedOn(address.Opposite.Side) : EditedSince.Nothing;
        var touched = EarliestAffected(Sequences.Min(own.Moved, against.Moved), Sequences.Min(own.Revised, against.Revised));
        if (_swept && touched == DateTime.MaxValue)
        {
            return false;
        }

        var from = _swept ? Sequences.Max(touched, _keepFrom) : _keepFrom;
        _swept = true;
        _weighed.RemoveAll(window => window.Start >= from);
        var fresh = Search.Find(from, _weighed);
        return ReplaceCandidates(from, fresh, edits);
    }

    private bool ReplaceCandidates(DateTime from, List<MoveCandidate> fresh, ReadOnlySpan<MoveEdit> edits)
    {
        var kept = _candidates.FirstWhere(candidate => candidate.Window.Start >= from);
        var old = _candidates[kept..];
        fresh = MoveCandidate.KeepUnchanged(old, fresh, edits);
        _candidates.RemoveRange(kept, old.Count);
        _candidates.AddRange(fresh);
        return !old.SequenceEqual(fresh, ReferenceEqualityComparer.Instance);
    }

    private DateTime CrowdSettledBefore(DateTime horizon) => options.Method == Method.Paper
        ? PaperCandidates.OpenSince(_own, horizon, options.Threshold)
        : Peaks.OpenSince(_own, horizon, Thresholds.Floor(options)) - Robust.PeakRadius;

    /// <summary>
    /// The earliest start of a candidate that the edits can affect. Windows were added or removed from <paramref name="moved"/> on, and
    /// moves were replaced with the same window from <paramref name="revised"/> on. Peaks depend only on windows, so a replacement matters
    /// only near a peak that the balance test examined. A load balancer has few of those.
    /// </summary>
    private DateTime EarliestAffected(DateTime moved, DateTime revised)
    {
        var edited = Sequences.Min(moved, revised);
        var reshaped = options.Method == Method.Paper ? edited : moved;
        var earliest = reshaped == DateTime.MaxValue ? reshaped : CrowdSettledBefore(reshaped);
        foreach (var window in _weighed)
        {
            if (window.End + Robust.PeakRadius >= edited)
            {
                earliest = Sequences.Min(earliest, window.Start);
            }
        }

        return earliest;
    }
}
