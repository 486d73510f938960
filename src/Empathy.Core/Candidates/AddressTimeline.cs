namespace Empathy.Core;

/// <summary>
/// Phase 2 for one extended address. Transitions can be put and removed in any order, and repeated:
/// after <see cref="Refresh"/> the candidates depend only on which transitions are present.
/// </summary>
internal sealed class AddressTimeline(ExtendedAddress address, AnalysisOptions options, TransitionList own, TransitionList opposite)
{
    // The peaks that were weighed, and until when each looked ahead.
    private readonly List<Window> _weighed = [];
    private readonly List<Candidate> _candidates = [];
    private DateTime _keepFrom = Traceroute.EarliestTime;
    private bool _swept;

    public AddressTimeline(ExtendedAddress address, AnalysisOptions options)
        : this(address, options, new TransitionList(), new TransitionList())
    {
    }

    public ExtendedAddress Address => address;

    /// <summary>The candidates as of the last <see cref="Refresh"/>, in time order.</summary>
    public IReadOnlyList<Candidate> Candidates => _candidates;

    /// <summary>The transitions that have this extended address in their changed set, as of the last <see cref="Refresh"/>.</summary>
    public IReadOnlyList<Transition> Transitions => own.All;

    public bool IsEmpty => own.All.Count + opposite.All.Count == 0;

    /// <summary>
    /// A candidate has more pairs than this. The robust method keeps some that are under the threshold, because a failed
    /// router's pairs are spread over its interfaces, and only their sum has to pass.
    /// </summary>
    public static int Floor(AnalysisOptions options) =>
        options.Method == Method.Paper ? options.Threshold : Math.Min(options.Threshold, Math.Max(3, options.Threshold / 2));

    /// <summary>The timelines that must hear of a transition.</summary>
    public static IEnumerable<ExtendedAddress> Concerned(Transition transition, AnalysisOptions options) =>
        options.Method == Method.Paper ? transition.ChangedSet : transition.ChangedSet.SelectMany(a => new[] { a, a.Opposite });

    /// <summary>Candidates that start at or after <paramref name="keepFrom"/> need the transitions that end at or after this time.</summary>
    public static DateTime NeededFrom(DateTime keepFrom, AnalysisOptions options) =>
        keepFrom - (options.Method == Method.Paper ? TimeSpan.Zero : Sequences.Max(BalanceTest.Lookback(options), Robust.PeakRadius));

    /// <summary>Adds a transition, or replaces the one with the same key.</summary>
    public void Put(Transition transition) => Edit(transition, present: true);

    /// <summary>Removes the transition with this key, if there is one.</summary>
    public void Remove(Transition transition) => Edit(transition, present: false);

    /// <summary>Works out again the candidates that the edits can have touched. True when any differ.</summary>
    public bool Refresh()
    {
        var edited = Sequences.Min(own.Commit(), opposite.Commit());
        if (_swept && edited == DateTime.MaxValue)
        {
            return false;
        }

        var from = _swept ? Sequences.Max(Touched(edited), _keepFrom) : _keepFrom;
        _swept = true;
        _weighed.RemoveAll(window => window.Start >= from);
        var fresh = own.All.Count <= Floor(options) ? []
            : options.Method == Method.Paper ? PaperCandidates.Find(address, own, from, options.Threshold)
            : FindRobust(from);

        var kept = _candidates.FirstWhere(candidate => candidate.Window.Start >= from);
        if (_candidates.Skip(kept).SequenceEqual(fresh))
        {
            return false;
        }

        _candidates.RemoveRange(kept, _candidates.Count - kept);
        _candidates.AddRange(fresh);
        return true;
    }

    /// <summary>
    /// Given that no transition starting before <paramref name="horizon"/> will be added, changed or removed, nor any ending before
    /// horizon + MaxGap, the candidates that start before the returned time are final. An empty timeline returns the latest possible.
    /// </summary>
    public DateTime SettledBefore(DateTime horizon) =>
        options.Method == Method.Paper
            ? PaperCandidates.OpenSince(own, horizon, options.Threshold)
            : Peaks.OpenSince(own, horizon, Floor(options)) - Robust.PeakRadius;

    /// <summary>Drops the candidates that start before <paramref name="keepFrom"/>, and the transitions that only those needed.</summary>
    public void Forget(DateTime keepFrom)
    {
        _keepFrom = Sequences.Max(_keepFrom, keepFrom);
        own.Forget(NeededFrom(_keepFrom, options));
        opposite.Forget(NeededFrom(_keepFrom, options));
        _candidates.RemoveAll(candidate => candidate.Window.Start < _keepFrom);
        _weighed.RemoveAll(window => window.Start < _keepFrom);
    }

    /// <summary>Every moment at which pairs moved here together, whatever its size, with what phase 2 made of it.</summary>
    public IEnumerable<Moment> Moments()
    {
        var accepted = _candidates.Select(candidate => candidate.Window).ToHashSet();
        var peaks = options.Method == Method.Paper
            ? PaperCandidates.Find(address, own, _keepFrom, 0).Select(c => new Peak(c.Window, c.Impact, 0, default))
            : Peaks.Find(own, opposite, _keepFrom, Floor(options))
                .Concat(Peaks.Find(own, opposite, _keepFrom, 0).Where(peak => peak.Size <= Floor(options)));
        return peaks.Select(peak => new Moment(
            address,
            peak.Window,
            peak.Size,
            peak.Against,
            peak.Size <= options.Threshold ? Verdict.TooFew
            : accepted.Contains(peak.Window) ? Verdict.Reported
            : BalanceTest.IsOneWay(peak) ? Verdict.UsualChurn
            : Verdict.Balanced));
    }

    private void Edit(Transition transition, bool present)
    {
        if (present && transition.Window.End < NeededFrom(_keepFrom, options))
        {
            return;
        }

        own.Edit(transition, present && transition.Changes(address));
        if (options.Method == Method.Robust)
        {
            opposite.Edit(transition, present && transition.Changes(address.Opposite));
        }
    }

    /// <summary>The earliest start of a candidate that can depend on transitions starting at or after the given time.</summary>
    private DateTime Touched(DateTime edited) =>
        _weighed.Where(window => window.End >= edited).Select(window => window.Start).Append(SettledBefore(edited)).Min();

    private List<Candidate> FindRobust(DateTime from)
    {
        var candidates = new List<Candidate>();
        foreach (var peak in Peaks.Find(own, opposite, from, Floor(options)).Where(BalanceTest.IsOneWay))
        {
            var (candidate, until) = BalanceTest.Weigh(address, peak, own, opposite, options);
            _weighed.Add(new Window(peak.Window.Start, until));
            if (candidate is not null)
            {
                candidates.Add(candidate);
            }
        }

        return candidates;
    }
}
