namespace Empathy.Grains;

/// <summary>The latest record of every incident id. In the order of their revisions they are the stream of updates.</summary>
internal sealed class IncidentLedger
{
    public const int PageSize = 500;

    private readonly Dictionary<string, IncidentRecord> _byId = [];
    private readonly Dictionary<string, IncidentRecord> _unsettled = [];

    // Also holds records that have been replaced, until those are half of it.
    private readonly List<IncidentRecord> _byRevision = [];
    private TaskCompletionSource _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public ReportList Listed { get; } = new();

    public long Revision { get; set; }

    public int Count => _byId.Count;

    public int ProvisionalCount => _unsettled.Values.Count(record => record.Update.Incident is not null);

    /// <summary>The provisional incidents, and the withdrawn ones that may yet turn out to have a successor.</summary>
    public IEnumerable<IncidentRecord> Unsettled => _unsettled.Values;

    public IEnumerable<IncidentRecord> InOrder => _byRevision.Where(IsCurrent);

    /// <summary>Completes at the next change.</summary>
    public Task Changed => _changed.Task;

    public IncidentRecord? this[string id] => _byId.GetValueOrDefault(id);

    /// <summary>The id that stands for this one today. A successor was there when it was named, so the chain has no loop.</summary>
    public string Follow(string id)
    {
        while (this[id]?.Update.Successor is { } successor)
        {
            id = successor;
        }

        return id;
    }

    public void Add(IncidentRecord record)
    {
        var (revision, id, _, incident, _) = record.Update;
        if (this[id]?.Update.Incident is { } replaced)
        {
            Listed.Remove(replaced);
        }

        if (incident is not null)
        {
            Listed.Add(incident);
        }

        _unsettled.Remove(id);
        if (record.Sample.Length > 0)
        {
            _unsettled[id] = record;
        }

        _byId[id] = record;
        _byRevision.Add(record);
        if (_byRevision.Count > _byId.Count * 2)
        {
            _byRevision.RemoveAll(old => !IsCurrent(old));
        }

        Revision = Math.Max(Revision, revision);
    }

    public void Announce()
    {
        _changed.SetResult();
        _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }

    public UpdatePage After(long revision)
    {
        IncidentUpdate[] updates =
            [.. _byRevision.Skip(_byRevision.FirstWhere(r => r.Update.Revision > revision)).Where(IsCurrent).Take(PageSize).Select(r => r.Update)];
        return new UpdatePage(updates, updates.Length == PageSize ? updates[^1].Revision : Revision);
    }

    /// <summary>Stops looking for successors to the withdrawn incidents that ended before a time.</summary>
    public void GiveUp(DateTime endedBefore) =>
        _unsettled.Values.Where(record => record.Update.Incident is null && record.End < endedBefore).ToList()
            .ForEach(r => _unsettled.Remove(r.Update.Id));

    public void RemoveAll(Predicate<IncidentRecord> test)
    {
        var gone = _byId.Values.Where(record => test(record)).Select(record => record.Update.Id).ToHashSet();
        foreach (var id in gone)
        {
            _byId.Remove(id);
            _unsettled.Remove(id);
        }

        _byRevision.RemoveAll(record => !IsCurrent(record));
        Listed.RemoveAll(summary => gone.Contains(summary.Id));
    }

    private bool IsCurrent(IncidentRecord record) => ReferenceEquals(this[record.Update.Id], record);
}
