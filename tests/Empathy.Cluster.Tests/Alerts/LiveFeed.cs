using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests.Alerts;

/// <summary>Sources that measure one destination every minute, starting half an hour ago unless told otherwise.</summary>
internal sealed class LiveFeed(TimeSpan? ago = null, string destination = "203.0.113.9")
{
    private readonly DateTime _start = TimeProvider.System.GetUtcNow().UtcDateTime - (ago ?? TimeSpan.FromMinutes(30));

    /// <summary>With no router to go through, the paths end at the first hop.</summary>
    public Traceroute[] Rounds(int first, int count, string? via = Mesh.Usual, int sources = 20, int firstSource = 0) =>
    [
        .. from round in Enumerable.Range(first, count)
           from i in Enumerable.Range(firstSource, sources)
           let whole = Mesh.One($"s{i}", _start.AddMinutes(round), via ?? "*", destination)
           select via is null ? whole with { Path = new TracePath(whole.Path[0]), Rtt = null } : whole,
    ];

    /// <summary>Waits until so many incidents are listed, and the receivers have been sent all that follows from them.</summary>
    public static async Task CaughtUp(LocalServer server, int incidents, params string[] receivers)
    {
        await Wait.Until(async () => (await server.Status()).Incidents == incidents);
        var revision = (await server.Status()).Revision;
        foreach (var receiver in receivers.Select(name => server.Services.GetRequiredService<IGrainFactory>().GetGrain<IReceiverGrain>(name)))
        {
            await Wait.Until(async () => await receiver.Check() is { Waiting: 0 } health && health.Revision >= revision);
        }
    }
}
