namespace Empathy.Server;

/// <summary>Offers the traceroutes in the <see cref="IRefusedQueueGrain"/> again, at startup and then twice a minute.</summary>
internal sealed class RefusedQueueService(IGrainFactory grains, GrainKeepAlive keepAlive, TimeProvider time) : BackgroundService
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(30);

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        keepAlive.Run("the queue of refused traceroutes", () => ResendAndPause(stoppingToken), stoppingToken);

    private async Task ResendAndPause(CancellationToken cancellation)
    {
        // One page for each call, so that the feeds can add to the queue in between.
        long? page = 0;
        while (page is not null && !cancellation.IsCancellationRequested)
        {
            page = await grains.GetGrain<IRefusedQueueGrain>(0).Resend(page.Value);
        }

        await Task.Delay(Interval, time, cancellation);
    }
}
