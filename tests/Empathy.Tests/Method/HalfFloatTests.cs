namespace Empathy.Tests.Method;

public class HalfFloatTests
{
    [Fact]
    public void It_converts_as_the_casts_do_at_and_between_all_halves()
    {
        for (var bits = 0; bits <= ushort.MaxValue; bits++)
        {
            var half = BitConverter.UInt16BitsToHalf((ushort)bits);
            Assert.Equal((float)half, HalfFloat.Widen(half));

            var tie = ((float)half + (float)Half.BitIncrement(half)) / 2;
            foreach (var value in new[] { (float)half, tie, float.BitIncrement(tie), float.BitDecrement(tie), (float)half * 1e-9f })
            {
                Assert.Equal((Half)value, HalfFloat.Narrow(value));
            }
        }
    }
}
