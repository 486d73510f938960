using System.Runtime.CompilerServices;

namespace Empathy.Grains;

/// <summary>The ids that a backup is to hold, as of one moment.</summary>
/// <param name="FinalBefore">The reports were final up to this time.</param>
/// <param name="Bundles">The ids, in groups that are each cheap to read together.</param>
[GenerateSerializer, Immutable, Alias("empathy.export-plan")]
internal sealed record ExportPlan([property: Id(0)] DateTime FinalBefore, [property: Id(1)] string[][] Bundles);

/// <summary>Reads all reports for a backup, a bundle at a time, while the analysis goes on.</summary>
internal sealed class ReportExport(IGrainFactory grains, StoredTraceroutes stored)
{
    /// <summary>
    /// The final reports are saved whole. A provisional incident is left to the restored server to find again, unless its traceroutes have
    /// expired. It is then saved as it stands, as a final one.
    /// </summary>
    public async IAsyncEnumerable<ReportBundle> Read([EnumeratorCancellation] CancellationToken cancellation)
    {
        var coordinator = grains.GetGrain<ICoordinatorInside>(0);
        var plan = await coordinator.PlanExport().WaitAsync(cancellation);
        var expireBefore = (await grains.GetGrain<IClockGrain>(0).Read().WaitAsync(cancellation)).TraceroutesExpireBefore;
        List<UnfinishedIncident> unfinished = [];
        foreach (var ids in plan.Bundles)
        {
            var bundle = await coordinator.Export(ids).WaitAsync(cancellation);
            var reports = bundle.Reports.ToDictionary(report => report.Id);
            var records = bundle.Records.ToDictionary(record => record.Update.Id);
            foreach (var incident in bundle.Reports.OfType<Incident>().Where(incident => incident.State == IncidentState.Provisional))
            {
                var record = records[incident.Id];
                if (await HasLostItsStart(incident, expireBefore, cancellation))
                {
                    var final = incident with { State = IncidentState.Final };
                    reports[incident.Id] = final;
                    records[incident.Id] = record with { Update = record.Update with { Incident = ReportSummary.Of(final, final.State) }, Sample = [] };
                    continue;
                }

                // Its record keeps its sample, so the id comes to lead to the incident that has its transitions.
                reports.Remove(incident.Id);
                records[incident.Id] = record with { Update = record.Update with { Incident = null } };
                if (incident.Window.Start < plan.FinalBefore)
                {
                    unfinished.Add(new UnfinishedIncident(incident.Extent(), [.. incident.Addresses]));
                }
            }

            yield return new ReportBundle([.. reports.Values], [.. records.Values]);
        }

        yield return new ReportBundle([], [], new RestoredPeriod(plan.FinalBefore, [.. unfinished]));
    }

    private async Task<bool> HasLostItsStart(Incident incident, DateTime expireBefore, CancellationToken cancellation)
    {
        var first = incident.Transitions.MinBy(transition => transition.Window.Start)!;
        var time = Sequences.Min(first.Window.Start, incident.Window.Start);
        return time < expireBefore && !await stored.Read(first.Pair, time - first.Window.Duration, time, cancellation).AnyAsync(cancellation);
    }
}
