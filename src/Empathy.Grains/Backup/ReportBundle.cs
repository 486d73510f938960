namespace Empathy.Grains;

/// <summary>Some reports on their way into or out of a backup. Packed as a <see cref="Document"/>, it is part of the backup format.</summary>
/// <param name="Reports">Whole incidents and events.</param>
/// <param name="Records">The ledger's records of those incidents, and of ids that have been replaced or are to be.</param>
/// <param name="Period">Set in the last bundle of a backup.</param>
[Immutable, Alias("empathy.report-bundle")]
internal sealed record ReportBundle(Report[] Reports, IncidentRecord[] Records, RestoredPeriod? Period = null) : IPacked<ReportBundle>
{
    public static ReportBundle Read(PackReader reader) =>
        new(reader.List(reader.Report), reader.List(() => IncidentRecord.Read(reader)), reader.Flag() ? RestoredPeriod.Read(reader) : null);

    public void Write(PackWriter writer)
    {
        writer.List(Reports, writer.Report);
        writer.List(Records, record => record.Write(writer));
        writer.Flag(Period is not null);
        Period?.Write(writer);
    }

    /// <summary>
    /// The part that a store does not have yet, with that store's next revisions. What it has is never replaced, and no chain of successors
    /// gets a loop.
    /// </summary>
    public ReportBundle NewTo(IncidentLedger ledger, Func<string, bool> holdsReport)
    {
        var finalIds = Records.Where(record => record.Final is not null).Select(record => record.Update.Id).ToHashSet();
        bool IsListable(Report report) => report is InferredEvent || (finalIds.Contains(report.Id) && ledger[report.Id]?.Update.Incident is null);
        Report[] reports = [.. Reports.Where(report => !holdsReport(report.Id) && IsListable(report)).DistinctBy(report => report.Id)];

        var added = reports.Select(report => report.Id).ToHashSet();
        var replacedIds = Records.Where(record => record.Update.Successor is not null).Select(record => record.Update.Id).ToHashSet();
        bool IsNew(IncidentUpdate update) => update switch
        {
            { Incident: { } summary } => summary.Id == update.Id && added.Contains(update.Id),
            { Successor: { } successor } when replacedIds.Contains(ledger.Follow(successor)) => false,
            _ => ledger[update.Id] is null,
        };

        var records = Records.DistinctBy(record => record.Update.Id).Where(record => IsNew(record.Update)).Select(record => record.Unwatched())
            .Select((record, index) => record with { Update = record.Update with { Revision = ledger.Revision + 1 + index }, AmendedAt = null });
        return new ReportBundle(reports, [.. records], Period);
    }
}

[RegisterConverter]
internal sealed class ReportBundlePacker : Packer<ReportBundle>;
