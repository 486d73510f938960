namespace Empathy.Tests.Method;

/// <summary>
/// Seeded traceroutes of a small mesh with every kind of harm. Each pair is measured every five minutes, apart from two that are measured
/// once in a little over <see cref="MaxGap"/>. Each trouble is at a destination or source of its own, and they overlap in time.
/// </summary>
internal sealed class HurtMesh
{
    public const int RoundSeconds = 300;

    private const int Sources = 5;
    private const int PausingSource = 1, LeavingSource = 2, CutOffSource = 3, UnnamedSource = 4;

    private readonly Random _random;
    private readonly Dictionary<Host, Range> _trouble;
    private readonly Range _pause, _cutOff, _feedPause;
    private readonly int _leaves;

    public HurtMesh(Random random, int rounds)
    {
        Range Some(int least, int most) => random.Next(40, rounds - most) is var start ? start..(start + random.Next(least, most)) : default;

        _random = random;
        _trouble = Enum.GetValues<Host>().ToDictionary(host => host, host => host is Host.Retired or Host.DeadForGood ? Some(1, 20).Start..rounds : Some(8, 50));
        (_pause, _cutOff, _feedPause) = (Some(8, 70), Some(5, 20), Some(6, 12));
        _leaves = random.Next(rounds / 2, rounds);
        Traceroutes = [.. Enumerable.Range(0, rounds).Where(round => !Has(_feedPause, round)).SelectMany(Round).OrderBy(one => one.Time)];
    }

    private enum Host
    {
        Dead,
        DeadForGood,
        Bouncing,
        Slow,
        Lossy,
        Named,
        Rerouted,
        NeverAnswering,
        Retired,
    }

    public static TimeSpan MaxGap { get; } = TimeSpan.FromHours(2);

    /// <summary>In time order.</summary>
    public List<Traceroute> Traceroutes { get; }

    private static bool Has(Range rounds, int round) => round >= rounds.Start.Value && round < rounds.End.Value;

    private IEnumerable<Traceroute> Round(int round)
    {
        for (var source = 0; source < Sources; source++)
        {
            if ((source == PausingSource && Has(_pause, round)) || (source == LeavingSource && round >= _leaves))
            {
                continue;
            }

            foreach (var host in _trouble.Keys.Where(host => IsMeasured(source, host, round)))
            {
                yield return Measure(source, host, round);
            }
        }
    }

    private bool IsMeasured(int source, Host host, int round) => host switch
    {
        Host.Retired => !Has(_trouble[host], round),
        Host.DeadForGood or Host.Dead when source == 0 => round % (1 + ((int)MaxGap.TotalSeconds / RoundSeconds)) == 0,
        _ => _random.Next(100) > 0,
    };

    private Traceroute Measure(int source, Host host, int round)
    {
        var isHit = Has(_trouble[host], round);
        var destination = host == Host.Named ? $"203.0.114.{1 + (round / 3 % 4)}" : $"203.0.113.{1 + (int)host}";
        var pair = new Pair($"s{source}", destination).WithTargetName(host == Host.Named && source != UnnamedSource ? "cdn.example" : null);
        var time = RandomTraceroutes.At((round * RoundSeconds) + (source * 50) + _random.Next(40));
        if (source == CutOffSource && Has(_cutOff, round))
        {
            // Neither a route nor an answer from DNS.
            return new Traceroute(host == Host.Named ? new Pair(pair.Source, "cdn.example") : pair, time, TracePath.Empty);
        }

        var core = host == Host.Rerouted && isHit ? "198.51.100.200" : $"198.51.100.{1 + _random.Next(2)}";
        string[] hops = [$"198.18.{source}.1", core, _random.Next(30) == 0 ? "*" : $"192.0.2.{1 + (int)host}", $"192.0.3.{1 + (int)host}", destination];
        var length = host switch
        {
            Host.Dead or Host.DeadForGood or Host.Named when isHit => 4,
            Host.Bouncing when isHit && round % 5 < 2 => 3,
            Host.NeverAnswering => isHit ? 2 : 4,
            _ => hops.Length,
        };
        var delay = !isHit ? 0 : host == Host.Slow ? 60 : host == Host.Rerouted ? 120 : 0;
        var loss = host == Host.Lossy && isHit ? _random.Next(1, 3) / 3f : 0;
        HopTiming[] timings = [.. Enumerable.Range(0, length).Select(hop => new HopTiming(1 + (4 * hop) + (hop >= 2 ? delay : 0) + _random.NextSingle(), hop >= 3 ? loss : 0))];
        return new Traceroute(pair, time, TracePath.Parse(string.Join(' ', hops[..length])), length == hops.Length ? timings[^1].Rtt : null)
        {
            Timings = new HopTimings(timings),
        };
    }
}
