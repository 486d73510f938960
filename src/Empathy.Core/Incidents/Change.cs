namespace Empathy.Core;

/// <summary>The candidates and events of one physical event. It becomes an incident, or a part of a flapping one.</summary>
/// <param name="candidates">The candidates. The first is the leading one, which gives the change its window.</param>
/// <param name="events">In the order of their candidates. None if the change is not above the threshold.</param>
/// <param name="span">Only candidates that start within this period, including its end, can affect this change.</param>
internal sealed class Change(IReadOnlyList<Candidate> candidates, IReadOnlyList<InferredEvent> events, Window span)
{
    public IReadOnlyList<Candidate> Candidates => candidates;

    public IReadOnlyList<InferredEvent> Events => events;

    public Window Span => span;

    /// <summary>All the candidates that the robust method merged into it, also those that <see cref="Candidates"/> leaves out.</summary>
    public IReadOnlyList<Candidate> Cause { get; init; } = [];

    /// <summary>Set by the first correlation that reports the change, so that later ones can reuse its work.</summary>
    public ChangeDescriber? Describer { get; set; }

    public PastChange Summary => field ??= PastChange.Of(this);

    /// <summary>Null for a change of paths.</summary>
    public IncidentKind? Degradation => candidates[0].Signal.Degradation();

    /// <summary>True when the mesh has so few pairs that unrelated failures often hit the same ones.</summary>
    public bool IsInSmallMesh { get; init; }

    public string Id => $"i{events[0].Id[1..]}";

    /// <summary>The window of the leading event. That event has the most traceroutes, which narrow its window.</summary>
    public Window Window => events[0].Window;

    /// <summary>The <see cref="Window"/>, widened to cover the pairs that converged a little earlier or later.</summary>
    public Window Estimate
    {
        get
        {
            var window = DoubtsOutliers && candidates[0].Signal == Signal.Move ? WithoutOutliers(Window, candidates[0]) : Window;
            return new Window(
                candidates[0].EarlyOrLate.Select(t => t.Window.End).Append(window.Start).Min(),
                candidates[0].EarlyOrLate.Select(t => t.Window.Start).Append(window.End).Max());
        }
    }

    /// <summary>Whether the <see cref="Estimate"/> ignores a few outlying pairs that would narrow it a lot.</summary>
    public bool DoubtsOutliers { get; init; }

    public IReadOnlyList<Transition> Transitions => field ??=
        candidates.All(c => c.EarlyOrLate.IsEmpty && c.Members.SequenceEqual(candidates[0].Members))
            ? events[0].Transitions
            : Report.OnePerPair(candidates.SelectMany(c => c.Members).Concat(candidates.SelectMany(c => c.EarlyOrLate)));

    public Moves Moves => field ??= new Moves(Transitions);

    /// <summary>True if it gives a large part of its pairs their reach back.</summary>
    public bool Restores => IsLargePart(Transitions.Count(transition => transition.Reach == ReachChange.Regained));

    /// <summary>
    /// True if so many of its pairs decide what it is: half, or a quarter if those are too many to be stray losses. A failure that cuts some
    /// pairs off and reroutes the rest is then one outage.
    /// </summary>
    public bool IsLargePart(int pairs) => 2 * pairs >= Transitions.Count || (pairs > 2 && pairs >= Robust.SharedPart * Transitions.Count);

    /// <summary>
    /// Widens a window that outliers have narrowed. One pair that changes a round later for an unrelated reason would shrink the window to
    /// its small overlap with the rest. So a bound is relaxed if the next pairs' bounds lie much further out than evenly spread
    /// measurements would explain.
    /// </summary>
    private static Window WithoutOutliers(Window window, Candidate candidate)
    {
        const int PairsPerOutlier = 16;
        const int Implausible = 10;

        var outliers = Math.Min(1 + (candidate.Impact / PairsPerOutlier), candidate.Impact - 1);
        var start = candidate.Members.Select(t => t.Window.Start).OrderDescending().ElementAt(outliers);
        var end = candidate.Members.Select(t => t.Window.End).Order().ElementAt(outliers);
        var plausible = Sequences.Max(window.Duration * Implausible, Candidate.RoundOf(candidate.Members) / 2);
        return new Window(window.Start - start > plausible ? start : window.Start, end - window.End > plausible ? end : window.End);
    }
}
