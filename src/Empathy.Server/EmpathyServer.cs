using Microsoft.AspNetCore.Hosting;

namespace Empathy.Server;

/// <summary>Puts together one silo with the HTTP API.</summary>
internal static class EmpathyServer
{
    public const string DefaultUrl = "http://127.0.0.1:8080";

    private static readonly Dictionary<string, string?> Defaults = new()
    {
        ["Logging:LogLevel:Default"] = "Warning",
        ["Logging:LogLevel:Empathy"] = "Information",
        ["Logging:LogLevel:Orleans"] = "Error",
        ["Logging:LogLevel:Polly"] = "None",
        ["Logging:LogLevel:Orleans.Runtime.MembershipService.MembershipTableManager"] = "Warning",
    };

    /// <summary>Serves until cancelled, and then shuts down gracefully.</summary>
    /// <exception cref="SettingsException">A setting is wrong.</exception>
    /// <exception cref="StartException">The store or a port cannot be used.</exception>
    /// <exception cref="InvalidOperationException">The server stopped without being asked to.</exception>
    public static Task Run(
        IEnumerable<KeyValuePair<string, string?>> settings, string? settingsFile, Action<string> say, CancellationToken cancellation) =>
        Run(() => Build(settings, settingsFile), say, cancellation);

    /// <summary>Runs the server that the function builds.</summary>
    public static async Task Run(Func<WebApplication> build, Action<string> say, CancellationToken cancellation)
    {
        // Spare threads let queries and heartbeats run at once, instead of queuing behind ingest work.
        ThreadPool.SetMinThreads(Environment.ProcessorCount + 4, 1);
        await using var app = await Start(build, cancellation);
        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(cancellation, app.Lifetime.ApplicationStopping);
        var options = app.Services.GetRequiredService<ServerOptions>();
        var store = options.Storage.IsAzure ? $"in the Azure container '{options.Cluster.Id}'" : $"in {Path.GetFullPath(options.Data)}";
        var listeners = app.Services.GetRequiredService<Listeners>();
        var urls = app.Urls.Select(url => BindingAddress.Parse(url).Port == listeners.MetricsPort ? $"{url} (metrics)" : url);
        say($"Listening on {string.Join(" and ", urls)} with the data {store}. Ctrl+C stops the server.");
        if (AccessSetup.Warning(app.Services.GetRequiredService<AccessSettings>(), listeners) is { } warning)
        {
            say($"warning: {warning}");
        }

        await Task.Delay(Timeout.Infinite, stopping.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // The host stops by itself when a background service fails. A supervisor restarts it only if the process then fails too.
        var failure = cancellation.IsCancellationRequested ? null : WhyStopped(app);

        // A shutdown timeout loses nothing, because every acknowledged traceroute is already stored.
        await app.StopAsync(CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (failure is not null)
        {
            throw failure;
        }
    }

    /// <summary>Builds the server. The given settings override environment variables, which override the file.</summary>
    /// <exception cref="SettingsException">A setting is wrong.</exception>
    public static WebApplication Build(
        IEnumerable<KeyValuePair<string, string?>> settings, string? settingsFile = null, Action<IServiceCollection>? replaceServices = null)
    {
        // Not the default builder, which reads and watches whatever appsettings.json the current folder has.
        var builder = WebApplication.CreateEmptyBuilder(
            new() { ApplicationName = typeof(EmpathyServer).Assembly.GetName().Name, ContentRootPath = AppContext.BaseDirectory });
        var file = AddConfiguration(builder.Configuration, settings, settingsFile);
        var (options, cluster, store, listeners, access, tls) = SettingsReader.Read(builder.Configuration, file);

        builder.Logging.AddConfiguration(builder.Configuration.GetSection("Logging"));
        builder.AddTelemetry(options);
        builder.WebHost.UseKestrel((context, kestrel) =>
        {
            kestrel.Configure(context.Configuration.GetSection("Kestrel"), reloadOnChange: true);
            kestrel.AddServerHeader = false;
        });
        builder.UseOrleans(silo =>
        {
            (options.Storage.IsAzure ? AzureCluster.Configure : (Action<ISiloBuilder, ServerOptions>)SingleSilo.Configure)(silo, options);
            silo.AddEmpathyGrains(cluster);
            if (tls is not null)
            {
                silo.UseTls(connections => MutualTls.Configure(connections, tls));
            }
        });

        var services = builder.Services;
        services.AddSingleton(options);
        services.AddSingleton(store);
        services.AddSingleton<IHostLifetime, CallersLifetime>();
        services.AddSingleton<IHeap, RuntimeHeap>();
        services.AddSingleton<IFatalErrorHandler, FatalErrors>();
        services.AddSingleton(provider => new EmpathyClient(provider.GetRequiredService<IClusterClient>()));
        services.AddSingleton<GrainKeepAlive>();
        services.AddSingleton<Ingestion>().AddHostedService<RefusedQueueService>();
        services.AddSingleton<Queries>();
        services.AddReanalysis(options);
        services.AddSingleton<Readiness>().AddHostedService(provider => provider.GetRequiredService<Readiness>());
        services.AddAccess(access, listeners);
        services.AddApi(options.Limits);
        builder.AddAsnTable();
        builder.AddNames(options);
        services.AddSingleton<NoteStore>().AddSingleton<Notebook>();
        builder.AddAtlasFeed();
        builder.AddProbeFeed();
        services.AddPages();
        services.AddAlerts(builder.Configuration);
        if (options.Demo)
        {
            services.AddHostedService<DemoFeed>();
        }

        replaceServices?.Invoke(services);
        var app = builder.Build();
        tls?.LogFaults(app.Logger);
        app.UseStatusCodePages();
        app.UseMiddleware<Problems>();
        app.UseAccess();
        app.UseReanalysisGate();
        app.UseRateLimiter();
        app.MapApi();
        app.MapPages();
        app.Lifetime.ApplicationStarted.Register(() =>
        {
            PlainLogFormatter.Started = true;
            app.Services.GetRequiredService<Instruments>().Zero();
        });
        app.Lifetime.ApplicationStopping.Register(() => PlainLogFormatter.Stopping = true);
        return app;
    }

    private static InvalidOperationException WhyStopped(WebApplication app)
    {
        var cause = app.Services.GetServices<IHostedService>().OfType<BackgroundService>()
            .Select(service => service.ExecuteTask?.Exception?.GetBaseException())
            .FirstOrDefault(exception => exception is not null);
        return new InvalidOperationException($"The server has stopped after a failure. {cause?.Message ?? "Its log says why."}", cause);
    }

    private static async Task<WebApplication> Start(Func<WebApplication> build, CancellationToken cancellation)
    {
        WebApplication? app = null;
        try
        {
            app = build();
            await app.StartAsync(cancellation);
            return app;
        }
        catch (Exception e) when (e is not (SettingsException or InputException or OperationCanceledException))
        {
            if (app is not null)
            {
                using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(5));
                await app.StopAsync(patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                await app.DisposeAsync();
            }

            var cause = e is IOException ? e : e.GetBaseException();
            throw new StartException(cause is StoreException ? cause.Message : $"The server could not start: {cause.Message.Split('\n')[0]}");
        }
    }

    /// <summary>
    /// Adds all sources of settings to the configuration. Returns the file's settings alone, or null if there is no file.
    /// </summary>
    internal static IConfiguration? AddConfiguration(
        ConfigurationManager configuration, IEnumerable<KeyValuePair<string, string?>> settings, string? file)
    {
        configuration.AddInMemoryCollection(Defaults);
        IConfiguration? ofFile = null;
        try
        {
            if (file is not null)
            {
                using var json = File.OpenRead(file);
                ofFile = new ConfigurationBuilder().AddJsonStream(json).Build();
                configuration.AddInMemoryCollection(ofFile.AsEnumerable());
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or FormatException or System.Text.Json.JsonException)
        {
            throw new SettingsException($"Cannot read the settings in {file}: {e.Message}");
        }

        configuration.AddEnvironmentVariables("ASPNETCORE_").AddEnvironmentVariables().AddInMemoryCollection(settings);
        return ofFile;
    }

    /// <summary>Leaves Ctrl+C and SIGTERM to whoever runs the server.</summary>
    private sealed class CallersLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}

/// <summary>The server could not start, for a reason that the message gives in full.</summary>
internal sealed class StartException(string message) : Exception(message);
