namespace Empathy.Server;

internal static class AtlasSetup
{
    /// <exception cref="SettingsException">A setting is wrong.</exception>
    public static void AddAtlasFeed(this WebApplicationBuilder builder)
    {
        var settings = AtlasSettings.Read(builder.Configuration);
        if (settings.Measurements.Count > 0)
        {
            builder.Services.AddSingleton(settings).AddSingleton<AtlasFeed>().AddHostedService<Waker>();
        }
    }

    /// <summary>Every silo keeps calling the grain, which brings it back wherever it was lost.</summary>
    private sealed class Waker(IGrainFactory grains, Readiness readiness, TimeProvider time) : BackgroundService
    {
        private static readonly TimeSpan Beat = TimeSpan.FromSeconds(2);

        protected override async Task ExecuteAsync(CancellationToken stoppingToken)
        {
            await readiness.Recovered.WaitAsync(stoppingToken);
            while (true)
            {
                // A call fails only while silos come and go, and the next one makes up for it.
                await grains.GetGrain<IAtlasGrain>(0).Wake().WaitAsync(stoppingToken)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                await Task.Delay(Beat, time, stoppingToken);
            }
        }
    }
}
