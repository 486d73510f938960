namespace Empathy.Simulation;

/// <summary>Links and routers that fail one at a time, each repaired before the next fails.</summary>
internal static class RandomFailures
{
    private const double RouterShare = 0.45;

    /// <summary>Endless, at the rate that puts the asked number of failures within the duration. The first ninth is calm.</summary>
    public static IEnumerable<Step> Schedule(Network network, SimulationOptions options)
    {
        if (options.Failures == 0)
        {
            yield break;
        }

        var dice = Dice.For(options.Seed, Purpose.Failures);
        var (linkLoads, routerLoads) = Loads(network, options.Seed);
        var links = new Queue<int>(WorthFailing(linkLoads, options, ref dice));
        var routers = new Queue<int>(WorthFailing(routerLoads, options, ref dice));
        var lastRouters = new Queue<int>(network.Destinations.Select(host => host.Router));
        var calm = options.Duration.TotalSeconds / 9;
        var slot = (options.Duration.TotalSeconds - calm) / options.Failures;
        for (var failure = 0L; ; failure++)
        {
            var down = calm + (slot * (failure + dice.Between(0, 0.12)));
            var up = down + (slot * dice.Between(0.4, 0.53));

            // Chance alone might cut no destination off.
            int? router = failure % 10 == 2 ? Rotate(lastRouters) : dice.Chance(RouterShare) ? Rotate(routers) : null;
            HashSet<int> failed = router is null ? [Rotate(links)] : [.. network.ArcsInto(router.Value).Select(arc => arc.Link)];
            var element = router is null ? "link" : "router";
            yield return new Step(options.Start.AddSeconds(Math.Floor(down)), failed, element);
            yield return new Step(options.Start.AddSeconds(Math.Floor(up)), new HashSet<int>(), element);
        }
    }

    private static int Rotate(Queue<int> queue)
    {
        queue.Enqueue(queue.Peek());
        return queue.Dequeue();
    }

    /// <summary>
    /// What enough pairs cross for the failure to count, or in a tiny network the busiest.
    /// The order is random, but small failures tend to come first, since they are the hard ones to find.
    /// </summary>
    private static IEnumerable<int> WorthFailing(Dictionary<int, int> loads, SimulationOptions options, ref Dice dice)
    {
        var least = Math.Min(Scores.LeastImpact, loads.Values.Max());
        var most = Math.Max(0.3 * options.Sources * options.Destinations, loads.Values.Where(load => load >= least).Min());
        var salt = dice.Next();
        return loads.Where(load => load.Value >= least && load.Value <= most)
            .OrderBy(load => Math.Sqrt(load.Value) * Dice.Mix(salt + (ulong)load.Key))
            .Select(load => load.Key);
    }

    /// <summary>How many pairs cross each link and each router with their first flow.</summary>
    private static (Dictionary<int, int> Links, Dictionary<int, int> Routers) Loads(Network network, int seed)
    {
        var probing = new Probing(network, seed);
        var (links, routers, path) = (new Dictionary<int, int>(), new Dictionary<int, int>(), new List<Arc>());
        for (var pair = 0; pair < probing.PairCount; pair++)
        {
            probing.Follow(probing.Healthy, pair, flow: 0, path);
            foreach (var arc in path)
            {
                links[arc.Link] = links.GetValueOrDefault(arc.Link) + 1;
                routers[arc.To] = routers.GetValueOrDefault(arc.To) + 1;
            }
        }

        return (links, routers);
    }
}
