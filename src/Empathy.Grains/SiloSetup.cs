using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Orleans.Configuration;
using Orleans.Runtime.GrainDirectory;
using Orleans.Runtime.Hosting;

namespace Empathy.Grains;

internal static class SiloSetup
{
    /// <summary>Adds what the grains need, apart from an <see cref="IHeap"/> and a grain storage named <see cref="Documents.Provider"/>.</summary>
    public static ISiloBuilder AddEmpathyGrains(this ISiloBuilder silo, ClusterSettings settings)
    {
        var services = silo.Services;
        services.TryAddSingleton(TimeProvider.System);
        services.TryAddSingleton<AddressTestParser>(ReportSearch.PrefixOrName);
        services.TryAddSingleton<NameLookup>((_, _) => null);
        services.AddSingleton(settings);
        services.AddSingleton<Instruments>();
        services.AddSingleton<Documents>();
        services.AddSingleton<StoredTraceroutes>();
        services.TryAddSingleton(new StoreRequest());
        services.AddSingleton<StoreLabel>();
        services.AddSingleton<ILifecycleParticipant<ISiloLifecycle>>(provider => provider.GetRequiredService<StoreLabel>());
        services.AddSingleton<GenerationEraser>();
        services.AddSingleton<PartitionAssignment>();
        services.AddSingleton<MemoryGuard>();
        services.AddSingleton(_ => new RefreshLimiter(Environment.ProcessorCount));
        services.AddHostedService<MemoryMonitor>();
        services.AddPlacementDirector<BalancedPlacement, BalancedDirector>();
        services.AddPlacementDirector<BesideOwnerPlacement, BesideOwnerDirector>();
        silo.AddGrainDirectory(NoDirectory.Name, (_, _) => new NoDirectory());
        services.AddSingleton<IGrainDirectoryCache, BesideOwnerCache>();
        services.Configure<GrainDirectoryOptions>(directory => directory.CachingStrategy = GrainDirectoryOptions.CachingStrategyType.Custom);

        // Orleans looks for slow calls by visiting every activation that was called lately, by default every 5 s.
        services.Configure<SiloMessagingOptions>(messaging => messaging.GrainWorkloadAnalysisPeriod = TimeSpan.FromSeconds(20));
        return silo;
    }
}
