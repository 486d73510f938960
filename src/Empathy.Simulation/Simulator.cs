using System.Globalization;
using System.Runtime.InteropServices;

namespace Empathy.Simulation;

/// <summary>The traceroutes of a made-up network, and the truth about its failures. Every enumeration gives the same items.</summary>
internal sealed class Simulator
{
    private const int FirstProbe = 1000;
    private static readonly Hop HomeRouter = new(Address.Parse("192.168.1.1"));

    private readonly Scenario _scenario;
    private readonly Probing _probing;
    private readonly Episodes _episodes;
    private readonly Troubles _troubles;
    private readonly Pair[] _pairs;
    private readonly Hop[][] _accessHops;
    private readonly bool[] _isSilent;

    /// <summary>A random network with random failures.</summary>
    public Simulator(SimulationOptions options)
        : this(options, RandomScenario(options))
    {
    }

    private Simulator(SimulationOptions options, Scenario scenario)
    {
        Options = options;
        _scenario = scenario;
        _probing = new Probing(scenario.Network, options.Seed);
        _episodes = new Episodes(scenario.Network, options);
        var sources = Enumerable.Range(0, options.Sources);
        _pairs = [.. sources.Select(source => Address.OfSource((FirstProbe + source).ToString(CultureInfo.InvariantCulture)))
            .SelectMany(origin => scenario.Network.Destinations.Select(host => new Pair(origin, host.Address, series: null)))];
        _accessHops = [.. sources.Select(AccessHops)];
        _isSilent = [.. Enumerable.Range(0, scenario.Network.RouterCount)
            .Select(router => Dice.For(options.Seed, Purpose.Silence, router).Chance(options.Noise.SilentRouters))];
        _troubles = new Troubles(options, _pairs, UsualPath);
    }

    public SimulationOptions Options { get; }

    private DateTime End => Options.Start + Options.Duration;

    /// <summary>The paper's first experiment.</summary>
    public static Simulator OfPaper(int seed, Noise noise, bool hopTimings = false) =>
        new(PaperExperiment.Options with { Seed = seed, Noise = noise, HopTimings = hopTimings }, PaperExperiment.Build(seed));

    /// <summary>The traceroutes within the duration, in time order.</summary>
    public IEnumerable<Traceroute> Traceroutes() => Endless().TakeWhile(traceroute => traceroute.Time < End);

    /// <summary>As <see cref="Traceroutes"/>, but going on after the duration, with failures at the same rate.</summary>
    public IEnumerable<Traceroute> Endless()
    {
        using var schedule = _scenario.Schedule.GetEnumerator();
        var hasNext = schedule.MoveNext();
        var (before, after, changed) = (_probing.Healthy, _probing.Healthy, Options.Start);
        var (arcs, hops) = (new List<Arc>(), new List<Hop>());
        var timer = Options.HopTimings || Options.HasEpisodes ? new HopTimer(Options) : null;
        var episodes = new ActiveEpisodes(_episodes);
        foreach (var (time, pair, round) in Timetable.Turns(Options, _pairs.Length))
        {
            for (; hasNext && schedule.Current.Time <= time; hasNext = schedule.MoveNext())
            {
                before = after;
                after = _probing.RoutesAfter(schedule.Current);
                changed = schedule.Current.Time;
            }

            var dice = Dice.For(Options.Seed, Purpose.Replies, pair, round);
            if (dice.Chance(Options.Noise.MissedRounds))
            {
                continue;
            }

            var delay = Dice.For(Options.Seed, Purpose.Convergence, pair, changed.Ticks).Between(0, Options.Noise.Convergence.Ticks);
            var flow = (int)((Dice.For(Options.Seed, Purpose.Flow, pair).Below(Options.Noise.Flows) + round) % Options.Noise.Flows);
            var reached = _probing.Follow((time - changed).Ticks < delay ? before : after, pair, flow, arcs);
            var rtt = Observe(pair, arcs, reached, ref dice, hops);
            var timings = timer?.Measure(
                hops, Options.OwnHops, arcs, episodes.At(time), Dice.For(Options.Seed, Purpose.Timings, pair, round));
            var path = new TracePath(CollectionsMarshal.AsSpan(hops));
            var traceroute = new Traceroute(_pairs[pair], time, path, timings is null ? rtt : timings[^1].Rtt, flow)
            {
                Timings = Options.HopTimings ? new HopTimings(timings) : default,
            };
            if (_troubles.Apply(traceroute, pair, round) is { } made)
            {
                yield return made;
            }
        }
    }

