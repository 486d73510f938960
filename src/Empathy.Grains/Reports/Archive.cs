using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.Logging;

namespace Empathy.Grains;

/// <summary>
/// The coordinator's durable state: the reports, and how far they are final. A change becomes visible only once it is stored, so no
/// subscriber sees something that a crash could undo. After loading, only <see cref="Record"/> and <see cref="Restore"/> change it, one at
/// a time and on the grain's scheduler. The steps that run on the thread pool only read.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A semaphore whose wait handle is never asked for has nothing to dispose.")]
internal sealed class Archive(Journal journal, ClusterSettings settings, Instruments instruments, ILogger logger)
{
    public const string JournalName = "coordinator";

    private readonly ReportIndex _index = new();
    private readonly SemaphoreSlim _turn = new(1);

    // While loading: the records that the first release wrote.
    private readonly List<IncidentRecord> _ofVersion1 = [];
    private Dictionary<string, Report> _provisional = [];
    private Dictionary<string, ReportSummary> _provisionalEvents = [];
    private DateTime _oldest = DateTime.MaxValue;

    // Reports that start before this time were copied from the previous generation. Null if there was no reanalysis, or the copy is
    // unfinished.
    private DateTime? _inheritedBefore;
    private RestoredPeriod? _restored;

    private enum Part
    {
        Progress,
        Incidents,
        Events,
        Places,
        Inherited,
        Restored,
    }

    public Progress Progress { get; private set; } = Progress.Initial;

    /// <summary>The final reports that end before this time are past their retention. The clock works it out, and it is not stored.</summary>
    public DateTime ExpireBefore { get; set; } = Traceroute.EarliestTime;

    public IncidentLedger Incidents { get; } = new();

    public ReportList Events { get; } = new();

    public string[] PackNames => _index.PackNames;

    private bool HasOutgrownLog =>
        journal.HasOutgrown(_index.Logged, Math.Max(settings.CheckpointAfter, (Incidents.Count + Events.Count) * 4L));

    public static async Task<Archive> Open(Documents documents, ClusterSettings settings, Instruments instruments, ILogger logger)
    {
        var archive = await Read(new Journal(documents, JournalName), settings, instruments, logger);
        if (archive._inheritedBefore is null && documents.Label?.Source is { } source)
        {
            var earlier = await Read(source.ReportJournal(documents), settings, instruments, logger);
            await archive.Inherit(earlier, await ReportInheritance.From(earlier, source, documents), documents);
        }

        await archive.FillInDestinations(documents);
        return archive;
    }

    /// <summary>Loads the archive of any generation, and writes nothing.</summary>
    public static async Task<Archive> Read(Journal journal, ClusterSettings settings, Instruments instruments, ILogger logger)
    {
        var archive = new Archive(journal, settings, instruments, logger);
        await journal.Open(archive.ReadPart, archive.Replay);
        Amendments.CloseRecovered(archive.Incidents, archive._ofVersion1);
        archive._ofVersion1.Clear();
        return archive;
    }

    /// <inheritdoc cref="ReportIndex.Read"/>
    public IAsyncEnumerable<Report> FinalReports(Documents documents, Func<string, bool> isWanted) => _index.Read(documents, isWanted);

    /// <summary>Null if the id is unknown, or its report is provisional and has not been worked out again since the recovery.</summary>
    public ReportPlace? Locate(string id, bool throwIfRebuilding = false)
    {
        id = Incidents.Follow(id);
        if (_index.Locate(id) is { } place)
        {
            return place;
        }

        if (_provisional.TryGetValue(id, out var report))
        {
            return new ReportPlace(id, new WholeReport(report, IncidentState.Provisional), null);
        }

        if (throwIfRebuilding && Incidents[id]?.Update.Incident is not null)
        {
            throw new OutOfStepException("The provisional incidents are being rebuilt.");
        }

        return null;
    }

    /// <summary>How a final incident stands, from the ledger. The stored report has only the value from when it became final.</summary>
    public Standing StandingOf(string id) => Incidents[id]?.Final?.Standing ?? default;

    public Task<bool> IsBehind() => journal.IsBehind();

