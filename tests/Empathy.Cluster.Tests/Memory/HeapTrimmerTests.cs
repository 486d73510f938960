using Microsoft.Extensions.Time.Testing;

namespace Empathy.Cluster.Tests;

public class HeapTrimmerTests
{
    private readonly FakeTimeProvider _time = new();

    [Fact]
    public async Task Growth_is_checked_in_the_background_and_only_waste_is_worth_a_pause()
    {
        var heap = new FakeHeap { Live = 0.5 };
        var trimmer = new HeapTrimmer(heap, isAlone: () => true, _time);

        await trimmer.TrimIfDue();
        heap.Garbage = 0.05;
        await trimmer.TrimIfDue();
        Assert.Equal((1, 0), (heap.Collections, heap.Compactions));

        heap.Garbage = 0.1;
        await trimmer.TrimIfDue();
        Assert.Equal((2, 0), (heap.Collections, heap.Compactions));

        heap.Garbage = 0.1;
        await trimmer.TrimIfDue();
        Assert.Equal((3, 1), (heap.Collections, heap.Compactions));
    }

    [Theory]
    [InlineData(true, 2)]
    [InlineData(false, 1)]
    public async Task A_long_pause_is_followed_by_a_rest_and_is_not_repeated_beside_other_silos(bool isAlone, int compactions)
    {
        var heap = new FakeHeap { Live = 0.5, Garbage = 0.2, Pause = () => _time.Advance(TimeSpan.FromSeconds(4)) };
        var trimmer = new HeapTrimmer(heap, () => isAlone, _time);

        await trimmer.TrimIfDue();
        heap.Garbage = 0.2;
        await trimmer.TrimIfDue();
        Assert.Equal(1, heap.Compactions);

        _time.Advance(TimeSpan.FromMinutes(5));
        await trimmer.TrimIfDue();
        Assert.Equal(compactions, heap.Compactions);
    }
}
