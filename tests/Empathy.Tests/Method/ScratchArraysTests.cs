namespace Empathy.Tests.Method;

public class ScratchArraysTests
{
    [Fact]
    public void A_large_array_is_lent_again_until_the_large_ones_are_forgotten()
    {
        var first = ScratchArrays.Rent<Item>(100_000);
        ScratchArrays.Return(first);
        var second = ScratchArrays.Rent<Item>(100_000);
        Assert.Same(first, second);

        ScratchArrays.Return(second);
        ScratchArrays.ForgetLarge();
        Assert.NotSame(first, ScratchArrays.Rent<Item>(100_000));
    }

    /// <summary>No other test uses the pool of this type.</summary>
    private readonly record struct Item(long A, long B, long C);
}
