namespace Empathy.Grains;

/// <summary>
/// A numbered grain that moves when <see cref="Homes"/> deals it to another silo. It looks by itself, so that it also moves
/// when the rounds do not reach it, as when it is one of two activations.
/// </summary>
internal abstract class DealtGrain(Homes homes) : Grain
{
    /// <summary>Silos learn of a change one by one. A grain that has just been placed waits for them to agree.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);

    protected Homes Homes => homes;

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        this.RegisterGrainTimer(MoveIfElsewhere, new GrainTimerCreationOptions(Patience, Interval) { Interleave = true });
        return Task.CompletedTask;
    }

    private Task MoveIfElsewhere()
    {
        if (homes.IsElsewhere(this.GetPrimaryKeyLong()))
        {
            // Were it only deactivated, the next caller who remembers this silo would activate it here again, without any placement.
            MigrateOnIdle();
        }

        return Task.CompletedTask;
    }
}