    public Moment[] Attribute(Moment[] moments) =>
        Explanation.WithIncidents(moments, _provisional.Values.OfType<InferredEvent>(), _provisional.Values.OfType<Incident>());

    /// <summary>Takes the outcome of a correlation, with the progress that goes with its final reports if it has any.</summary>
    public Task Record(CorrelationResult result, Progress? progress) => InTurn(() => Write(_restored?.Trim(result, Incidents) ?? result, progress));

    /// <inheritdoc cref="ICoordinatorInside.Restore"/>
    public Task Restore(ReportBundle bundle) => InTurn(async () =>
    {
        var (reports, records, period) = bundle.NewTo(Incidents, _index.Holds);
        if (reports.Length + records.Length > 0)
        {
            var entry = new Entry(null, reports, records);
            await journal.Append(Pack(entry));
            Apply(entry);
            Incidents.NotifyChanged();
        }

        _restored = period ?? _restored;
        if (period is not null || HasOutgrownLog)
        {
            await Checkpoint(ExpireBefore);
        }
    });

    /// <inheritdoc cref="ICoordinatorInside.PlanExport"/>
    public ExportPlan PlanExport()
    {
        var notFinal = Incidents.InOrder.Where(record => record.Final is null).Select(record => record.Update.Id).Chunk(IncidentLedger.PageSize);
        var finalBefore = Sequences.Max(Progress.State.FinalBefore, Progress.State.FlushedAt);
        return new ExportPlan(Sequences.Max(finalBefore, _restored?.End ?? finalBefore), [.. _index.IdsByPlace(), .. notFinal]);
    }

    /// <inheritdoc cref="ICoordinatorInside.Export"/>
    public async Task<ReportBundle> Export(string[] ids, Documents documents)
    {
        IncidentRecord[] records = [.. ids.Select(id => Incidents[id]).OfType<IncidentRecord>().Select(Incidents.WithLastSuccessor)];
        Report[] provisional =
        [
            .. from record in records
               where record.Update.Incident?.State == IncidentState.Provisional
               select Locate(record.Update.Id, throwIfRebuilding: true)!.Report!.Report,
        ];
        return new ReportBundle([.. provisional, .. await _index.Fetch(documents, ids)], records);
    }

    private async Task InTurn(Func<Task> change)
    {
        await _turn.WaitAsync();
        try
        {
            await change();
        }
        finally
        {
            _turn.Release();
        }
    }

    private async Task Write(CorrelationResult result, Progress? progress)
    {
        var (entry, document, events) = await Task.Run(() =>
        {
            Incident[] incidents = [.. result.FinalIncidents.Concat(result.ProvisionalIncidents).Where(IsNew)];
            var records = IncidentReplacement.Revise(Incidents, incidents, IsAsRecorded, result.FinalEvents.Concat(result.ProvisionalEvents));
            records.AddRange(Amendments.Of(Incidents, result.StandingOfEarlier, Incidents.Revision + records.Count));
            var entry = new Entry(progress, [.. result.FinalEvents.Concat<Report>(result.FinalIncidents).Where(IsNew)], records);
            var events = result.ProvisionalEvents.Where(IsNew).ToDictionary(e => e.Id, ProvisionalSummary);
            var hasNothingToLog = progress is null && entry.Records.Count == 0;
            return (entry, hasNothingToLog ? null : Pack(entry), events);
        });
        if (document is not null)
        {
            await journal.Append(document);
        }

        ReplaceProvisionalEvents(events);
        Apply(entry);
        _provisional = result.ProvisionalEvents.Concat<Report>(result.ProvisionalIncidents).ToDictionary(report => report.Id);
        if (entry.Records.Count > 0)
        {
            instruments.CountFinal(entry.Final.OfType<Incident>());
            Incidents.NotifyChanged();
        }

        var hasExpired = ExpireBefore - _oldest > Compaction.Slack(settings.ReportRetention);
        if (document is not null && (HasOutgrownLog || hasExpired))
        {
            await TryCheckpoint();
        }
    }

