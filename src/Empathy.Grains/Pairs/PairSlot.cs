namespace Empathy.Grains;

/// <summary>A partition's hold on one pair: the latest image, and the way to the pair's grain.</summary>
internal sealed class PairSlot(PairImage image)
{
    private IPairGrain? _grain;
    private long _stamp = Random.Shared.NextInt64();

    public PairImage Image { get; set; } = image;

    /// <summary>Has the pair's grain observe the traceroutes, and refills it first if it is new or has lost its memory.</summary>
    public async Task<PairOutcome> Observe(IGrainFactory grains, Traceroute[] traceroutes, DateTime sealBefore)
    {
        var outcome = _grain is null ? null : await _grain.Observe(new PairWork(++_stamp, null, traceroutes, sealBefore));
        _grain ??= grains.GetGrain<IPairGrain>((long)Image.Pair.Hash);
        return outcome ?? (await _grain.Observe(new PairWork(++_stamp, Image, traceroutes, sealBefore)))!;
    }

    /// <summary>Frees the grain's memory sooner than idling would.</summary>
    public Task Release() => _grain?.Release() ?? Task.CompletedTask;
}