    /// <summary>Each failure, repair, congested link, lossy link and trouble within the duration, in time order.</summary>
    public IEnumerable<Failure> Truth() => RoutingTruth().Concat(_episodes.Harmful(End).Select(TruthOf)).Concat(_troubles.Truth())
        .OrderBy(failure => failure.Time).Select(failure => failure with { MeshPairs = _pairs.Length });

    private IEnumerable<Failure> RoutingTruth()
    {
        var before = _probing.Healthy;
        foreach (var step in _scenario.Schedule.TakeWhile(step => step.Time < End))
        {
            var after = _probing.RoutesAfter(step);
            var affected = _probing.Affected(before, after, Options.Noise.Flows).Order().ToArray();
            var (lost, gained) = (after.Down.Except(before.Down).ToArray(), before.Down.Except(after.Down).ToArray());
            yield return new Failure(
                step.Time,
                gained.Length == 0 ? EventType.Down : lost.Length == 0 ? EventType.Up : EventType.Unknown,
                step.Element,
                affected.Count(pair => pair.InFirstFlow),
                [.. lost.Concat(gained).SelectMany(_scenario.Network.AddressesOf).Order()],
                [.. affected.Select(pair => _troubles.Tracked(pair.Pair))]);
            before = after;
        }
    }

    /// <summary>
    /// The truth entry for an episode. Its impact is counted at its start. Its scope also includes the pairs that normally cross the link,
    /// but that a routing failure has moved off it at that time.
    /// </summary>
    private Failure TruthOf(Episode episode)
    {
        var lastStep = _scenario.Schedule.TakeWhile(step => step.Time <= episode.Window.Start).LastOrDefault();
        var routes = lastStep is null ? _probing.Healthy : _probing.RoutesAfter(lastStep);
        var crossing = _probing.Crossing(routes, episode.Element, Options.Noise.Flows).ToArray();
        var usually = routes == _probing.Healthy ? [] : _probing.Crossing(_probing.Healthy, episode.Element, Options.Noise.Flows);
        return new Failure(
            episode.Window.Start,
            EventType.Unknown,
            "link",
            crossing.Count(pair => pair.InFirstFlow),
            [.. _scenario.Network.AddressesOf(episode.Element).Order()],
            [.. crossing.Concat(usually).Select(pair => pair.Pair).Distinct().Order().Select(_troubles.Tracked)])
        {
            Kind = episode.Kind == EpisodeKind.LossyLink ? FailureKind.Loss : FailureKind.Slowdown,
        };
    }

    private static Scenario RandomScenario(SimulationOptions options)
    {
        if (options.Faults().FirstOrDefault() is { } fault)
        {
            throw new ArgumentException(fault, nameof(options));
        }

        var network = RandomNetwork.Build(options);
        return new Scenario(network, RandomFailures.Schedule(network, options));
    }

    private Hop[] AccessHops(int source)
    {
        var hops = Enumerable.Range(0, Options.AccessHops).Select(hop => new Hop(Network.AccessAddress(source, hop)));
        return [.. Options.Noise.PrivateFirstHop ? hops.Prepend(HomeRouter) : hops];
    }

    private Hop HopOf(Arc arc) => _isSilent[arc.To] ? default : new Hop(arc.Inbound);

    private Hop[] UsualPath(int pair, int flow)
    {
        var arcs = new List<Arc>();
        _probing.Follow(_probing.Healthy, pair, flow, arcs);
        return [.. _accessHops[_probing.SourceOf(pair)], .. arcs.Select(HopOf), new Hop(_pairs[pair].Target)];
    }

    /// <summary>Fills in what a traceroute shows of a path, and returns the RTT if the destination answered.</summary>
    private float? Observe(int pair, List<Arc> arcs, bool reached, ref Dice dice, List<Hop> hops)
    {
        var delay = 1f;
        hops.Clear();
        hops.AddRange(_accessHops[_probing.SourceOf(pair)]);
        foreach (var arc in arcs)
        {
            hops.Add(HopOf(arc));
            delay += arc.Delay;
        }

        for (var i = reached ? 1 : TracePath.GapLength; i > 0; i--)
        {
            hops.Add(reached ? new Hop(_probing.DestinationOf(pair).Address) : default);
        }

        for (var i = 0; i < hops.Count; i++)
        {
            hops[i] = dice.Chance(Options.Noise.LostReplies) ? default : hops[i];
        }

        return hops[^1].IsSilent ? null : (float)Math.Round(2 * delay * dice.Between(1, 1.05), 2);
    }
}
