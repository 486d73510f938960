using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests;

/// <summary>
/// Lets a test put a whole batch between two cycles. A cycle in the middle of a batch reports what is in so far, such as part of an impact.
/// </summary>
internal sealed class CycleHold : IIncomingGrainCallFilter
{
    private volatile Hold? _hold;

    public void AddTo(IServiceCollection services) => services.AddSingleton<IIncomingGrainCallFilter>(this);

    public async Task Ingest(LocalServer server, IEnumerable<Traceroute> batch)
    {
        var hold = new Hold();
        _hold = hold;
        try
        {
            // Each cycle starts by publishing, so the one before is over once such a call waits.
            await hold.Reached.Task.WaitAsync(Wait.Limit, Wait.Cancellation);
            await server.Ingest(batch);
        }
        finally
        {
            _hold = null;
            hold.Released.SetResult();
        }
    }

    public async Task Invoke(IIncomingGrainCallContext context)
    {
        if (context.MethodName == nameof(IPartitionGrain.Publish) && _hold is { } hold)
        {
            hold.Reached.TrySetResult();
            await hold.Released.Task;
        }

        await context.Invoke();
    }

    private sealed class Hold
    {
        public TaskCompletionSource Reached { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public TaskCompletionSource Released { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
