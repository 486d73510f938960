using System.Text.Json;
using System.Text.Json.Serialization;

namespace Empathy.Server;

internal static class ApiSetup
{
    public static void AddApi(this IServiceCollection services, Limits limits)
    {
        services.AddRouting().AddProblemDetails();
        services.AddSingleton<ReportDocuments>().AddSingleton<PostRoute>().AddSingleton<TracerouteRoutes>().AddSingleton<StreamRoute>();
        services.AddSingleton<ReportRoutes>().AddSingleton<NoteRoutes>().AddSingleton<InventoryRoutes>();
        services.AddSingleton<TracerouteExport>().AddSingleton<ReportExport>().AddSingleton<BackupRoutes>();
        services.AddSingleton<RequestMemory>().AddConcurrencyLimits(limits);
        services.ConfigureHttpJsonOptions(json =>
        {
            json.SerializerOptions.DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull;
            json.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
            json.SerializerOptions.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.CamelCase));
            json.SerializerOptions.Converters.Add(new PathConverter());
        });
        services.AddOpenApi(OpenApiDocument.Describe);
    }

    public static void MapApi(this WebApplication app)
    {
        var v1 = app.MapGroup("/v1").ProducesProblem(StatusCodes.Status401Unauthorized).ProducesProblem(StatusCodes.Status403Forbidden)
            .ProducesProblem(StatusCodes.Status503ServiceUnavailable);
        app.Services.GetRequiredService<PostRoute>().Map(v1.MapGroup("").WithTags("Traceroutes"));
        app.Services.GetRequiredService<TracerouteRoutes>().Map(v1.MapGroup("").WithTags("Traceroutes"));
        app.Services.GetRequiredService<StreamRoute>().Map(v1.MapGroup("").WithTags("Reports").Requires(Rights.Read));
        app.Services.GetRequiredService<ReportRoutes>().Map(v1.MapGroup("").WithTags("Reports").Requires(Rights.Read));
        app.Services.GetRequiredService<InventoryRoutes>()
            .Map(v1.MapGroup("").WithTags("What is measured").Requires(Rights.Read).ProducesProblem(StatusCodes.Status400BadRequest));
        app.Services.GetRequiredService<NoteRoutes>().Map(v1.MapGroup("").WithTags("Mutes and acknowledgements"));
        app.Services.GetRequiredService<BackupRoutes>().Map(v1.MapGroup("").WithTags("Operations"));
        v1.MapGet("/status", (Queries queries, CancellationToken cancellation) => queries.Status(cancellation)).Requires(Rights.Read)
            .WithName("getStatus").WithTags("Operations").WithSummary("Counts, how far results are final, lag and silos.");

        var health = app.MapGroup("").Requires(new Need(Rights.None) { IsOnMetricsPort = true });
        health.MapGet("/healthz", () => "ok\n").WithName("getHealth").WithTags("Operations").WithSummary("The process is alive.");
        health.MapGet("/readyz", (Readiness readiness) => readiness.Obstacle is { } obstacle ? throw Problem.Unavailable(obstacle) : "ok\n")
            .WithName("getReadiness").WithTags("Operations").WithSummary("All that is stored has been loaded, and the analysis runs.")
            .ProducesProblem(StatusCodes.Status503ServiceUnavailable);
        app.MapPrometheusScrapingEndpoint().Requires(new Need(Rights.Read) { IsOnMetricsPort = true });
        app.MapOpenApi().Requires(Rights.Read);
    }
}
