namespace Empathy.Simulation;

/// <summary>Writes a simulation's troubles into its traceroutes, and gives the truth about them.</summary>
/// <param name="options">The simulation.</param>
/// <param name="pairs">Its pairs, source by source.</param>
/// <param name="usualPath">The hops of a pair and a flow while all links are up and no reply is lost.</param>
internal sealed class Troubles(SimulationOptions options, Pair[] pairs, Func<int, int, Hop[]> usualPath)
{
    private readonly Trouble[] _troubles = [.. Trouble.Plan(options)];

    /// <summary>The traceroute as the troubles leave it, or null if it is not made.</summary>
    public Traceroute? Apply(Traceroute traceroute, int pair, long round)
    {
        foreach (var trouble in _troubles)
        {
            traceroute = Hits(trouble, pair) ? WithTargetOf(trouble, traceroute, pair, round) : traceroute;
        }

        foreach (var trouble in _troubles)
        {
            if (!Hits(trouble, pair) || !trouble.IsUnderWay(traceroute.Time))
            {
                continue;
            }

            if (trouble.Kind == TroubleKind.SilentSource)
            {
                return null;
            }

            var hop = FirstHopHit(trouble.Kind, usualPath(pair, traceroute.Flow ?? 0));
            traceroute = Harm(trouble, traceroute, hop, Dice.For(options.Seed, Purpose.TroubledReplies, pair, round));
        }

        return traceroute;
    }

    /// <summary>An entry for each trouble that should be reported, and one for the repair of each outage.</summary>
    public IEnumerable<Failure> Truth()
    {
        foreach (var trouble in _troubles)
        {
            if (HarmOf(trouble.Kind) is not { } harm)
            {
                continue;
            }

            int[] hit = [.. Enumerable.Range(0, pairs.Length).Where(pair => Hits(trouble, pair))];
            Address[] addresses = [.. hit.SelectMany(pair => AddressesAround(trouble.Kind, pair)).Distinct().Order()];
            var (start, end) = trouble.Window;
            var failure = new Failure(start, EventType.Down, trouble.Kind.Name(), hit.Length, addresses, [.. hit.Select(Tracked)])
            {
                Kind = harm,
                End = end == Traceroute.LatestTime ? null : end,
                IsGradual = trouble.Kind == TroubleKind.SlowingHost,
            };
            yield return harm == FailureKind.Outage ? failure : failure with { Type = EventType.Unknown };
            if (harm == FailureKind.Outage && failure.End is not null)
            {
                yield return failure with { Time = end, End = null, Type = EventType.Up, Kind = FailureKind.Routing };
            }
        }
    }

    /// <summary>The pair, with its destination's name in place of the address if it has one.</summary>
    public Pair Tracked(int pair) => _troubles.Any(trouble => trouble.Kind.HasNamedTarget() && Hits(trouble, pair))
        ? new Pair(pairs[pair].Origin, NameOf(pair % options.Destinations), series: null)
        : pairs[pair];

    private static Traceroute Harm(Trouble trouble, Traceroute traceroute, int hop, Dice dice) => trouble.Kind switch
    {
        TroubleKind.MovingTarget => traceroute,
        TroubleKind.Loop => traceroute.LoopAt(hop),
        TroubleKind.SlowHost => traceroute.Delay(trouble.Size),
        TroubleKind.SlowingHost => traceroute.Delay(trouble.Size * ((traceroute.Time - trouble.Window.Start) / trouble.Window.Duration)),
        TroubleKind.LossyHost => traceroute.Lose(trouble.Size, dice),
        TroubleKind.NoRoute => traceroute.Failed(),
        TroubleKind.NoDns => traceroute.Failed() with { Pair = traceroute.Pair.Tracked },
        _ => traceroute.CutAt(hop),
    };

    private static Address NameOf(int destination) => Address.Parse($"host{destination + 1}.example");

    /// <summary>The index of the second last hop that answers before the destination.</summary>
    private static int TwoAnswersShort(Hop[] path) =>
        Enumerable.Range(0, path.Length - 1).Where(hop => !path[hop].IsSilent).TakeLast(2).First();

    /// <summary>What a trouble's destination is like throughout the simulation.</summary>
    private Traceroute WithTargetOf(Trouble trouble, Traceroute traceroute, int pair, long round)
    {
        if (trouble.Kind == TroubleKind.MuteTarget)
        {
            return traceroute.CutAt(traceroute.Path.Length - 1);
        }

        if (!trouble.Kind.HasNamedTarget())
        {
            return traceroute;
        }

        var address = trouble.Kind.HasMovingTarget() ? Network.MovingAddress(pair, round) : traceroute.Pair.Target;
        return traceroute.Resolved(NameOf(pair % options.Destinations), address);
    }

    private int FirstHopHit(TroubleKind kind, Hop[] path) => kind switch
    {
        TroubleKind.NoRoute or TroubleKind.SilentSource => 0,
        TroubleKind.UplinkDown => options.OwnHops,
        TroubleKind.Blackhole => (options.OwnHops + path.Length) / 2,
        TroubleKind.Loop => Math.Max(1, path.Length - 2),
        TroubleKind.MuteTarget => TwoAnswersShort(path),
        _ => path.Length - 1,
    };

    /// <summary>For each flow, the last address before the trouble and the first one behind it. A silent source has only its name.</summary>
    private IEnumerable<Address> AddressesAround(TroubleKind kind, int pair) => Enumerable.Range(0, options.Noise.Flows).SelectMany(flow =>
    {
        var path = usualPath(pair, flow);
        var first = FirstHopHit(kind, path);
        var before = path[..first].Select(hop => hop.Address).OfType<Address>().TakeLast(1);
        var behind = path[first..].Select(hop => hop.Address).OfType<Address>().Take(1);
        return kind == TroubleKind.SilentSource ? [Tracked(pair).Origin]
            : kind.HasNamedTarget() ? [.. before, .. behind, Tracked(pair).Target]
            : before.Concat(behind);
    });

    /// <summary>Null if there is nothing to report. A source can only be known to be silent while others go on.</summary>
    private FailureKind? HarmOf(TroubleKind kind) => kind switch
    {
        TroubleKind.MovingTarget => null,
        TroubleKind.SilentSource => options.Sources > 1 ? FailureKind.Silence : null,
        TroubleKind.SlowHost or TroubleKind.SlowingHost => FailureKind.Slowdown,
        TroubleKind.LossyHost => FailureKind.Loss,
        _ => FailureKind.Outage,
    };

    private bool Hits(Trouble trouble, int pair) => trouble.Hits(pair / options.Destinations, pair % options.Destinations);
}
