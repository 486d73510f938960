namespace Empathy.Grains;

/// <summary>
/// Locates each full final report. A report is in the log and in memory until the next checkpoint, and then in a pack: a stored document
/// with many reports.
/// </summary>
internal sealed class ReportIndex
{
    /// <summary>A pack is read whole to fetch one report, so it is closed at about this many transitions.</summary>
    private const int PackSize = 5_000;

    private const int LoggedPerGroup = 100;

    private readonly Dictionary<string, Report> _logged = [];
    private Dictionary<string, string> _packOf = [];

    /// <summary>How many transitions are in the reports that are in no pack yet.</summary>
    public long Logged { get; private set; }

    public string[] PackNames => [.. _packOf.Values.Distinct()];

    public static async Task<Report?> Fetch(Documents documents, string pack, string id) =>
        (await documents.Read(pack)).Reader is { } reader ? Array.Find(reader.List(reader.Report), report => report.Id == id) : null;

    /// <summary>The reports with the wanted ids, read one pack at a time.</summary>
    public async IAsyncEnumerable<Report> Read(Documents documents, Func<string, bool> isWanted)
    {
        foreach (var pack in _packOf.Where(place => isWanted(place.Key)).Select(place => place.Value).Distinct())
        {
            var reader = (await documents.Read(pack)).Reader ?? throw documents.Damaged(pack);
            foreach (var report in reader.List(reader.Report).Where(r => _packOf.GetValueOrDefault(r.Id) == pack && isWanted(r.Id)))
            {
                yield return report;
            }
        }

        foreach (var report in _logged.Values.Where(report => isWanted(report.Id)))
        {
            yield return report;
        }
    }

    /// <summary>The ids, in groups that are stored together.</summary>
    public IEnumerable<string[]> IdsByPlace() =>
        _packOf.GroupBy(place => place.Value, place => place.Key).Select(ids => ids.ToArray()).Concat(_logged.Keys.Chunk(LoggedPerGroup));

    /// <summary>Those of the reports that it holds. Safe to call while a checkpoint deletes expired packs.</summary>
    public async Task<List<Report>> Fetch(Documents documents, string[] ids)
    {
        List<Report> reports = [.. ids.Select(_logged.GetValueOrDefault).OfType<Report>()];
        foreach (var packed in ids.Where(_packOf.ContainsKey).ToLookup(id => _packOf[id]))
        {
            if ((await documents.Read(packed.Key)).Reader is { } reader)
            {
                reports.AddRange(reader.List(reader.Report).IntersectBy(packed, report => report.Id));
            }
            else if (packed.Any(Holds))
            {
                throw documents.Damaged(packed.Key);
            }
        }

        return reports;
    }

    public bool Holds(string id) => _logged.ContainsKey(id) || _packOf.ContainsKey(id);

    public ReportPlace? Locate(string id)
    {
        if (_logged.TryGetValue(id, out var report))
        {
            return new ReportPlace(id, new WholeReport(report, IncidentState.Final), null);
        }

        return _packOf.TryGetValue(id, out var pack) ? new ReportPlace(id, null, pack) : null;
    }

    public void Add(Report report)
    {
        _logged[report.Id] = report;
        Logged += report.Impact;
    }

    public void Restore(string id, string pack) => _packOf[id] = pack;

    /// <summary>
    /// Packs the logged reports, and leaves out those that are not to be kept. Nothing changes until <see cref="CompletePacking"/>.
    /// </summary>
    public (Dictionary<string, string> PackOf, List<(string Name, Func<Document> Pack)> Packs, string[] Expired) Pack(
        Journal journal, HashSet<string> kept)
    {
        var packOf = _packOf.Where(place => kept.Contains(place.Key)).ToDictionary();
        List<(string Name, Func<Document> Pack)> packs = [];
        List<Report> current = [];
        var size = PackSize;

        // By time, so that an incident shares its transitions with its events, and a pack expires all at once.
        foreach (var report in Report.InOrder(_logged.Values.Where(report => kept.Contains(report.Id))))
        {
            if (size >= PackSize)
            {
                // The writer runs later, so it must capture this pack's list and not the variable that is reassigned.
                List<Report> reports = [];
                current = reports;
                packs.Add((journal.NewName("pack"), CheckpointPlan.Deferred(writer => writer.List(reports, writer.Report))));
                size = 0;
            }

            current.Add(report);
            packOf[report.Id] = packs[^1].Name;
            size += report.Impact;
        }

        return (packOf, packs, [.. _packOf.Values.Except(packOf.Values)]);
    }

    public void CompletePacking(Dictionary<string, string> packOf)
    {
        _packOf = packOf;
        Logged = 0;
        _logged.Clear();
    }
}

/// <summary>A report itself, or the name of the pack that holds it.</summary>
[GenerateSerializer, Immutable, Alias("empathy.report-place")]
internal sealed record ReportPlace([property: Id(0)] string Id, [property: Id(1)] WholeReport? Report, [property: Id(2)] string? Pack);
