namespace Empathy.Server;

internal static class AlertSetup
{
    /// <exception cref="SettingsException">A setting is wrong.</exception>
    public static void AddAlerts(this IServiceCollection services, IConfiguration configuration) => services
        .AddSingleton(AlertSettingsReader.Read(configuration))
        .AddSingleton<WebhookSender>()
        .AddSingleton<IIncidentLookup, ClusterLookup>()
        .AddHostedService<ReceiverService>();

    private sealed class ClusterLookup(Queries queries, ReportDocuments documents) : IIncidentLookup
    {
        public async Task<Incident?> Find(string id) => (await queries.Report(id, CancellationToken.None))?.Report as Incident;

        public IncidentDocument DocumentOf(ReportSummary summary) => (IncidentDocument)documents.Of(summary);
    }

    /// <summary>Keeps each receiver's grain running.</summary>
    private sealed class ReceiverService : BackgroundService
    {
        private readonly IReadOnlyList<Receiver> _receivers;
        private readonly IGrainFactory _grains;
        private readonly GrainKeepAlive _keepAlive;

        /// <exception cref="SettingsException">A rule cannot be understood. Only the server knows whether it has an AS table.</exception>
        public ReceiverService(AlertSettings settings, AddressTestParser parser, IGrainFactory grains, GrainKeepAlive keepAlive)
        {
            (_receivers, _grains, _keepAlive) = (settings.Receivers, grains, keepAlive);
            foreach (var (receiver, rule) in settings.Receivers.SelectMany(receiver => receiver.Rules.Select(rule => (receiver, rule))))
            {
                try
                {
                    rule.Compile(parser);
                }
                catch (ArgumentException e)
                {
                    throw new SettingsException($"{AlertSettingsReader.Section}:Receivers:{receiver.Name}:Rules: {e.Message}");
                }
            }
        }

        protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
            Task.WhenAll(_receivers.Select(receiver => KeepAlive(receiver.Name, stoppingToken)));

        private Task KeepAlive(string name, CancellationToken cancellation) =>
            _keepAlive.Run($"the grain of the alert receiver {name}", () => _grains.GetGrain<IReceiverGrain>(name).Check(), cancellation);
    }
}
