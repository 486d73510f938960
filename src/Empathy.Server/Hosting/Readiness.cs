namespace Empathy.Server;

/// <summary>
/// Keeps the coordinator running, which would otherwise wait for a query after its silo died, and knows whether it answers.
/// </summary>
internal sealed class Readiness(IGrainFactory grains, ClusterSettings settings, IHostApplicationLifetime lifetime, TimeProvider time)
    : BackgroundService
{
    private static readonly TimeSpan WhileStarting = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan WhileRunning = TimeSpan.FromSeconds(1);

    /// <summary>Long enough for the coordinator to move to another silo.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(60);

    private readonly TaskCompletionSource _recovered = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile bool _loaded;
    private long _answered;

    /// <summary>Completes when all that is stored has been recovered and analysed.</summary>
    public Task Recovered => _recovered.Task;

    /// <summary>True once the partitions and the stored reports are loaded. The addresses may still be being rebuilt.</summary>
    public bool IsReady => _loaded && time.GetElapsedTime(_answered) < Grace && !lifetime.ApplicationStopping.IsCancellationRequested;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (!stoppingToken.IsCancellationRequested)
        {
            // A failure needs no word here: the coordinator logs why its rounds fail.
            await Ask().WaitAsync(stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Delay(Recovered.IsCompleted ? WhileRunning : WhileStarting, time, stoppingToken)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task Ask()
    {
        var coordinator = grains.GetGrain<ICoordinatorInside>(0);
        var caughtUp = await coordinator.HasCaughtUp();
        var status = await coordinator.GetStatus();
        _answered = time.GetTimestamp();
        _loaded |= caughtUp || status.Silos.Sum(silo => silo.Partitions) == settings.Partitions;
        if (caughtUp)
        {
            _recovered.TrySetResult();
        }
    }
}
