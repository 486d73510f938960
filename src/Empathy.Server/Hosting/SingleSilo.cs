using Orleans.Storage;

namespace Empathy.Server;

/// <summary>One silo on loopback, with SQLite.</summary>
internal static class SingleSilo
{
    public static void Configure(ISiloBuilder silo, ServerOptions options)
    {
        // Nobody joins this silo, so any port will do, and two servers can run side by side.
        var cluster = options.Cluster;
        var siloPort = cluster.SiloPort ?? ReservePort(silo.Services);
        silo.UseLocalhostClustering(siloPort, cluster.GatewayPort ?? 0, serviceId: cluster.Id, clusterId: cluster.Id);

        // There is no other silo to hand grains over to, so do not wait long for them to deactivate.
        silo.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(8));
        silo.Services.AddSingleton(_ => new DataFolder(options.Data));
        silo.Services.AddSingleton<IStoreCopier>(services => new SqliteCopier(services.GetRequiredService<DataFolder>().Database));
        silo.Services.AddKeyedSingleton<IGrainStorage>(
            Documents.Provider, (services, _) => new SqliteStorage(services.GetRequiredService<DataFolder>().Database));
    }

    private static int ReservePort(IServiceCollection services)
    {
        var reservation = new PortReservation();
        services.AddHostedService(_ => reservation);
        return reservation.Port;
    }
}
