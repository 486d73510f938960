namespace Empathy.Core;

/// <summary>The candidates and events of one physical event. It becomes an incident, or a part of a flapping one.</summary>
internal sealed class Change
{
    /// <summary>Takes the candidates largest first, and the events in the order of their candidates.</summary>
    public Change(IReadOnlyList<Candidate> candidates, IReadOnlyList<InferredEvent> events, DateTime reach)
    {
        Candidates = candidates;
        Events = events;
        Reach = reach;
        Transitions = candidates.Count == 1 && candidates[0].Stragglers.IsEmpty
            ? events[0].Transitions
            : Report.OnePerPair(candidates.SelectMany(c => c.Members).Concat(candidates.SelectMany(c => c.Stragglers)));
        Moves = new Moves(Transitions);
    }

    public IReadOnlyList<Candidate> Candidates { get; }

    public IReadOnlyList<InferredEvent> Events { get; }

    public IReadOnlyList<Transition> Transitions { get; }

    public Moves Moves { get; }

    /// <summary>No candidate that starts after this time can belong to this change or drop one of its events.</summary>
    public DateTime Reach { get; }

    /// <summary>The window of the largest event, which has the most traceroutes to narrow it.</summary>
    public Window Window => Events[0].Window;

    public string Id => $"i{Events[0].Id[1..]}";
}
