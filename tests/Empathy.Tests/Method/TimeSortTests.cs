namespace Empathy.Tests.Method;

public class TimeSortTests
{
    private static readonly int[] Counts = [0, 1, 2, 24, 25, 100, 5000];

    [Fact]
    public void Evenly_spread_times_are_sorted() => AssertSorts(random => random.NextInt64(TimeSpan.TicksPerDay));

    [Fact]
    public void Equal_times_are_sorted() => AssertSorts(_ => Traceroute.EarliestTime.Ticks);

    [Fact]
    public void Times_in_a_few_rounds_are_sorted() =>
        AssertSorts(random => (random.Next(4) * TimeSpan.TicksPerHour) + (random.Next(10) * TimeSpan.TicksPerSecond));

    [Fact]
    public void Times_at_both_ends_of_the_calendar_are_sorted() =>
        AssertSorts(random => random.Next(2) == 0 ? random.Next(1000) : DateTime.MaxValue.Ticks - random.Next(1000));

    private static void AssertSorts(Func<Random, long> nextTick)
    {
        var random = new Random(1);
        foreach (var count in Counts)
        {
            var unsorted = Enumerable.Range(0, count).Select(_ => nextTick(random)).ToArray();
            var ticks = unsorted.ToArray();
            var places = Enumerable.Range(0, count).ToArray();

            TimeSort.Sort<int>(ticks, places);

            Assert.Equal(unsorted.Order(), ticks);
            Assert.Equal(ticks, places.Select(place => unsorted[place]));
            Assert.Equal(Enumerable.Range(0, count), places.Order());
        }
    }
}
