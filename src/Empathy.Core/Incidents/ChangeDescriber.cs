namespace Empathy.Core;

/// <summary>
/// Describes one change as an incident, with ranked suspects and a severity. It remembers the result for as long as the crossing counts
/// behind it stay the same.
/// </summary>
internal sealed class ChangeDescriber
{
    private readonly Change _change;
    private readonly Method _method;
    private readonly SuspectRanking? _ranking;
    private IReadOnlyDictionary<CrossingQuestion, Crossings>? _counts;
    private (Incident Incident, bool IsRecovery)? _described;

    public ChangeDescriber(Change change, AnalysisOptions options)
    {
        _change = change;
        _method = options.Method;
        Harm = options.Method == Method.Robust ? HarmIn(change, options) : null;
        _ranking = Harm is null ? new SuspectRanking(change, options.Method) : null;
    }

    public Change Change => _change;

    /// <summary>The harm that the change shows, if that is what it is. It is then not described here, but with its group.</summary>
    public Occurrence? Harm { get; }

    /// <summary>The crossing counts that the ranking and the severity need.</summary>
    public IEnumerable<CrossingQuestion> Questions =>
        _ranking?.Questions.Concat(SeverityRule.CensusFor(Slowed).Select(census => new CrossingQuestion(census, _change.Window.Middle))) ?? [];

    public bool HasCounts => _counts is not null;

    private Transition[] Slowed => field ??= _method == Method.Paper ? [] : [.. _change.Transitions.Where(SeverityRule.IsMuchSlower)];

    /// <param name="counts">Has an answer to each of the <see cref="Questions"/>.</param>
    public void SetCounts(IReadOnlyDictionary<CrossingQuestion, Crossings> counts)
    {
        if (_counts is { } old && Questions.Any(question => old[question] != counts[question]))
        {
            _described = null;
        }

        _counts = counts;
    }

    /// <summary>Call <see cref="SetCounts"/> first.</summary>
    public Incident Describe(bool isRecovery)
    {
        if (_described?.IsRecovery != isRecovery)
        {
            _described = (Build(isRecovery), isRecovery);
        }

        return _described.Value.Incident;
    }

    private static Occurrence? HarmIn(Change change, AnalysisOptions options)
    {
        if (change.Degradation is { } kind)
        {
            return Occurrence.Of(change, kind.ToSignal(), [.. change.Transitions]);
        }

        Transition[] lost = [.. change.Transitions.Where(transition => transition.LosesReach)];
        var isEnough = change.IsLargePart(lost.Length) && (options.IsAuto || lost.Length > options.Threshold);
        return isEnough ? Occurrence.Of(change, Signal.Reach, lost) : null;
    }

    private Incident Build(bool isRecovery)
    {
        var (type, suspects) = _ranking!.Rank(_counts!, isRecovery);
        var incident = new Incident
        {
            Id = _change.Id,
            Window = _change.Estimate,
            Type = type,
            Addresses = [.. suspects.Select(suspect => suspect.Address)],
            Transitions = _change.Transitions,
            Kind = _method == Method.Paper ? _change.Moves.Kind : IncidentKind.Reroute,
            State = IncidentState.Final,
            Suspects = suspects,
            Events = [.. _change.Events.Select(e => e.Id)],
        };
        return incident with { Severity = _method == Method.Paper ? SeverityRule.ByPathsAlone(incident) : SeverityOf(incident, isRecovery) };
    }

    /// <summary>One traceroute of a pair can be slow by chance, so the median of all must be much slower too.</summary>
    private Severity SeverityOf(Incident incident, bool isRecovery)
    {
        var isMuchSlower = !isRecovery && incident.RttBefore is { } before && incident.RttAfter >= HarmRules.MuchSlower.Above(before);
        if (isMuchSlower && SeverityRule.IsMajor(Slowed, census => _counts!.GetValueOrDefault(new CrossingQuestion(census, _change.Window.Middle)).Still))
        {
            return Severity.Major;
        }

        return SeverityRule.ByPathsAlone(incident) == Severity.Harmless ? Severity.Harmless : Severity.Minor;
    }
}
