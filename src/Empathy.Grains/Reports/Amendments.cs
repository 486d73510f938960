namespace Empathy.Grains;

/// <summary>Amends final incidents. The only thing that can still change in one is its <see cref="Standing"/>.</summary>
internal static class Amendments
{
    /// <summary>A record for each final incident whose standing is not yet as given.</summary>
    /// <param name="ledger">What is known.</param>
    /// <param name="standings">By incident id.</param>
    /// <param name="revision">The highest revision in use. The new records get the next ones.</param>
    public static List<IncidentRecord> Of(IncidentLedger ledger, IReadOnlyDictionary<string, Standing> standings, long revision)
    {
        var changed = standings.Where(news => ledger[news.Key]?.Final is { } known && known.Standing != news.Value)
            .OrderBy(news => news.Key, StringComparer.Ordinal);
        return [.. changed.Select((news, index) => ledger[news.Key]!.With(news.Value) with { AmendedAt = revision + 1 + index })];
    }

    /// <summary>
    /// Sets <see cref="Incident.Over"/> for incidents from format version 1, where an incident was over once a recovery undid it. No new
    /// revision is used.
    /// </summary>
    public static void CloseRecovered(IncidentLedger ledger, IEnumerable<IncidentRecord> ofVersion1)
    {
        foreach (var recovery in ofVersion1.Select(record => record.Final))
        {
            if (recovery?.Recovers is { } id && ledger[id] is { Final.Over: null } undone && undone.Final.Kind.CanBeOver())
            {
                ledger.Add(undone.With(new Standing(recovery.Window.End, StillAffected: null)));
            }
        }
    }
}
