using Microsoft.Extensions.Time.Testing;

namespace Empathy.Cluster.Tests;

public class HeapTrimmerTests
{
    private readonly FakeTimeProvider _time = new();

    [Fact]
    public async Task Growth_is_checked_in_the_background_and_only_waste_is_worth_a_pause()
    {
        var heap = new FakeHeap { Live = 0.5 };
        var trimmer = new HeapTrimmer(heap, isAlone: () => true, plannedSize: () => 0, _time);

        await trimmer.TrimIfDue();
        heap.Garbage = 0.01;
        await trimmer.TrimIfDue();
        Assert.Equal((1, 0), (heap.Collections, heap.Compactions));

        heap.Garbage = 0.025;
        await trimmer.TrimIfDue();
        Assert.Equal((2, 0), (heap.Collections, heap.Compactions));

        // Caches that were dropped would grow again, and so cause the next check.
        Assert.Equal(0, heap.CacheDrops);

        heap.Garbage = 0.025;
        await trimmer.TrimIfDue();
        Assert.Equal((3, 1, 1), (heap.Collections, heap.Compactions, heap.CacheDrops));
    }

    [Theory]
    [InlineData(0.08, 0)]
    [InlineData(0.11, 1)]
    public async Task A_large_heap_is_not_stopped_for_less_than_about_a_tenth_of_waste(double waste, int compactions)
    {
        var heap = new FakeHeap { Limit = 20_000_000_000, Live = 0.5, Garbage = 0.5 * waste };

        await new HeapTrimmer(heap, isAlone: () => true, plannedSize: () => 0, _time).TrimIfDue();

        Assert.Equal((1, compactions), (heap.Collections, heap.Compactions));
    }

    [Theory]
    [InlineData(0.15, 700_000_000, 0)]
    [InlineData(0.15, 600_000_000, 1)]
    [InlineData(0.2, 900_000_000, 1)]
    public async Task More_waste_is_allowed_in_memory_that_the_pairs_will_grow_into(double garbage, long plannedSize, int compactions)
    {
        var heap = new FakeHeap { Live = 0.5, Garbage = garbage };

        await new HeapTrimmer(heap, isAlone: () => true, () => plannedSize, _time).TrimIfDue();

        Assert.Equal((1, compactions), (heap.Collections, heap.Compactions));
    }

    [Theory]
    [InlineData(true, 2)]
    [InlineData(false, 1)]
    public async Task A_long_pause_is_followed_by_a_rest_and_is_not_repeated_beside_other_silos(bool isAlone, int compactions)
    {
        var heap = new FakeHeap { Live = 0.5, Garbage = 0.2, Pause = () => _time.Advance(TimeSpan.FromSeconds(4)) };
        var trimmer = new HeapTrimmer(heap, () => isAlone, plannedSize: () => 0, _time);

        await trimmer.TrimIfDue();
        heap.Garbage = 0.2;
        await trimmer.TrimIfDue();
        Assert.Equal(1, heap.Compactions);

        _time.Advance(TimeSpan.FromMinutes(5));
        await trimmer.TrimIfDue();
        Assert.Equal(compactions, heap.Compactions);
    }

    [Theory]
    [InlineData(1_000_000_000, 2)]
    [InlineData(20_000_000_000, 1)]
    public async Task A_small_heap_rests_for_less_time_than_a_large_one(long limit, int compactions)
    {
        var heap = new FakeHeap { Limit = limit, Live = 0.5, Garbage = 0.2, Pause = () => _time.Advance(TimeSpan.FromSeconds(1)) };
        var trimmer = new HeapTrimmer(heap, isAlone: () => true, plannedSize: () => 0, _time);

        await trimmer.TrimIfDue();
        heap.Garbage = 0.2;
        _time.Advance(TimeSpan.FromSeconds(4));
        await trimmer.TrimIfDue();

        Assert.Equal(compactions, heap.Compactions);
    }
}
