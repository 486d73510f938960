using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging.Abstractions;

namespace Empathy.Cluster.Tests;

/// <summary>Puts made-up reports into the store of a server that has no traceroutes, as if an earlier coordinator had formed them.</summary>
internal static class Planted
{
    public static CorrelationResult Nothing { get; } = new(CorrelationState.Initial, [], [], [], []);

    public static CorrelationResult Final(params Incident[] incidents) =>
        Nothing with { FinalIncidents = incidents, FinalEvents = Array.ConvertAll(incidents, MadeUp.EventOf) };

    public static CorrelationResult Provisional(params Incident[] incidents) =>
        Nothing with { ProvisionalIncidents = [.. incidents.Select(incident => incident with { State = IncidentState.Provisional })] };

    public static CorrelationResult Over(string id, DateTime? over) =>
        Nothing with { StandingOfEarlier = new Dictionary<string, Standing> { [id] = new(over, StillAffected: null) } };

    /// <summary>The server's archive as it is stored now.</summary>
    public static Task<Archive> OpenArchive(this LocalServer server, int checkpointAfter = 1000) => Archive.Open(
        server.Services.GetRequiredService<Documents>(), new ClusterSettings { CheckpointAfter = checkpointAfter },
        server.Services.GetRequiredService<Instruments>(), NullLogger.Instance);

    /// <summary>Records the results in turn, and waits until the running coordinator has them.</summary>
    public static async Task Plant(this LocalServer server, params CorrelationResult[] results)
    {
        var archive = await server.OpenArchive();
        foreach (var result in results)
        {
            await archive.Record(result, progress: null);
        }

        // A listener that is ahead of the coordinator makes it read the store again.
        await Wait.Retrying(() => server.Client.Coordinator.GetUpdates(archive.Incidents.Revision + 1));
    }
}
