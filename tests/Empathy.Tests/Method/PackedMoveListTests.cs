namespace Empathy.Tests.Method;

public class PackedMoveListTests
{
    private static readonly DateTime Start = new(2024, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    [Theory]
    [InlineData(TimeSpan.TicksPerSecond)]
    [InlineData(1_234_567)]
    public void It_holds_what_a_plain_list_would_through_edits_and_forgetting(long ticksPerStep)
    {
        var random = new Random(5);
        var packed = new PackedMoveList();
        var plain = new Dictionary<TransitionKey, Move>();
        DateTime At(long step) => Start.AddTicks(step * ticksPerStep);
        var largest = 0;
        for (var now = 200; now < 1500; now += 10)
        {
            var edits = Enumerable.Range(0, random.Next(120)).Select(_ => RandomEdit(random, now, At)).ToArray();
            foreach (var (move, _, isPresent) in edits)
            {
                plain.Remove(move.Key);
                if (isPresent)
                {
                    plain[move.Key] = move;
                }
            }

            // The line stands still for a while, during which edits from before it still come.
            var line = At((now / 100 * 100) - 150);
            packed.Apply(edits, (in _) => true);
            packed.Forget(line);
            plain = plain.Where(entry => entry.Key.End >= line).ToDictionary();

            Move[] expected = [.. plain.Values.OrderBy(move => move.Window.End).ThenBy(move => move.Pair)];
            var window = new Window(At(now - random.Next(20, 200)), At(now - random.Next(20)));
            Assert.Equal(expected, Enumerable.Range(0, packed.Count).Select(packed.MoveAt));
            Assert.Equal(expected.Where(move => move.Window.Overlaps(window)), packed.Overlapping(window));
            largest = Math.Max(largest, packed.Count);
        }

        Assert.True(largest > 500, "The list never had several blocks.");
    }

    /// <summary>Most are recent and short, and they often hit a key that is there.</summary>
    private static MoveEdit RandomEdit(Random random, int now, Func<long, DateTime> at)
    {
        var end = now - random.Next(random.Next(30) == 0 ? 200 : 15);
        var length = 1 + random.Next(random.Next(100) == 0 ? 150 : 5);
        var move = new Move(random.Next(12) * 1_000_000_007L, new Window(at(end - length), at(end)), (byte)random.Next(5), random.Next(2) == 0);
        return new MoveEdit(move, Side.Pre, IsPresent: random.Next(5) > 0);
    }
}
