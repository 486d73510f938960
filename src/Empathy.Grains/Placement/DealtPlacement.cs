using Orleans.Placement;
using Orleans.Runtime.Placement;

namespace Empathy.Grains;

/// <summary>Puts a numbered grain where <see cref="Homes"/> deals it.</summary>
[GenerateSerializer, Immutable, Alias("empathy.dealt")]
internal sealed class DealtPlacement : PlacementStrategy;

[AttributeUsage(AttributeTargets.Class)]
internal sealed class DealtPlacementAttribute() : PlacementAttribute(new DealtPlacement());

internal sealed class DealtDirector(Homes homes) : IPlacementDirector
{
    public Task<SiloAddress> OnAddActivation(PlacementStrategy strategy, PlacementTarget target, IPlacementContext context) =>
        Task.FromResult(homes.Of(target.GrainIdentity.GetIntegerKey(), [.. context.GetCompatibleSilos(target).Order()]));
}
