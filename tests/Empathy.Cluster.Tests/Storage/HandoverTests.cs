using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging.Abstractions;

namespace Empathy.Cluster.Tests;

public class HandoverTests
{
    [Fact]
    public async Task A_listener_who_heard_the_last_words_of_another_coordinator_is_not_set_back()
    {
        await using var server = await LocalServer.Start();
        var other = await Archive.Open(
            server.Services.GetRequiredService<Documents>(), new ClusterSettings(), server.Services.GetRequiredService<Instruments>(),
            NullLogger.Instance);
        var found = Core.Analysis.Run(new TracerouteSet([.. Mesh.Rounds(1, 10), .. Mesh.Rounds(11, 5, Mesh.Detour)])).Incidents;
        await other.Record(new CorrelationResult(CorrelationState.Initial, [], [Assert.Single(found)], [], []), Progress.Initial);

        var page = await Wait.Retrying(() => server.Client.Coordinator.GetUpdates(other.Incidents.Revision));

        Assert.Equal((1, 0), (page.Revision, page.Updates.Count));
        Assert.Equal(found[0].Id, Assert.Single(await server.List()).Id);
    }

    [Fact]
    public async Task A_listener_from_another_store_goes_on_from_this_one()
    {
        await using var server = await LocalServer.Start();

        Assert.Equal(0, (await server.Client.Coordinator.GetUpdates(1000)).Revision);
    }
}
