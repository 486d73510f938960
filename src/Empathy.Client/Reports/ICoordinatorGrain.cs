namespace Empathy.Client;

/// <summary>Forms the incidents and lists them. There is one, with key 0.</summary>
[Alias("empathy.coordinator")]
public interface ICoordinatorGrain : IGrainWithIntegerKey
{
    /// <summary>A page of incidents.</summary>
    /// <exception cref="ArgumentException">The query cannot be understood.</exception>
    [Alias("incidents")]
    Task<ReportPage> ListIncidents(ReportQuery query);

    /// <summary>A page of events.</summary>
    /// <exception cref="ArgumentException">The query cannot be understood.</exception>
    [Alias("events")]
    Task<ReportPage> ListEvents(ReportQuery query);

    /// <summary>
    /// The latest update of each incident that changed after a revision, oldest first. If there is none, it waits briefly for one.
    /// A final incident changes when its <see cref="Incident.Over"/> is set, moved or withdrawn.
    /// </summary>
    [Alias("updates")]
    Task<UpdatePage> GetUpdates(long afterRevision);

    /// <summary>Counts, and how far the results are final.</summary>
    [Alias("status")]
    Task<ClusterStatus> GetStatus();

    /// <summary>Makes all results final. A traceroute that arrives afterwards with an earlier time is late.</summary>
    [Alias("flush"), ResponseTimeout("00:10:00")]
    Task Flush();
}

/// <summary>Serves one event or incident. The key is its id.</summary>
[Alias("empathy.event")]
public interface IEventGrain : IGrainWithStringKey
{
    /// <summary>
    /// The whole report, or null if it is unknown or withdrawn. An incident that grew or was merged gives its successor.
    /// </summary>
    [Alias("report")]
    Task<WholeReport?> GetReport();
}
