namespace Empathy.Server;

/// <summary>Keeps the coordinator running, which would otherwise wait for a query after its silo died, and knows whether it answers.</summary>
internal sealed class Readiness(IGrainFactory grains, IHostApplicationLifetime lifetime, TimeProvider time) : BackgroundService
{
    private static readonly TimeSpan WhileStarting = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan WhileRunning = TimeSpan.FromSeconds(1);

    /// <summary>Long enough for the coordinator to move to another silo.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(60);

    private readonly TaskCompletionSource _recovered = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long _answered;

    /// <summary>Completes when all that is stored has been recovered and analysed.</summary>
    public Task Recovered => _recovered.Task;

    public bool IsReady => Recovered.IsCompleted && time.GetElapsedTime(_answered) < Grace && !lifetime.ApplicationStopping.IsCancellationRequested;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var coordinator = grains.GetGrain<ICoordinatorInside>(0);
        while (!stoppingToken.IsCancellationRequested)
        {
            // A failure needs no word here: the coordinator logs why its rounds fail.
            var ready = coordinator.IsReady().WaitAsync(stoppingToken);
            await ((Task)ready).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _answered = ready.IsCompletedSuccessfully ? time.GetTimestamp() : _answered;
            if (ready.IsCompletedSuccessfully && await ready)
            {
                _recovered.TrySetResult();
            }

            await Task.Delay(Recovered.IsCompleted ? WhileRunning : WhileStarting, time, stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
