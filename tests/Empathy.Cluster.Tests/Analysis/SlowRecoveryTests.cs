using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Storage;

namespace Empathy.Cluster.Tests;

public class SlowRecoveryTests
{
    [Fact]
    public async Task While_a_partition_recovers_the_coordinator_makes_no_call_that_could_time_out()
    {
        var calls = new PartitionCalls();
        var release = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);

        // The log is also read before any grain runs, to see whether the store is new.
        Task Delay() => calls.Methods.IsEmpty ? Task.CompletedTask : release.Task;
        var starting = LocalServer.Start(services =>
        {
            services.AddSingleton<IIncomingGrainCallFilter>(calls);
            var create = services.Last(service => service.ServiceType == typeof(IGrainStorage)).KeyedImplementationFactory!;
            services.AddKeyedSingleton<IGrainStorage>(
                Documents.Provider, (provider, key) => new SlowLog((IGrainStorage)create(provider, key), Delay));
        });

        int Polls() => calls.Methods.Count(method => method == nameof(IPartitionGrain.WaitForRecovery));
        await Wait.Until(() => starting.IsCompleted || Polls() >= 3);
        var whileRecovering = calls.Methods.ToArray();
        release.SetResult();
        await using var server = await starting;

        Assert.Contains(nameof(IPartitionGrain.WaitForRecovery), whileRecovering);
        Assert.DoesNotContain(nameof(IPartitionGrain.Begin), whileRecovering);
        Assert.DoesNotContain(nameof(IPartitionGrain.AdvanceWatermark), whileRecovering);
        Assert.Contains(nameof(IPartitionGrain.Begin), calls.Methods);
        Assert.Null((await server.Status()).Failure);
    }

    /// <summary>Records the calls to the first partition.</summary>
    private sealed class PartitionCalls : IIncomingGrainCallFilter
    {
        public ConcurrentQueue<string> Methods { get; } = [];

        public Task Invoke(IIncomingGrainCallContext context)
        {
            if (context.Grain is PartitionGrain partition && partition.GetPrimaryKeyLong() == 0)
            {
                Methods.Enqueue(context.MethodName);
            }

            return context.Invoke();
        }
    }

    /// <summary>Holds up the reading of the first partition's log.</summary>
    private sealed class SlowLog(IGrainStorage real, Func<Task> delay) : StorageDecorator(real), IDisposable
    {
        public override async Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
        {
            if (grainId.ToString().Contains($"{PartitionLog.JournalName(0)}/log-", StringComparison.Ordinal))
            {
                await delay();
            }

            await Real.ReadStateAsync(stateName, grainId, grainState);
        }

        public void Dispose() => (Real as IDisposable)?.Dispose();
    }
}
