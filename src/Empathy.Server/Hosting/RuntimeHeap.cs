using System.Runtime;

namespace Empathy.Server;

internal sealed class RuntimeHeap(TimeProvider time) : IHeap
{
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(10);

    public long Limit { get; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public long Used => GC.GetTotalMemory(forceFullCollection: false);

    public OldGeneration Old
    {
        get
        {
            // The heap of large objects is listed after the oldest generation, and is collected with it.
            var generations = GC.GetGCMemoryInfo().GenerationInfo;
            var (small, large) = (generations[GC.MaxGeneration], generations[GC.MaxGeneration + 1]);
            return new(small.SizeAfterBytes + large.SizeAfterBytes, small.FragmentationAfterBytes + large.FragmentationAfterBytes);
        }
    }

    /// <summary>Refused input may have filled the readers' intern tables, and a recovery or a burst the pools of arrays.</summary>
    public void DropCaches()
    {
        Interner.ForgetIdle();
        ScratchArrays.ForgetLarge();
        DocumentBuffer.ForgetSpareChunks();
    }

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
