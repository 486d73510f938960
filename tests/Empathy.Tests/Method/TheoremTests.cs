namespace Empathy.Tests.Method;

/// <summary>
/// The paper's two theorems, under its assumptions: routing is by unique shortest paths and converges at once, every
/// hop answers, a router has one address, and physical events are far enough apart not to interfere.
/// </summary>
public class TheoremTests
{
    private const int Round = 100;
    private const int RoundsPerEvent = 4;

    [Fact]
    public void Correctness_each_inferred_event_corresponds_to_a_physical_event()
    {
        foreach (var (physical, inferred) in Experiments())
        {
            Assert.All(inferred, e => Assert.Single(physical, p => Explains(p, e)));
        }
    }

    [Fact]
    public void Completeness_each_visible_physical_event_is_inferred_with_its_scope_and_hub()
    {
        var visible = 0;
        foreach (var (physical, inferred) in Experiments())
        {
            foreach (var p in physical.Where(p => p.Scope.Count > 0))
            {
                visible++;
                Assert.Single(inferred, e => Explains(p, e) && e.Type != (p.IsDown ? EventType.Up : EventType.Down));
            }
        }

        Assert.True(visible > 500, $"Only {visible} events were visible.");
    }

    private static bool Explains(PhysicalEvent p, InferredEvent e) =>
        e.Window.Contains(p.Time) && p.Scope.SetEquals(e.Scope) && e.Addresses.Contains(Address.Parse($"r{p.Hub}"));

    private static IEnumerable<(List<PhysicalEvent> Physical, IReadOnlyList<InferredEvent> Inferred)> Experiments() =>
        Enumerable.Range(0, 200).Select(seed => Experiment(new Random(seed)));

    private static (List<PhysicalEvent>, IReadOnlyList<InferredEvent>) Experiment(Random random)
    {
        // A ring with chords stays connected when one router loses some of its links, as long as it keeps one.
        var size = random.Next(6, 16);
        var links = Enumerable.Range(0, size).Select(v => (v, (v + 1) % size))
            .Concat(Enumerable.Range(0, size).Select(_ => (random.Next(size), random.Next(size))))
            .Where(l => l.Item1 != l.Item2).DistinctBy(l => (Math.Min(l.Item1, l.Item2), Math.Max(l.Item1, l.Item2)))
            .Select(l => new Link(l.Item1, l.Item2, 1 + random.NextDouble())).ToArray();
        var pairs = Enumerable.Range(0, 25).Select(_ => (From: random.Next(size), To: random.Next(size)))
            .Where(p => p.From != p.To).Distinct()
            .Select(p => (p.From, p.To, Pair: new Pair($"r{p.From}", $"r{p.To}"), Offset: random.Next(Round))).ToArray();

        List<Link[]> states = [links];
        var physical = new List<PhysicalEvent>();
        for (var failure = 0; failure < 3; failure++)
        {
            var hub = random.Next(size);
            var own = links.Where(l => l.A == hub || l.B == hub).OrderBy(_ => random.Next()).ToArray();
            foreach (var state in new[] { links.Except(own.Take(random.Next(1, own.Length))).ToArray(), links })
            {
                var scope = pairs.Where(p => Route(states[^1], p.From, p.To) != Route(state, p.From, p.To)).Select(p => p.Pair);
                physical.Add(new PhysicalEvent(RandomTraceroutes.At((states.Count * RoundsPerEvent * Round) + random.Next(Round) + 0.5),
                    hub, state != links, [.. scope]));
                states.Add(state);
            }
        }

        var traceroutes =
            from p in pairs
            let routes = states.ConvertAll(state => TracePath.Parse(Route(state, p.From, p.To)))
            from round in Enumerable.Range(0, states.Count * RoundsPerEvent)
            let time = RandomTraceroutes.At((round * Round) + p.Offset)
            select new Traceroute(p.Pair, time, routes[physical.Count(e => e.Time < time)]);
        return (physical,
            Analysis.Run(new TracerouteSet(traceroutes), new AnalysisOptions { Method = Core.Method.Paper, Threshold = 0 }).Events);
    }

    private static string Route(Link[] links, int from, int to)
    {
        var done = new HashSet<int>();
        var queue = new PriorityQueue<(int Router, string Path), double>([((from, ""), 0)]);
        while (queue.TryDequeue(out var at, out var cost) && at.Router != to)
        {
            foreach (var link in done.Add(at.Router) ? links.Where(l => l.A == at.Router || l.B == at.Router) : [])
            {
                var next = link.A + link.B - at.Router;
                queue.Enqueue((next, $"{at.Path} r{next}"), cost + link.Cost);
            }

            if (queue.TryPeek(out var best, out _) && best.Router == to)
            {
                return best.Path;
            }
        }

        throw new InvalidOperationException("The network fell apart.");
    }

    private sealed record Link(int A, int B, double Cost);

    private sealed record PhysicalEvent(DateTime Time, int Hub, bool IsDown, HashSet<Pair> Scope);
}
