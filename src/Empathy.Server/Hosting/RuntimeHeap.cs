using System.Runtime;

namespace Empathy.Server;

internal sealed class RuntimeHeap(TimeProvider time) : IHeap
{
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(10);

    public long Limit { get; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public long Used => GC.GetTotalMemory(forceFullCollection: false);

    public long Size => GC.GetGCMemoryInfo().HeapSizeBytes;

    public void Compact()
    {
        GCSettings.LargeObjectHeapCompactionMode = GCLargeObjectHeapCompactionMode.CompactOnce;
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: true, compacting: true);
    }

    /// <summary>
    /// Runs a background collection. A blocking one of a large heap would stall queries, and the other silos could declare this one dead.
    /// </summary>
    public async Task Collect()
    {
        // The readers' intern tables are only a cache, and refused input may have filled them.
        Interner.ForgetIdle();
        var before = LastFullCollection();
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: false);
        while (LastFullCollection() == before)
        {
            await Task.Delay(Poll, time).ConfigureAwait(false);
        }
    }

    private static long LastFullCollection() =>
        Math.Max(GC.GetGCMemoryInfo(GCKind.Background).Index, GC.GetGCMemoryInfo(GCKind.FullBlocking).Index);
}
