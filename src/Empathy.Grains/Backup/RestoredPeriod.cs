namespace Empathy.Grains;

/// <summary>
/// The time whose reports have come from a backup. The restored traceroutes are analysed for what the pairs learn from them. But they lack
/// their own past, and the method may have changed, so their reports could repeat the restored ones under other ids.
/// </summary>
/// <param name="End">The saved server's reports were final up to this time.</param>
/// <param name="Unfinished">The incidents that began earlier and could still grow. The analysis is to find these again.</param>
internal sealed record RestoredPeriod(DateTime End, UnfinishedIncident[] Unfinished)
{
    public static RestoredPeriod Read(PackReader reader) =>
        new(reader.Time(), reader.List(() => new UnfinishedIncident(reader.Window(), [.. reader.Addresses()])));

    public void Write(PackWriter writer)
    {
        writer.Time(End);
        writer.List(Unfinished, unfinished =>
        {
            writer.Window(unfinished.Extent);
            writer.Addresses(unfinished.Addresses);
        });
    }

    /// <summary>What a correlation adds to the restored reports in the ledger.</summary>
    public CorrelationResult Trim(CorrelationResult result, IncidentLedger ledger)
    {
        Incident[] Trim(Incident[] incidents) => [.. incidents.Where(incident => !Covers(incident)).Select(incident => ToldApart(incident, ledger))];

        // A restored incident that was still open ends when the analysis sees its twin end.
        var ends = result.FinalIncidents.Concat(result.ProvisionalIncidents).Select(incident => KeyValuePair.Create(incident.Id, incident.Standing))
            .Concat(result.StandingOfEarlier)
            .SelectMany(end => new[] { end, KeyValuePair.Create(IdOfSequel(end.Key), end.Value) })
            .Where(end => ledger[end.Key]?.Final is { } known && !(known.Over < End));
        return result with
        {
            FinalEvents = Array.FindAll(result.FinalEvents, inferred => !Covers(inferred)),
            ProvisionalEvents = Array.FindAll(result.ProvisionalEvents, inferred => !Covers(inferred)),
            FinalIncidents = Trim(result.FinalIncidents),
            ProvisionalIncidents = Trim(result.ProvisionalIncidents),
            StandingOfEarlier = ends.DistinctBy(end => end.Key).ToDictionary(),
        };
    }

    private static string IdOfSequel(string id) => $"i{StableHash.Of(id):x16}";

    /// <summary>True if the backup has the last word on this report.</summary>
    private bool Covers(Report report) =>
        report.Extent().End < End && !(report is Incident incident && Array.Exists(Unfinished, unfinished => unfinished.Resembles(incident)));

    /// <summary>
    /// An incident keeps its id when it comes again. If the backup has it as final, the longer one needs an id of its own to be reported.
    /// </summary>
    private Incident ToldApart(Incident incident, IncidentLedger ledger)
    {
        var hasComeAgain = ledger[incident.Id]?.Final is { } saved && saved.Window.Start < End && incident.Extent().End > saved.Extent().End;
        return hasComeAgain ? incident with { Id = IdOfSequel(incident.Id) } : incident;
    }
}

/// <summary>Enough of an incident to know it again, also under another id.</summary>
internal sealed record UnfinishedIncident(Window Extent, Address[] Addresses)
{
    public bool Resembles(Incident other) =>
        other.Extent() is var extent && extent.Start <= Extent.End && Extent.Start <= extent.End && other.Addresses.Any(Addresses.Contains);
}
