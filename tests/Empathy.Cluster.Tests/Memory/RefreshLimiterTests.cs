namespace Empathy.Cluster.Tests;

public class RefreshLimiterTests
{
    private const int BusyAddress = 100 * RefreshLimiter.EditsPerCore;

    [Fact]
    public async Task Only_one_busy_address_for_each_core_is_refreshed_at_once()
    {
        using var limiter = new RefreshLimiter(cores: 2);
        var first = await limiter.WaitForTurn(BusyAddress);
        using var second = await limiter.WaitForTurn(BusyAddress);

        var waiting = limiter.WaitForTurn(BusyAddress).AsTask();
        Assert.False(waiting.IsCompleted);

        first.Dispose();
        using var third = await waiting;
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1_000)]
    public async Task Ordinary_addresses_do_not_wait_for_each_other(int edits)
    {
        using var limiter = new RefreshLimiter(cores: 1);

        var turns = Enumerable.Range(0, 48).Select(_ => limiter.WaitForTurn(edits).AsTask()).ToList();

        Assert.All(turns, turn => Assert.True(turn.IsCompletedSuccessfully));
        Array.ForEach(await Task.WhenAll(turns), turn => turn.Dispose());
    }
}
