namespace Empathy.Grains;

/// <summary>The latest record of every incident id. In the order of their revisions they are the stream of updates.</summary>
internal sealed class IncidentLedger
{
    public const int PageSize = 500;

    private readonly Dictionary<string, IncidentRecord> _byId = [];
    private readonly Dictionary<string, IncidentRecord> _unsettled = [];

    // The update stream, sorted by revision. A record has one item for its update, and a second if it was amended. Outdated items are
    // removed in bulk, once the list is four times the number of records.
    private readonly List<StreamItem> _stream = [];
    private TaskCompletionSource _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public ReportList Listed { get; } = new();

    public long Revision { get; set; }

    public int Count => _byId.Count;

    public int ProvisionalCount => _unsettled.Values.Count(record => record.Update.Incident is not null);

    /// <summary>The provisional incidents, and the withdrawn ones that may yet turn out to have a successor.</summary>
    public IEnumerable<IncidentRecord> Unsettled => _unsettled.Values;

    public IEnumerable<IncidentRecord> InOrder =>
        _stream.Where(item => this[item.Id]?.Update.Revision == item.Revision).Select(item => _byId[item.Id]);

    /// <summary>Completes at the next change.</summary>
    public Task Changed => _changed.Task;

    public IncidentRecord? this[string id] => _byId.GetValueOrDefault(id);

    /// <summary>
    /// Follows the chain of successors to the current id. A successor always exists when it is recorded, so the chain has no loop.
    /// </summary>
    public string Follow(string id)
    {
        while (this[id]?.Update.Successor is { } successor)
        {
            id = successor;
        }

        return id;
    }

    /// <summary>The record, with the end of its chain as its successor.</summary>
    public IncidentRecord WithLastSuccessor(IncidentRecord record) =>
        record.Update.Successor is { } successor ? record with { Update = record.Update with { Successor = Follow(successor) } } : record;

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
        AddToStream(new StreamItem(revision, id));
        if (record.AmendedAt is { } amendedAt)
        {
            AddToStream(new StreamItem(amendedAt, id));
        }

        if (_stream.Count > _byId.Count * 4)
        {
            _stream.RemoveAll(IsOutdated);
        }
    }

    public void NotifyChanged()
    {
        _changed.SetResult();
        _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }

    public UpdatePage After(long revision)
    {
        var later = _stream.Skip(_stream.FirstWhere(item => item.Revision > revision));
        IncidentUpdate[] updates = [.. later.Select(UpdateAt).OfType<IncidentUpdate>().Take(PageSize)];
        return new UpdatePage(updates, updates.Length == PageSize ? updates[^1].Revision : Revision);
    }

    /// <summary>Stops looking for successors to the withdrawn incidents that ended before a time.</summary>
    public void StopSeekingSuccessors(DateTime endedBefore) =>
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

        _stream.RemoveAll(IsOutdated);
        Listed.RemoveAll(summary => gone.Contains(summary.Id));
    }

    /// <summary>
    /// Inserts in revision order, which is nearly always at the end. The exception is loading a checkpoint, where an amendment is read with
    /// its record, before updates with lower revisions.
    /// </summary>
    private void AddToStream(StreamItem item)
    {
        var index = _stream.FirstWhere(other => other.Revision >= item.Revision);
        if (index == _stream.Count || _stream[index] != item)
        {
            _stream.Insert(index, item);
        }

        Revision = Math.Max(Revision, item.Revision);
    }

    /// <summary>The update that subscribers get for a stream item. Null unless it is the latest item of its record.</summary>
    private IncidentUpdate? UpdateAt(StreamItem item) =>
        this[item.Id] is { } record && record.LatestRevision == item.Revision ? record.Update with { Revision = item.Revision } : null;

    private bool IsOutdated(StreamItem item) =>
        this[item.Id] is not { } record || (record.Update.Revision != item.Revision && record.AmendedAt != item.Revision);

    private readonly record struct StreamItem(long Revision, string Id);
}
