namespace Empathy.Core;

/// <summary>One thing to report on, in the order in which incidents are built: a change that addresses found, or one pair's episode.</summary>
/// <param name="Time">When it is taken.</param>
/// <param name="Change">Null for an episode.</param>
/// <param name="Harm">Null for a change that hurts nobody. For a pair's gap, it is not yet known to be a silence.</param>
internal readonly record struct Evidence(DateTime Time, ChangeDescriber? Change, Occurrence? Harm);

/// <summary>
/// Turns changes and episodes into incidents, in time order. What hurts goes to the <see cref="HarmGrouping"/>, and what only moved goes to
/// the <see cref="FlapAndRecoveryTracker"/>.
/// </summary>
internal sealed class IncidentBuilder(CorrelationState state, Silences silences, AnalysisOptions options, Func<CrossingQuestion, Crossings> count)
{
    private readonly FlapAndRecoveryTracker _moves = new(state.Past, state.Flaps);
    private readonly HarmGrouping _harm = new(state.Harm, count);

    public IReadOnlyDictionary<string, DateTime> UndoneAt => _moves.UndoneAt();

    /// <summary>Adds the evidence, and returns the reports that nothing from <paramref name="until"/> on can change.</summary>
    public (List<InferredEvent> Events, List<Incident> Incidents) Add(ReadOnlySpan<Evidence> evidence, DateTime until)
    {
        List<InferredEvent> events = [];
        List<Incident> incidents = [];
        foreach (var (time, change, harm) in evidence)
        {
            CloseHarm(time, events, incidents);
            if (change is null)
            {
                Add(harm!);
            }
            else if (Add(change, harm, incidents))
            {
                events.AddRange(change.Change.Events);
            }
        }

        _moves.Close(until, incidents);
        CloseHarm(until, events, incidents);
        return (events, incidents);
    }

    /// <summary>The state from which to go on with the evidence at or after its <see cref="CorrelationState.FinalBefore"/>.</summary>
    public CorrelationState Save(CorrelationState next)
    {
        var (past, flaps) = _moves.Remembered(next.FinalBefore);
        return next with { Past = past, Flaps = flaps, Harm = _harm.Freeze() };
    }

    /// <summary>Returns true if the change's events are reported.</summary>
    private bool Add(ChangeDescriber describer, Occurrence? harm, List<Incident> incidents)
    {
        var change = describer.Change;
        if (options.Method == Method.Paper)
        {
            incidents.Add(describer.Describe(isRecovery: false));
            return true;
        }

        if (harm is not null)
        {
            Add(harm, harm.Signal == Signal.Reach ? change.Summary : null);
            return harm.Events.Count > 0;
        }

        // Where the paths of an outage end says little.
        var isWithinOutage = change.Transitions.Count(t => t.Reach == ReachChange.StillLost) * 2 >= change.Transitions.Count;
        return !isWithinOutage && _moves.Add(change, describer.Describe, incidents);
    }

    private void Add(Occurrence ofPair)
    {
        if (ofPair.Signal != Signal.Silence)
        {
            Add(ofPair, summary: null);
        }
        else if (!_moves.HasSilence(ofPair.Place, ofPair.Window.Start) && silences.Find(ofPair.Proof!, count) is var (silence, pairsInMesh))
        {
            Add(silence, summary: null).Counts.TryAdd(Census.Mesh, new Crossings(0, 0, pairsInMesh));
        }
    }

    private HarmGroup Add(Occurrence occurrence, PastChange? summary)
    {
        var group = _harm.Add(occurrence);
        if (group.Repeats is null ? HarmDescriber.IsReported(group, options) : group.Signal == Signal.Silence)
        {
            var repeats = _moves.AddHarm(PastChange.Of(occurrence, group, summary));
            group.Repeats ??= repeats;
        }

        return group;
    }

    private void CloseHarm(DateTime time, List<InferredEvent> events, List<Incident> incidents)
    {
        foreach (var group in _harm.Close(time).Where(group => group.Repeats is not null))
        {
            var (incident, ownEvent) = group.Description ??= new HarmDescriber(group).Describe();
            incidents.Add(incident);
            events.AddRange(ownEvent is null ? [] : [ownEvent]);
        }
    }
}
