using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests;

internal static class Gauges
{
    /// <summary>Reads one of this server's gauges. Its /metrics would also show those of the other servers in this process.</summary>
    public static double? Gauge(this LocalServer server, string name)
    {
        var meters = server.Services.GetRequiredService<IMeterFactory>();
        double? value = null;
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Name == name && instrument.Meter.Scope == meters)
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<double>((_, measured, _, _) => value = measured);
        listener.SetMeasurementEventCallback<long>((_, measured, _, _) => value = measured);
        listener.Start();
        listener.RecordObservableInstruments();
        return value;
    }
}
