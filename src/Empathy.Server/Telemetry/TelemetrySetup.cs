using Microsoft.Extensions.Logging.Console;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace Empathy.Server;

internal static class TelemetrySetup
{
    /// <summary>
    /// Logs to standard error and metrics for /metrics. With an OTLP endpoint, both go there too, and so do sampled traces.
    /// </summary>
    public static void AddTelemetry(this WebApplicationBuilder builder, ServerOptions options)
    {
        builder.Logging.ClearProviders()
            .AddConsole(console =>
            {
                console.FormatterName ??= PlainLogFormatter.FormatterName;
                console.LogToStandardErrorThreshold = LogLevel.Trace;
            })
            .AddConsoleFormatter<PlainLogFormatter, ConsoleFormatterOptions>();

        var telemetry = builder.Services.AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService(builder.Configuration["OTEL_SERVICE_NAME"] ?? "empathy"))
            .WithMetrics(metrics => metrics
                .AddMeter(Instruments.Name, "Microsoft.AspNetCore.Hosting", "System.Runtime")
                .AddMeter(options.OrleansMetrics ? ["Microsoft.Orleans"] : [])
                .AddPrometheusExporter());
        if (!string.IsNullOrEmpty(builder.Configuration["OTEL_EXPORTER_OTLP_ENDPOINT"]))
        {
            telemetry.WithLogging(null, logs => logs.IncludeFormattedMessage = true)
                .WithTracing(traces => traces
                    .SetSampler(new ParentBasedSampler(new TraceIdRatioBasedSampler(options.TraceSampling)))
                    .AddAspNetCoreInstrumentation()
                    .AddSource(Instruments.Name))
                .UseOtlpExporter();
        }
    }
}
