using Orleans.GrainDirectory;

namespace Empathy.Grains;

/// <summary>
/// Finds the candidates of one extended address (phase 2 in docs/method.md): the times at which the most pairs are changing there. Only its
/// address range calls it.
/// </summary>
[Alias("empathy.address")]
internal interface IAddressGrain : IGrainWithStringKey
{
    /// <exception cref="OutOfStepException">The grain has lost its timeline.</exception>
    [Alias("refresh"), ResponseTimeout(Epoch.Timeout)]
    ValueTask<AddressOutcome> Refresh(AddressWork work);

    [Alias("release")]
    Task Release();
}

/// <param name="Sequence">Goes up by one with each call, so that the grain can detect a missed call.</param>
/// <param name="StartAs">Set on the first call only: the address for which the grain starts an empty timeline.</param>
/// <param name="Moves">The moves off and onto the address. The range keeps them, so that the grains of both sides share one copy.</param>
/// <param name="Edits">The edits on both sides since the call before. The moves among them have been applied.</param>
/// <param name="Question">What the range wants to know.</param>
[Immutable]
internal sealed record AddressWork(
    long Sequence, ExtendedAddress? StartAs, AddressMoves Moves, ReadOnlyMemory<MoveEdit> Edits, AddressQuestion Question);

/// <param name="KeepFrom">Candidates that start before this time are no longer needed.</param>
/// <param name="Sizes">The size of the mesh over time. The range passes the same instance until the sizes change.</param>
/// <param name="Horizon">
/// If given, no transition that starts before this time will change. The grain then reports up to when its candidates are final.
/// </param>
/// <param name="Explain">Asks for each <see cref="Moment"/> at the address: when pairs moved, and why that was or was not reported.</param>
internal sealed record AddressQuestion(DateTime KeepFrom, MeshSizes Sizes, DateTime? Horizon = null, bool Explain = false);

/// <param name="Candidates">All its candidates, or null if they are as before. One that has not changed is the same object.</param>
/// <param name="Moves">How many moves it holds on its own side.</param>
/// <param name="HasStreaks">Whether it holds any streak.</param>
/// <param name="SettledBefore">The candidates that start before this time are final.</param>
/// <param name="Moments">The moments, if asked for.</param>
[Immutable]
internal sealed record AddressOutcome(MoveCandidate[]? Candidates, int Moves, bool HasStreaks, DateTime SettledBefore, Moment[] Moments);

[GrainType(TypeName), BesideOwnerPlacement, GrainDirectory(NoDirectory.Name), CollectionAgeLimit(Hours = 48)]
internal sealed class AddressGrain(ClusterSettings settings) : Grain, IAddressGrain
{
    public const string TypeName = "address";

    private AddressTimeline? _timeline;
    private long _sequence;

    public ValueTask<AddressOutcome> Refresh(AddressWork work)
    {
        var timeline = TimelineFor(work);
        var question = work.Question;
        timeline.Forget(question.KeepFrom);
        var hasChanged = timeline.Refresh(work.Edits.Span, question.Sizes);
        return ValueTask.FromResult(new AddressOutcome(
            hasChanged ? [.. timeline.Candidates] : null,
            timeline.MoveCount,
            timeline.HasStreaks,
            question.Horizon is { } horizon ? timeline.SettledBefore(horizon) : DateTime.MaxValue,
            question.Explain ? timeline.Moments() : []));
    }

    public Task Release()
    {
        DeactivateOnIdle();
        return Task.CompletedTask;
    }

    private AddressTimeline TimelineFor(AddressWork work)
    {
        if (work.StartAs is { } address)
        {
            _timeline = new AddressTimeline(address, work.Moves, settings.Analysis);
        }
        else if (_timeline is null || work.Sequence != _sequence + 1)
        {
            throw new OutOfStepException("An address has lost its timeline.");
        }

        _sequence = work.Sequence;
        return _timeline;
    }
}

[RegisterConverter]
internal sealed class AddressWorkStays : StaysInSilo<AddressWork>;

[RegisterConverter]
internal sealed class AddressOutcomeStays : StaysInSilo<AddressOutcome>;
