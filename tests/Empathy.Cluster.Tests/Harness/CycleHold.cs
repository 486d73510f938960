using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests;

/// <summary>
/// Lets a test put a whole batch between two cycles. A cycle in the middle of a batch reports what is in so far, such as part of an impact.
/// </summary>
internal sealed class CycleHold : IIncomingGrainCallFilter
{
    private volatile Hold? _hold;

    public void AddTo(IServiceCollection services) => services.AddSingleton<IIncomingGrainCallFilter>(this);

    /// <summary>Each cycle starts by publishing, so the one before is over once such a call waits.</summary>
    public Task Ingest(LocalServer server, IEnumerable<Traceroute> batch) =>
        Ingest(server, batch, call => call.MethodName == nameof(IPartitionGrain.Publish));

    /// <summary>Puts the batch into the first cycle of a scan instead, just after the moves have been published.</summary>
    public Task IngestDuringScan(LocalServer server, IEnumerable<Traceroute> batch) =>
        Ingest(server, batch, call => call.Grain is AddressRangeGrain && call.MethodName == nameof(IAddressRangeGrain.Refresh)
            && call.Request.GetArgument(2) is Scan);

    public async Task Invoke(IIncomingGrainCallContext context)
    {
        if (_hold is { } hold && hold.IsHeld(context))
        {
            hold.Reached.TrySetResult();
            await hold.Released.Task;
        }

        await context.Invoke();
    }

    private async Task Ingest(LocalServer server, IEnumerable<Traceroute> batch, Func<IIncomingGrainCallContext, bool> isHeld)
    {
        var hold = new Hold(isHeld);
        _hold = hold;
        try
        {
            await hold.Reached.Task.WaitAsync(Wait.Limit, Wait.Cancellation);
            await server.Ingest(batch);
        }
        finally
        {
            _hold = null;
            hold.Released.SetResult();
        }
    }

    private sealed record Hold(Func<IIncomingGrainCallContext, bool> IsHeld)
    {
        public TaskCompletionSource Reached { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public TaskCompletionSource Released { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
