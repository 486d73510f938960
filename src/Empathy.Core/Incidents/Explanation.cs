namespace Empathy.Core;

/// <summary>Connects what happened at an address with the incidents that came of it.</summary>
internal static class Explanation
{
    /// <summary>Puts the moments in time order, and names for each reported one the incident that holds most of its moves.</summary>
    public static Moment[] WithIncidents(IEnumerable<Moment> moments, IEnumerable<InferredEvent> events, IEnumerable<Incident> incidents)
    {
        var incidentOf = incidents.SelectMany(incident => incident.Events.Select(id => (id, incident.Id))).ToDictionary();
        var known = events.Where(e => incidentOf.ContainsKey(e.Id)).ToArray();
        return [.. moments
            .OrderBy(moment => moment.Window.Start).ThenBy(moment => moment.Address.Side).ThenBy(moment => moment.Address.Address)
            .Select(moment => moment.Verdict == Verdict.Reported && EventOf(moment, known) is { } e ? moment with { Incident = incidentOf[e.Id] } : moment)];
    }

    private static InferredEvent? EventOf(Moment moment, InferredEvent[] events) =>
        events.Where(e => e.Impact >= moment.Pairs)
            .Select(e => (Event: e, Moves: e.Transitions.Count(t => t.Window.Overlaps(moment.Window) && t.Changes(moment.Address))))
            .Where(e => e.Moves > 0)
            .OrderByDescending(e => e.Moves)
            .FirstOrDefault().Event;
}
