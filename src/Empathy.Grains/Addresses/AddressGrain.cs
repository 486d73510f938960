using Orleans.GrainDirectory;

namespace Empathy.Grains;

/// <summary>Finds one extended address's candidates. Only its range calls it.</summary>
[Alias("empathy.address")]
internal interface IAddressGrain : IGrainWithStringKey
{
    /// <summary>Null when the grain is empty or stale and the work does not start it afresh.</summary>
    [Alias("apply"), ResponseTimeout(Epoch.Timeout)]
    ValueTask<AddressOutcome?> Apply(AddressWork work);

    [Alias("release")]
    Task Release();
}

/// <param name="Stamp">One more than in the call before.</param>
/// <param name="Afresh">The grain's address, if it is to start empty.</param>
/// <param name="Own">What has happened on the address's side since the call before, or all that has happened.</param>
/// <param name="Opposite">The same for the other side.</param>
/// <param name="Question">What the range wants to know.</param>
[Immutable]
internal sealed record AddressWork(long Stamp, ExtendedAddress? Afresh, List<Edit>? Own, List<Edit>? Opposite, AddressQuestion Question);

/// <param name="KeepFrom">Candidates that start before this time are no longer needed.</param>
/// <param name="Horizon">If given, asks how far the candidates are settled.</param>
/// <param name="Explain">Asks for the moments.</param>
internal sealed record AddressQuestion(DateTime KeepFrom, DateTime? Horizon = null, bool Explain = false);

/// <param name="Candidates">All its candidates, or null if they are as before.</param>
/// <param name="Transitions">How many transitions it holds on its own side.</param>
/// <param name="SettledBefore">The candidates that start before this time are final.</param>
/// <param name="Moments">The moments, if asked for.</param>
[Immutable]
internal sealed record AddressOutcome(Candidate[]? Candidates, int Transitions, DateTime SettledBefore, Moment[] Moments);

[GrainType("address"), BesideOwnerPlacement, GrainDirectory(NoDirectory.Name), CollectionAgeLimit(Hours = 48)]
internal sealed class AddressGrain(ClusterSettings settings) : Grain, IAddressGrain
{
    private AddressTimeline? _timeline;
    private long _stamp;

    public ValueTask<AddressOutcome?> Apply(AddressWork work)
    {
        _timeline =
            work.Afresh is { } address ? new AddressTimeline(address, settings.Analysis) : work.Stamp == _stamp + 1 ? _timeline : null;
        _stamp = work.Stamp;
        return ValueTask.FromResult(_timeline is null ? null : Apply(_timeline, work));
    }

    public Task Release()
    {
        DeactivateOnIdle();
        return Task.CompletedTask;
    }

    private static AddressOutcome Apply(AddressTimeline timeline, AddressWork work)
    {
        timeline.Forget(work.Question.KeepFrom);
        return new AddressOutcome(
            timeline.Refresh(work.Own, work.Opposite) || work.Afresh is not null ? [.. timeline.Candidates] : null,
            timeline.Transitions.Count,
            work.Question.Horizon is { } horizon ? timeline.SettledBefore(horizon) : DateTime.MaxValue,
            work.Question.Explain ? [.. timeline.Moments()] : []);
    }
}

[RegisterConverter]
internal sealed class AddressWorkStays : StaysInSilo<AddressWork>;

[RegisterConverter]
internal sealed class AddressOutcomeStays : StaysInSilo<AddressOutcome>;
