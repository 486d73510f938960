using System.Collections;

namespace Empathy.Grains;

/// <summary>Summaries in the order of all output: by start, then by id. Most changes are near the end, where they are cheap.</summary>
internal sealed class ReportList : IReadOnlyList<ReportSummary>
{
    private readonly List<ReportSummary> _items = [];

    public int Count => _items.Count;

    public ReportSummary this[int index] => _items[index];

    /// <summary>The index of the first summary that does not come before this start and id.</summary>
    public int IndexOf(DateTime start, string id) =>
        _items.FirstWhere(item => item.Head.Window.Start != start ? item.Head.Window.Start > start : string.CompareOrdinal(item.Id, id) >= 0);

    public void Add(ReportSummary summary) => _items.Insert(IndexOf(summary.Head.Window.Start, summary.Id), summary);

    public void Remove(ReportSummary summary) => _items.RemoveAt(IndexOf(summary.Head.Window.Start, summary.Id));

    public void RemoveAll(Predicate<ReportSummary> test) => _items.RemoveAll(test);

    public IEnumerator<ReportSummary> GetEnumerator() => _items.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
