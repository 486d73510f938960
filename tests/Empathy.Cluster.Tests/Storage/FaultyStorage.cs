using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging.Abstractions;
using Orleans.Storage;

namespace Empathy.Cluster.Tests;

/// <summary>Knows which documents are in a real storage, and can die in the middle of a change.</summary>
internal sealed class FaultyStorage(IServiceProvider services)
    : StorageDecorator(services.GetRequiredKeyedService<IGrainStorage>(Documents.Provider))
{
    private int _changesLeft = int.MaxValue;

    public Documents Documents => new(this, services.GetRequiredService<Instruments>(), NullLogger<Documents>.Instance);

    public ConcurrentDictionary<GrainId, bool> Names { get; } = [];

    /// <summary>The change with this number, counting from now, is carried out but fails. Later ones only fail.</summary>
    public void CrashAt(int change) => _changesLeft = change;

    public override Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) => Change(async () =>
    {
        await Real.WriteStateAsync(stateName, grainId, grainState);
        Names[grainId] = true;
    });

    public override Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) => Change(async () =>
    {
        await Real.ClearStateAsync(stateName, grainId, grainState);
        Names.TryRemove(grainId, out _);
    });

    private async Task Change(Func<Task> change)
    {
        var left = Interlocked.Decrement(ref _changesLeft);
        await (left >= 0 ? change() : Task.CompletedTask);
        if (left <= 0)
        {
            throw new IOException("The process has died.");
        }
    }
}
