using Orleans.GrainDirectory;

namespace Empathy.Grains;

/// <summary>Detects one pair's transitions, and forwards them toward their addresses. The key is the pair's hash.</summary>
[Alias("empathy.pair")]
internal interface IPairGrain : IGrainWithIntegerKey
{
    /// <summary>Processes the traceroutes. Returns how many have a timestamp that the pair had no traceroute for.</summary>
    [Alias("observe")]
    ValueTask<int> Observe(PairWork work);

    [Alias("release")]
    Task Release();
}

/// <param name="Pair">The pair's state. Its partition keeps it, so that a checkpoint of a million pairs needs no grain call.</param>
/// <param name="Traceroutes">The new traceroutes.</param>
/// <param name="LateBefore">No traceroute before this time will come after these.</param>
/// <param name="Sink">Where the transitions go.</param>
[Immutable]
internal sealed record PairWork(TrackedPair Pair, ArraySegment<Traceroute> Traceroutes, DateTime LateBefore, TransitionSink Sink);

/// <summary>Only its partition calls it, from the same silo. Each call passes in the pair's state, so deactivation loses nothing.</summary>
[GrainType(TypeName), BesideOwnerPlacement, GrainDirectory(NoDirectory.Name), CollectionAgeLimit(Hours = 4)]
internal sealed class PairGrain : Grain, IPairGrain
{
    public const string TypeName = "pair";

    public ValueTask<int> Observe(PairWork work) => ValueTask.FromResult(work.Pair.Observe(work.Traceroutes, work.LateBefore, work.Sink));

    public Task Release()
    {
        DeactivateOnIdle();
        return Task.CompletedTask;
    }
}

[RegisterConverter]
internal sealed class PairWorkStays : StaysInSilo<PairWork>;
