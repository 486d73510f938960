namespace Empathy.Cluster.Tests;

/// <summary>A heap whose contents the test sets, as shares of its limit.</summary>
internal sealed class FakeHeap : IHeap
{
    private int _collections;

    public double Live { get; set; }

    public double Garbage { get; set; }

    /// <summary>The free space between objects.</summary>
    public double Holes { get; set; }

    /// <summary>Is called in each compaction.</summary>
    public Action? Pause { get; init; }

    public int Compactions { get; private set; }

    public int Collections => _collections;

    public int CacheDrops { get; private set; }

    public long Limit { get; init; } = 1_000_000_000;

    public long Used => (long)(Limit * (Live + Garbage));

    public OldGeneration Old => new(Size: Used + (long)(Limit * Holes), Holes: (long)(Limit * Holes));

    public void DropCaches() => CacheDrops++;

    public void Compact()
    {
        Garbage = 0;
        Holes = 0;
        Compactions++;
        Pause?.Invoke();
    }

    public Task Collect()
    {
        Holes += Garbage;
        Garbage = 0;
        Interlocked.Increment(ref _collections);
        return Task.CompletedTask;
    }
}
