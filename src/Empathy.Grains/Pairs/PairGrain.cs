using Orleans.GrainDirectory;

namespace Empathy.Grains;

/// <summary>Detects one pair's transitions. The key is the pair's hash. Only its partition calls it.</summary>
[Alias("empathy.pair")]
internal interface IPairGrain : IGrainWithIntegerKey
{
    /// <summary>Null when the grain is empty or stale and was given no image.</summary>
    [Alias("observe")]
    ValueTask<PairOutcome?> Observe(PairWork work);

    [Alias("release")]
    Task Release();
}

/// <param name="Stamp">One more than in the call before.</param>
/// <param name="Image">What to start from, in place of what the grain holds.</param>
/// <param name="Traceroutes">The new traceroutes.</param>
/// <param name="SealBefore">No traceroute before this time will come after these.</param>
[Immutable]
internal sealed record PairWork(long Stamp, PairImage? Image, Traceroute[] Traceroutes, DateTime SealBefore);

[GrainType("pair"), BesideOwnerPlacement, GrainDirectory(NoDirectory.Name), CollectionAgeLimit(Hours = 4)]
internal sealed class PairGrain(ClusterSettings settings) : Grain, IPairGrain
{
    private PairImage? _image;
    private long _stamp;

    public ValueTask<PairOutcome?> Observe(PairWork work)
    {
        var outcome =
            (work.Image ?? (work.Stamp == _stamp + 1 ? _image : null))?.Observe(work.Traceroutes, work.SealBefore, settings.Analysis);
        (_image, _stamp) = (outcome?.Image, work.Stamp);
        return ValueTask.FromResult(outcome);
    }

    public Task Release()
    {
        DeactivateOnIdle();
        return Task.CompletedTask;
    }
}

[RegisterConverter]
internal sealed class PairWorkStays : StaysInSilo<PairWork>;

[RegisterConverter]
internal sealed class PairOutcomeStays : StaysInSilo<PairOutcome>;
