using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Empathy.Grains;

/// <summary>Trims this silo's heap, and logs each change of its memory pressure.</summary>
internal sealed class MemoryMonitor(
    MemoryGuard guard, IHeap heap, PartitionAssignment assignment, TimeProvider time, ILogger<MemoryMonitor> logger) : BackgroundService
{
    private const int MiB = 1 << 20;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var logged = MemoryPressure.Normal;
        var trimmer = new HeapTrimmer(heap, isAlone: () => assignment.Active.Length <= 1, plannedSize: () => guard.PlannedSize, time);
        while (!stoppingToken.IsCancellationRequested)
        {
            await trimmer.TrimIfDue();

            // Asking keeps the pressure up to date also while nothing comes.
            await guard.HasRoomForPairs();
            await guard.IsFull();
            var pressure = guard.Pressure;
            if (pressure != logged)
            {
                LogChange(pressure);
                logged = pressure;
            }

            await Task.Delay(Interval, time, stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private void LogChange(MemoryPressure pressure)
    {
        var usedMiB = heap.Used / MiB;
        var limitMiB = heap.Limit / MiB;
        switch (pressure)
        {
            case MemoryPressure.Full:
                Log.MemoryFull(logger, guard.Pairs, usedMiB, limitMiB);
                break;
            case MemoryPressure.NearlyFull:
                Log.MemoryNearlyFull(logger, guard.Pairs, usedMiB, limitMiB);
                break;
            default:
                Log.MemoryFreed(logger);
                break;
        }
    }
}
