namespace Empathy.Server;

internal static class AtlasSetup
{
    /// <exception cref="SettingsException">A setting is wrong.</exception>
    public static void AddAtlasFeed(this WebApplicationBuilder builder)
    {
        var settings = AtlasSettings.Read(builder.Configuration);
        if (settings.Measurements.Count > 0)
        {
            builder.Services.AddSingleton(settings).AddSingleton<AtlasFeed>().AddHostedService<AtlasService>();
        }
    }

    /// <summary>Keeps the feed's grain running.</summary>
    private sealed class AtlasService(IGrainFactory grains, GrainKeepAlive keepAlive) : BackgroundService
    {
        protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
            keepAlive.Run("the grain that follows RIPE Atlas", () => grains.GetGrain<IAtlasGrain>(0).Wake(), stoppingToken);
    }
}
