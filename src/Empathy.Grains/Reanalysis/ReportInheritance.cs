namespace Empathy.Grains;

/// <summary>What a reanalysis takes over from the reports before it.</summary>
/// <param name="KeptBefore">The final reports that start before this time are kept. The reanalysis gives none that does.</param>
/// <param name="Records">The ledger to start from, in order of revision.</param>
/// <param name="Revision">The revision to go on from.</param>
internal sealed record ReportInheritance(DateTime KeptBefore, List<IncidentRecord> Records, long Revision)
{
    /// <summary>
    /// Every incident that is not kept starts as withdrawn. When the reanalysis finds it again, or finds another with its
    /// transitions, <see cref="IncidentReplacement"/> says so as it does for a provisional one. So links and open alerts follow it.
    /// </summary>
    public static async Task<ReportInheritance> From(Archive earlier, Generation generation, Documents documents)
    {
        var expired = new ExpiredReports(await StoredPartition.OpenAll(documents, generation));
        Dictionary<string, ulong[]> samples = [];
        await foreach (var report in earlier.FinalReports(documents, _ => true))
        {
            expired.Add(report);
            if (report is Incident incident)
            {
                samples[incident.Id] = IncidentReplacement.Sample(incident);
            }
        }

        var keptBefore = await expired.FindEnd();
        var revision = earlier.Incidents.Revision;
        List<IncidentRecord> unchanged = [];
        List<IncidentRecord> withdrawn = [];
        foreach (var record in earlier.Incidents.InOrder)
        {
            var summary = record.Update.Incident;
            if (summary is null || (summary.State == IncidentState.Final && summary.Head.Window.Start < keptBefore))
            {
                unchanged.Add(record.Unwatched());
                continue;
            }

            var update = record.Update with { Revision = ++revision, Incident = null };
            withdrawn.Add(record with { Update = update, Sample = samples.GetValueOrDefault(update.Id, record.Sample), AmendedAt = null });
        }

        return new ReportInheritance(keptBefore, [.. unchanged, .. withdrawn], revision);
    }
}
