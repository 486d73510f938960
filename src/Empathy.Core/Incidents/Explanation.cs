namespace Empathy.Core;

/// <summary>Connects what happened at an address with the incidents that came of it.</summary>
internal static class Explanation
{
    /// <summary>Gives each moment once, in time order. One is reported if an incident has at least half of its pairs.</summary>
    /// <param name="moments">What phase 2 made of the address. It finds many moves twice: as a crowd, and as streaks.</param>
    /// <param name="events">The events of the incidents.</param>
    /// <param name="incidents">The incidents.</param>
    /// <param name="changesOfReach">
    /// The moves at the address with which pairs were cut off or came back, if they are known. An outage keeps only each pair's latest.
    /// </param>
    public static Moment[] WithIncidents(
        IEnumerable<Moment> moments, IEnumerable<InferredEvent> events, IEnumerable<Incident> incidents, IEnumerable<Transition>? changesOfReach = null)
    {
        Moment[] all = [.. moments];
        Incident[] reported = [.. incidents];
        var held = MovesAt([.. all.Select(moment => moment.Address).Distinct()], events, reported);
        var heldKeys = held.Select(move => move.Transition.Key).ToHashSet();
        var ofOutages = DuringOutages((changesOfReach ?? []).Where(move => !heldKeys.Contains(move.Key)), reported);
        HeldMove[] byEnd = [.. held.Concat(ofOutages).OrderBy(move => move.Transition.Window.End)];
        var longest = byEnd.Select(move => move.Transition.Window.Duration).DefaultIfEmpty().Max();
        return
        [
            .. all.Select(moment => Attribute(moment, byEnd, longest))
                .GroupBy(moment => (moment.Address, moment.Degradation)).SelectMany(WithoutRepeats)
                .OrderBy(m => m.Window.Start).ThenBy(m => m.Address.Side).ThenBy(m => m.Address.Address),
        ];
    }

    /// <summary>A flapping incident keeps one transition per pair, and its events have the others.</summary>
    private static HeldMove[] MovesAt(ExtendedAddress[] addresses, IEnumerable<InferredEvent> events, Incident[] incidents)
    {
        bool IsAtAddress(Transition transition)
        {
            foreach (var address in addresses)
            {
                if (transition.Changes(address))
                {
                    return true;
                }
            }

            return false;
        }

        var eventsById = events.DistinctBy(e => e.Id).ToDictionary(e => e.Id);
        return
        [
            .. from incident in incidents
               let ofEvents = incident.Events.SelectMany(id => eventsById.GetValueOrDefault(id)?.Transitions ?? [])
               from transition in ofEvents.Concat(incident.Transitions).Where(IsAtAddress).Distinct()
               select new HeldMove(WithEarlierOccurrences(transition, incident), incident.Id, incident.Kind),
        ];
    }

    /// <summary>A slowdown or loss that came again keeps only each pair's latest onset, which then stands for all of them.</summary>
    private static Transition WithEarlierOccurrences(Transition transition, Incident incident) =>
        incident.LastBegan is not null && incident.Kind.IsDegradation() && incident.Window.Start < transition.Window.Start
            ? transition with { Window = transition.Window with { Start = incident.Window.Start } }
            : transition;

    /// <summary>Gives each move to the latest outage of its pair that had begun and was not over.</summary>
    private static IEnumerable<HeldMove> DuringOutages(IEnumerable<Transition> moves, Incident[] incidents)
    {
        var outagesOf = incidents.Where(incident => incident.Kind == IncidentKind.Outage)
            .SelectMany(outage => outage.Scope.Select(pair => (pair.Tracked, Outage: outage))).ToLookup(one => one.Tracked, one => one.Outage);
        return
            from move in outagesOf.Count == 0 ? [] : moves
            let outage = outagesOf[move.Pair.Tracked]
                .Where(outage => outage.Window.Start < move.Window.End && !(outage.Over <= move.Window.Start)).MaxBy(outage => outage.Window.Start)
            where outage is not null
            select new HeldMove(move, outage.Id, outage.Kind);
    }

    private static Moment Attribute(Moment moment, HeldMove[] byEnd, TimeSpan longest)
    {
        var (id, pairs) = byEnd.Skip(byEnd.FirstWhere(move => move.Transition.Window.End > moment.Window.Start))
            .TakeWhile(move => move.Transition.Window.End <= moment.Window.End + longest)
            .Where(move => move.IsPartOf(moment)).DistinctBy(move => (move.Incident, move.Transition.Pair))
            .CountBy(move => move.Incident).OrderByDescending(count => count.Value).ThenBy(count => count.Key, StringComparer.Ordinal)
            .FirstOrDefault();
        if (id is not null && (moment.Verdict == Verdict.Reported || 2 * pairs >= moment.Pairs))
        {
            return moment with { Verdict = Verdict.Reported, Incident = id };
        }

        // A candidate can pass phase 2 and still be too little for an incident.
        return moment.Verdict == Verdict.Reported ? moment with { Verdict = Verdict.UsualChurn } : moment;
    }

    /// <summary>Of the moments at one extended address that overlap and had the same outcome, keeps the one with the narrowest window.</summary>
    private static List<Moment> WithoutRepeats(IEnumerable<Moment> moments)
    {
        List<Moment> kept = [];
        var ofSameWindow = moments.GroupBy(moment => moment.Window)
            .Select(same => same.OrderBy(m => m.Incident is null).ThenByDescending(m => m.Pairs).ThenByDescending(m => m.Against).First());
        foreach (var ofOutcome in ofSameWindow.GroupBy(moment => moment.Incident))
        {
            // These do not overlap, so they are in the order of both their starts and their ends.
            List<Moment> apart = [];
            foreach (var moment in ofOutcome.OrderBy(m => m.Window.Duration).ThenBy(m => m.Window.Start))
            {
                var next = apart.FirstWhere(other => other.Window.End > moment.Window.Start);
                if (next == apart.Count || apart[next].Window.Start >= moment.Window.End)
                {
                    apart.Insert(next, moment);
                }
            }

            kept.AddRange(apart);
        }

        return kept;
    }

    private readonly record struct HeldMove(Transition Transition, string Incident, IncidentKind Kind)
    {
        /// <summary>For a move that ends after the moment's start. A pair that is cut off for a short time also seems to lose probes.</summary>
        public bool IsPartOf(Moment moment)
        {
            var isSameMove = Transition.Changes(moment.Address) && Transition.Degradation?.Kind == moment.Degradation;
            var isItsOutage = (Kind, moment.Degradation) is (IncidentKind.Outage, IncidentKind.Loss) && Transition.Pre.Contains(moment.Address.Address);
            return Transition.Window.Start < moment.Window.End && (isSameMove || isItsOutage);
        }
    }
}
