namespace Empathy.Grains;

/// <summary>
/// Compares the incidents of a correlation with the ledger: which are new or different, which are gone, and what became of those.
/// </summary>
internal static class IncidentReplacement
{
    private const int SampleSize = 32;

    /// <summary>A source's last normal traceroutes can be held up together with those that show its outage.</summary>
    private const int RoundsAroundSilence = 3;

    /// <summary>Returns the records to add to the ledger. New and changed incidents come before the ones that they replace.</summary>
    /// <param name="ledger">The records so far.</param>
    /// <param name="incidents">The provisional incidents, and those that have just become final.</param>
    /// <param name="isAsRecorded">A quick test that spares the comparison of an incident that is known to be unchanged.</param>
    /// <param name="events">The events of those incidents.</param>
    public static List<IncidentRecord> Revise(
        IncidentLedger ledger, Incident[] incidents, Func<Incident, bool> isAsRecorded, IEnumerable<InferredEvent> events)
    {
        var present = incidents.Select(incident => incident.Id).ToHashSet();
        var changed = incidents.Where(incident => !isAsRecorded(incident))
            .Select(incident => (Incident: incident, Summary: ReportSummary.Of(incident, incident.State)))
            .Where(now => !AreEqual(ledger[now.Incident.Id]?.Update.Incident, now.Summary)).ToArray();

        // An incident that was withdrawn earlier is looked at again only if some incident has changed, and so could be its successor.
        var gone = ledger.Unsettled
            .Where(record => !present.Contains(record.Update.Id))
            .Where(record => changed.Length > 0 || record.Update.Incident is not null)
            .OrderByDescending(record => record.Update.Incident?.Impact)
            .ThenBy(record => record.Update.Revision)
            .ToArray();
        var successors = Successors(gone, incidents, events);
        var predecessors = gone.Zip(successors).Where(link => link.Second is not null)
            .ToLookup(link => link.Second, link => link.First.Update);

        var revision = ledger.Revision;
        List<IncidentRecord> records = [];
        foreach (var (incident, summary) in changed)
        {
            var origin = ledger[incident.Id]?.Update is { Incident: not null } same ? same : predecessors[incident.Id].FirstOrDefault();
            var update = new IncidentUpdate(++revision, incident.Id, origin?.FirstId ?? incident.Id, summary, null);
            ulong[] sample = incident.State == IncidentState.Final ? [] : Sample(incident);
            records.Add(new IncidentRecord(update, incident.Window.End, sample));
        }

        foreach (var (record, successor) in gone.Zip(successors).Where(link => link.First.Update.Incident is not null || link.Second is not null))
        {
            var update = record.Update with { Revision = ++revision, Incident = null, Successor = successor };
            records.Add(record with { Update = update, Sample = successor is null ? record.Sample : [] });
        }

        return records;
    }

    /// <summary>Hashes of some of the incident's transitions, used to find the incident that replaces it.</summary>
    public static ulong[] Sample(Incident incident) => [.. incident.Transitions.Select(t => Hash(incident, t)).Order().Take(SampleSize)];

    /// <summary>
    /// For each record, the incident that holds most of its sampled transitions. A flapping one holds them in its events.
    /// </summary>
    private static string?[] Successors(IncidentRecord[] gone, Incident[] incidents, IEnumerable<InferredEvent> events)
    {
        if (gone.Length == 0)
        {
            return [];
        }

        var wanted = gone.SelectMany(record => record.Sample).ToHashSet();
        var eventsById = events.ToLookup(e => e.Id);
        var holders = incidents.SelectMany(incident => ClaimsOf(incident, eventsById)).Where(claim => wanted.Contains(claim.Hash))
            .Distinct().ToLookup(claim => claim.Hash);
        return Array.ConvertAll(gone, record => (string?)record.Sample.SelectMany(hash => holders[hash])
            .Where(claim => claim.Around?.Contains(record.End) ?? true).CountBy(claim => claim.Id)
            .OrderByDescending(count => count.Value).ThenBy(count => count.Key, StringComparer.Ordinal).FirstOrDefault().Key);
    }

    /// <summary>A silence has no traceroutes. It leads to the silence or outage that its pairs turn out to have had at about its time.</summary>
    private static IEnumerable<Claim> ClaimsOf(Incident incident, ILookup<string, InferredEvent> events)
    {
        foreach (var transition in incident.Transitions.Concat(incident.Events.SelectMany(id => events[id]).SelectMany(e => e.Transitions)))
        {
            if (incident.Kind != IncidentKind.Silence)
            {
                yield return new Claim(Hash(incident, transition), incident.Id, Around: null);
            }

            if (incident.Kind is IncidentKind.Silence or IncidentKind.Outage)
            {
                yield return new Claim(HashOfSilence(transition), incident.Id, transition.Window.Widen(transition.Window.Duration * RoundsAroundSilence));
            }
        }
    }

    /// <summary>
    /// Transitions hash differently in a slowdown or loss than in a change of path, so that one kind never replaces the other. Samples are
    /// stored, so this must not change.
    /// </summary>
    private static ulong Hash(Incident holder, Transition transition)
    {
        var hash = StableHash.Combine(transition.Pair.Tracked.Hash, (ulong)transition.Window.End.Ticks);
        return holder.Kind == IncidentKind.Silence ? HashOfSilence(transition) : holder.IsDegradation() ? ~hash : hash;
    }

    private static ulong HashOfSilence(Transition transition) => transition.Pair.Tracked.Hash;

    private static bool AreEqual(ReportSummary? known, ReportSummary summary)
    {
        using PackWriter before = new(), after = new();
        known?.Write(before);
        summary.Write(after);
        return before.Written.SequenceEqual(after.Written);
    }

    /// <summary>An incident's claim to succeed those whose sample has the hash and, if a time is given, that began then.</summary>
    private readonly record struct Claim(ulong Hash, string Id, Window? Around);
}
