using Orleans.Storage;

namespace Empathy.Server;

/// <summary>One silo with SQLite.</summary>
internal static class SingleSilo
{
    public static void Configure(ISiloBuilder silo, ServerOptions options)
    {
        var cluster = options.Cluster;
        silo.UseLocalhostClustering(gatewayPort: cluster.GatewayPort ?? 0, serviceId: cluster.Id, clusterId: cluster.Id);

        // Nobody joins this silo, and its port would let any local user call grains without a key. Orleans has no option to close it, so
        // its listener is taken out. The port number remains only as a part of the silo's name.
        silo.Services.Remove(silo.Services.Single(service => service.ImplementationType?.Name == "SiloConnectionListener"));

        // There is no other silo to hand grains over to, so do not wait long for them to deactivate.
        silo.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(8));
        silo.Services.AddSingleton(_ => new DataFolder(options.Data));
        silo.Services.AddSingleton<IStoreCopier>(services => new SqliteCopier(services.GetRequiredService<DataFolder>().Database));
        silo.Services.AddKeyedSingleton<IGrainStorage>(
            Documents.Provider, (services, _) => new SqliteStorage(services.GetRequiredService<DataFolder>().Database));
    }
}
