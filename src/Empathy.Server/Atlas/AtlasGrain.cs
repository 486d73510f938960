using Orleans.Placement;

namespace Empathy.Server;

/// <summary>There is one, with key 0, so the measurements are followed once however many silos are told to.</summary>
[Alias("empathy.atlas")]
internal interface IAtlasGrain : IGrainWithIntegerKey
{
    [Alias("wake")]
    Task Wake();
}

/// <summary>Runs the feed for as long as it is active. It starts on the silo that wakes it, which is one that has the settings.</summary>
[GrainType("atlas"), PreferLocalPlacement]
internal sealed class AtlasGrain(AtlasFeed feed) : Grain, IAtlasGrain, IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private Task? _running;

    public Task Wake()
    {
        var stop = _stop.Token;
        _running ??= Task.Run(() => feed.Run(stop), stop);
        return Task.CompletedTask;
    }

    public void Dispose()
    {
        _stop.Cancel();
        _stop.Dispose();
    }
}