    /// <summary>
    /// False for a report that is already final, or lies in the period copied from before a reanalysis. A flush can finalize a report that
    /// a later correlation finds again.
    /// </summary>
    private bool IsNew(Report report) => !_index.Holds(report.Id) && report.Window.Start >= (_inheritedBefore ?? DateTime.MinValue);

    private bool IsAsRecorded(Incident incident) => _provisional.GetValueOrDefault(incident.Id) is Incident last && incident.IsCopyOf(last);

    private ReportSummary ProvisionalSummary(InferredEvent inferred)
    {
        var isUnchanged = ReferenceEquals(_provisional.GetValueOrDefault(inferred.Id), inferred);
        return isUnchanged ? _provisionalEvents[inferred.Id] : ReportSummary.Of(inferred, IncidentState.Provisional);
    }

    private void ReplaceProvisionalEvents(Dictionary<string, ReportSummary> events)
    {
        foreach (var gone in _provisionalEvents.Values.Where(old => !ReferenceEquals(events.GetValueOrDefault(old.Id), old)))
        {
            Events.Remove(gone);
        }

        foreach (var added in events.Values.Where(now => !ReferenceEquals(_provisionalEvents.GetValueOrDefault(now.Id), now)))
        {
            Events.Add(added);
        }

        _provisionalEvents = events;
    }

    /// <summary>
    /// Copies the reports to keep from the previous generation. The last checkpoint marks this as done, and until then it is safe to
    /// repeat.
    /// </summary>
    private async Task Inherit(Archive earlier, ReportInheritance inheritance, Documents documents)
    {
        if (Incidents.Count == 0)
        {
            inheritance.Records.ForEach(Incidents.Add);
        }

        Incidents.Revision = inheritance.Revision;
        var missing = earlier.Events.Concat(earlier.Incidents.Listed)
            .Where(summary => summary.Head.Window.Start < inheritance.KeptBefore && !_index.Holds(summary.Id))
            .Select(summary => summary.Id)
            .ToHashSet();
        await foreach (var report in earlier.FinalReports(documents, missing.Contains))
        {
            Apply(new Entry(null, [report], []));
            if (HasOutgrownLog)
            {
                await Checkpoint(ExpireBefore);
            }
        }

        _inheritedBefore = inheritance.KeptBefore;
        await Checkpoint(ExpireBefore);
    }

    /// <summary>The summaries of format version 1 lack their destinations. The next checkpoint keeps what is found here.</summary>
    private async Task FillInDestinations(Documents documents)
    {
        var lacking = Events.Concat(Incidents.Listed).Where(summary => summary is { State: IncidentState.Final, Destinations: [] })
            .ToDictionary(summary => summary.Id);
        try
        {
            await foreach (var report in FinalReports(documents, lacking.ContainsKey))
            {
                var filled = lacking[report.Id] with { Destinations = report.DestinationsByPairs() };
                if (Incidents[report.Id] is { } record)
                {
                    Incidents.Add(record with { Update = record.Update with { Incident = filled } });
                }
                else
                {
                    Events.Remove(filled);
                    Events.Add(filled);
                }
            }
        }
        catch (StoreException e) when (e.IsDamage)
        {
            // It has been logged. The reports are still listed, and only a filter by destination misses some.
        }
    }

    private Document Pack(Entry entry) => Document.Pack(writer => entry.Write(writer, Progress));

    private void Replay(PackReader reader)
    {
        var entry = Entry.Read(reader, Progress);
        Apply(entry);
        NoteVersion(reader, entry.Records);
    }

    private void NoteVersion(PackReader reader, IEnumerable<IncidentRecord> records)
    {
        if (reader.Version == PackFormat.First)
        {
            _ofVersion1.AddRange(records);
        }
    }

    private void Apply(Entry entry)
    {
        Progress = entry.Progress ?? Progress;
        foreach (var report in entry.Final)
        {
            _index.Add(report);
            _oldest = Sequences.Min(_oldest, report.Window.End);
            if (report is InferredEvent)
            {
                Events.Add(ReportSummary.Of(report, IncidentState.Final));
            }
        }

        foreach (var record in entry.Records)
        {
            Incidents.Add(record);
        }

        Incidents.StopSeekingSuccessors(Progress.State.KeepFrom);
    }

