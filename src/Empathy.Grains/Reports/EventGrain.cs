namespace Empathy.Grains;

/// <summary>Keeps a final report while it is in demand, so that neither the coordinator nor the storage is asked again.</summary>
[GrainType("event"), CollectionAgeLimit(Minutes = 2)]
internal sealed class EventGrain(Documents documents) : Grain, IEventGrain
{
    private WholeReport? _final;

    public async Task<WholeReport?> GetReport()
    {
        if (_final is not null)
        {
            return _final;
        }

        var place = await GrainFactory.GetGrain<ICoordinatorInside>(0).Locate(this.GetPrimaryKeyString());
        var report = place?.Pack is { } pack && await Shelves.Fetch(documents, pack, place.Id) is { } stored
            ? new WholeReport(stored, IncidentState.Final)
            : place?.Report;
        if (report is null)
        {
            DeactivateOnIdle();
        }

        _final = report?.State == IncidentState.Final ? report : null;
        return report;
    }
}
