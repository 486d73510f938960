namespace Empathy.Grains;

/// <summary>
/// Keeps a final report while it is in demand, so that the storage is not asked again. Only its standing can still change.
/// </summary>
[GrainType("event"), CollectionAgeLimit(Minutes = 2)]
internal sealed class EventGrain(Documents documents) : Grain, IEventGrain
{
    private WholeReport? _final;

    private ICoordinatorInside Coordinator => GrainFactory.GetGrain<ICoordinatorInside>(0);

    public async Task<WholeReport?> GetReport()
    {
        var whole = _final ?? await Load();
        if (whole is not { State: IncidentState.Final, Report: Incident incident } || !incident.Kind.CanBeOver())
        {
            return whole;
        }

        var (over, stillAffected) = await Coordinator.StandingOf(incident.Id);
        return whole with { Report = incident.With(new Standing(over, stillAffected)) };
    }

    private async Task<WholeReport?> Load()
    {
        var place = await Locate();
        var report = place?.Pack is { } pack ? await Fetch(place.Id, pack) : place?.Report;
        if (report is null)
        {
            DeactivateOnIdle();
        }

        _final = report?.State == IncidentState.Final ? report : null;
        return report;
    }

    private Task<ReportPlace?> Locate() => Coordinator.Locate(this.GetPrimaryKeyString());

    /// <summary>
    /// Reads a report from its pack. The coordinator stops referring to a pack before it deletes it, so a missing pack that it still refers
    /// to means damage.
    /// </summary>
    private async Task<WholeReport?> Fetch(string id, string pack)
    {
        if (await ReportIndex.Fetch(documents, pack, id) is { } stored)
        {
            return new WholeReport(stored, IncidentState.Final);
        }

        var isStillNamed = (await Locate())?.Pack == pack;
        return isStillNamed ? throw documents.Damaged(pack, $"It held the report {id}.") : null;
    }
}