    private async Task TryCheckpoint()
    {
        try
        {
            await Checkpoint(ExpireBefore);
        }
        catch (StoreException e)
        {
            Log.CheckpointFailed(logger, JournalName, e);
        }
    }

    private async Task Checkpoint(DateTime expiredBefore)
    {
        bool IsExpired(IncidentRecord record) => record.End < expiredBefore && record.Update.Incident?.State != IncidentState.Provisional;

        var packOf = await Task.Run(() => WriteCheckpoint(
            [.. Incidents.InOrder.Where(record => !IsExpired(record))],
            [.. Events.Where(e => e.State == IncidentState.Final && e.Head.Window.End >= expiredBefore)]));
        _index.CompletePacking(packOf);
        Incidents.RemoveAll(IsExpired);
        Events.RemoveAll(e => e.State == IncidentState.Final && e.Head.Window.End < expiredBefore);
        _oldest = Events.Concat(Incidents.Listed).Where(r => r.State == IncidentState.Final)
            .Min(r => (DateTime?)r.Head.Window.End) ?? DateTime.MaxValue;
        await journal.Sweep();
    }

    private async Task<Dictionary<string, string>> WriteCheckpoint(IncidentRecord[] incidents, ReportSummary[] events)
    {
        var (packOf, packs, expired) =
            _index.Pack(journal, [.. incidents.Select(record => record.Update.Id), .. events.Select(e => e.Id)]);
        Func<Document>[] parts =
        [
            .. CheckpointPlan.Lists((int)Part.Progress, [Progress], (writer, progress) =>
            {
                progress.Write(writer, Progress.Initial);
                writer.Number(Incidents.Revision);
            }),
            .. CheckpointPlan.Lists((int)Part.Incidents, incidents, (writer, record) => record.Write(writer)),
            .. CheckpointPlan.Lists((int)Part.Events, events, (writer, summary) => summary.Write(writer)),
            .. CheckpointPlan.Lists((int)Part.Places, packOf, (writer, place) => Array.ForEach([place.Key, place.Value], writer.Text)),
            .. CheckpointPlan.Lists<DateTime>((int)Part.Inherited, _inheritedBefore is { } time ? [time] : [], (w, t) => w.Time(t)),
            .. CheckpointPlan.Lists<RestoredPeriod>((int)Part.Restored, _restored is null ? [] : [_restored], (w, period) => period.Write(w)),
        ];
        await journal.Checkpoint(journal.Next, new CheckpointPlan(parts, packs, expired));
        return packOf;
    }

    private void ReadPart(PackReader reader)
    {
        var part = (Part)reader.Number();
        for (var count = reader.Count(); count > 0; count--)
        {
            switch (part)
            {
                case Part.Progress:
                    Progress = Progress.Read(reader, Progress.Initial);
                    Incidents.Revision = reader.Number();
                    break;
                case Part.Incidents:
                    var record = IncidentRecord.Read(reader);
                    Incidents.Add(record);
                    NoteVersion(reader, [record]);
                    break;
                case Part.Events:
                    Events.Add(ReportSummary.Read(reader));
                    _oldest = Sequences.Min(_oldest, Events[^1].Head.Window.End);
                    break;
                case Part.Places:
                    _index.Restore(reader.Text(), reader.Text());
                    break;
                case Part.Inherited:
                    _inheritedBefore = reader.Time();
                    break;
                case Part.Restored:
                    _restored = RestoredPeriod.Read(reader);
                    break;
            }
        }
    }

    /// <summary>One write to the log. The final reports and the progress past them become durable together.</summary>
    private sealed record Entry(Progress? Progress, Report[] Final, IReadOnlyList<IncidentRecord> Records)
    {
        public static Entry Read(PackReader reader, Progress earlier) =>
            new(reader.Flag() ? Progress.Read(reader, earlier) : null, reader.List(reader.Report), reader.List(() => IncidentRecord.Read(reader)));

        public void Write(PackWriter writer, Progress earlier)
        {
            writer.Flag(Progress is not null);
            Progress?.Write(writer, earlier);
            writer.List(Final, writer.Report);
            writer.List(Records, record => record.Write(writer));
        }
    }
}
