using Orleans.Storage;

namespace Empathy.Cluster.Tests;

/// <summary>Passes everything on to a real storage. A test overrides the calls that it disturbs.</summary>
internal abstract class StorageDecorator(IGrainStorage real) : IGrainStorage
{
    protected IGrainStorage Real => real;

    public virtual Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
        real.ReadStateAsync(stateName, grainId, grainState);

    public virtual Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
        real.WriteStateAsync(stateName, grainId, grainState);

    public virtual Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
        real.ClearStateAsync(stateName, grainId, grainState);
}
