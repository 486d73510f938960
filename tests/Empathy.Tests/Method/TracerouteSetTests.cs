namespace Empathy.Tests.Method;

public class TracerouteSetTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Of_each_pair_and_instant_the_same_traceroute_comes_back_whatever_the_order(int seed)
    {
        var random = new Random(seed);

        // Paths that differ only in the second address of a hop have the same hash.
        string[] hops = ["*", "a", "b", "a|b", "a|c", "b|a"];
        var added = Enumerable.Range(0, 5000).Select(_ => new Traceroute(
            new Pair($"s{random.Next(3)}", "d"),
            Traceroute.EarliestTime.AddSeconds(random.Next(400)),
            TracePath.Parse(string.Join(' ', random.GetItems(hops, random.Next(6)))),
            random.Next(3) == 0 ? null : random.Next(3))).ToArray();
        var winners = added.GroupBy(traceroute => (traceroute.Pair, traceroute.Time))
            .Select(rivals => rivals.Min(Comparer<Traceroute>.Create(Traceroute.Compare)))
            .OrderBy(traceroute => traceroute.Pair).ThenBy(traceroute => traceroute.Time).ToArray();

        var addedAtOnce = new TracerouteSet();
        addedAtOnce.AddRange(added);
        TracerouteSet[] sets = [new(added), new(added.Reverse()), new(added.OrderBy(traceroute => traceroute.Time)), addedAtOnce];
        foreach (var set in sets)
        {
            var kept = new List<Traceroute>();
            foreach (var history in set.Histories.OrderBy(history => history.Pair))
            {
                foreach (var traceroute in history)
                {
                    kept.Add(traceroute);
                }
            }

            Assert.Equal(winners, kept);
            Assert.Equal((winners.Length, added.Length - winners.Length), (set.Count, set.Duplicates));
        }
    }
}
