using System.Collections.Immutable;

namespace Empathy.Core;

/// <summary>What the first traceroutes of an episode showed at one hop.</summary>
internal struct ProfileHop
{
    /// <summary>NaN when unknown.</summary>
    public float UsualRtt, UsualLoss;

    public float RttSum, LossSum, Score;

    /// <summary>How many traceroutes crossed the hop, and how many of those had a time or a loss figure for it.</summary>
    public int Crossings, RttCount, LossCount;
}

/// <summary>Locates and measures one pair's delay or loss, from the first traceroutes of its episode.</summary>
/// <param name="pair">The pair, with the address that it had when the episode began.</param>
/// <param name="path">The path of the first bad traceroute.</param>
/// <param name="hops">One for each hop of that path.</param>
internal sealed class Profile(Pair pair, TracePath path, ProfileHop[] hops)
{
    public Pair Pair => pair;

    public TracePath Path => path;

    public ProfileHop[] Hops => hops;

    /// <summary>The same for the destination, which is known also where single hops have no times.</summary>
    public ProfileHop End;

    /// <summary>The index of the first affected hop in the path. −1 when only the end-to-end round-trip time is known, or only misses.</summary>
    public int Onset { get; set; } = -1;

    /// <summary>The addresses that have been told of the episode.</summary>
    public ImmutableArray<Address> Told { get; set; } = [];

    /// <summary>The time from the first bad traceroute until the addresses were first told.</summary>
    public int SecondsUntilTold { get; set; }

    /// <summary>How many traceroutes in a row have taken another path.</summary>
    public int Avoided { get; set; }

    /// <summary>True once its episode has been output, which fixes its window.</summary>
    public bool IsReported { get; set; }

    public bool IsOnNewPath { get; init; }

    public bool IsFull => End.Crossings >= HarmRules.MostProfiled;

    /// <summary>Traceroutes that do not arrive do not show where they were lost.</summary>
    private bool IsMostlyMisses => End.Crossings - hops[^1].Crossings is > 1 and var misses && 2 * (hops[^1].LossSum - misses) < misses;

    /// <summary>False if the traceroute took another path, and so says nothing about this episode. The destination can change its address.</summary>
    public bool IsCrossedBy(TracePath other) =>
        (Onset >= 0 ? [path[Onset].Address!] : Shared()).All(address => address == pair.Target || other.Contains(address));

    /// <summary>Adds a traceroute that arrived. Its hops must have been scored.</summary>
    public void Add(in TimedPath sample, bool canLocate)
    {
        for (var index = 0; index < hops.Length; index++)
        {
            if (path[index].Address is not { } address)
            {
                continue;
            }

            // The destination stays the same hop when its address changes.
            var isDestination = path[index].Contains(pair.Target);
            if (sample.IsWhole)
            {
                hops[index].Crossings += isDestination || sample.Path.Contains(address) ? 1 : 0;
            }
            else if ((isDestination ? sample.Hops.Length - 1 : sample.IndexOf(address)) is var place and >= 0)
            {
                Add(ref hops[index], sample.Hops[place]);
            }
        }

        End.Crossings++;
        End.RttSum += float.IsNaN(sample.Rtt) ? 0 : sample.Rtt;
        End.RttCount += float.IsNaN(sample.Rtt) ? 0 : 1;
        Onset = IsMostlyMisses ? -1 : canLocate ? FindOnset() : Onset;
    }

    /// <summary>Adds a traceroute that did not arrive, and so has lost all its probes to the destination.</summary>
    public void AddMiss()
    {
        End.Crossings++;
        hops[^1].LossSum++;
        hops[^1].LossCount++;
    }

    /// <summary>
    /// The addresses at which the episode seeks company. They include the hop before the onset, and for loss the hop after it, so that pairs
    /// that place the same trouble one hop apart still have an address in common.
    /// </summary>
    public ImmutableArray<Address> Marks(Signal signal)
    {
        if (Onset < 0)
        {
            return Shared();
        }

        var before = path.Hops[..Onset].ToArray().LastOrDefault(hop => !hop.IsSilent);
        var after = signal == Signal.Loss ? path.Hops[(Onset + 1)..].ToArray().FirstOrDefault(hop => !hop.IsSilent) : default;
        return [.. new[] { before.Address, path[Onset].Address, after.Address }.OfType<Address>().Distinct()];
    }

    public Transition ToTransition(Signal signal, Window began)
    {
        var degradation = Onset < 0 && signal == Signal.Delay
            ? new Degradation(signal.Kind(), null, default, default)
            : new Degradation(signal.Kind(), Onset < 0 ? null : path[Onset].Address, new([.. hops.Select(Usual)]), new([.. hops.Select(During)]));
        return new Transition(pair, began, path, path, [], Marks(signal))
        {
            RttBefore = Rounded(End.UsualRtt),
            RttAfter = Rounded(End.RttSum / End.RttCount),
            Degradation = degradation,
        };
    }

    private static float? Rounded(float rtt) => float.IsFinite(rtt) ? MathF.Round(Math.Clamp(rtt, 0, HopTiming.MaxRtt), 2) : null;

    private static float? Share(float share) => float.IsFinite(share) ? MathF.Round(Math.Clamp(share, 0, 1), 3) : null;

    private static HopTiming Usual(ProfileHop hop) => hop.Crossings == 0 ? default : new(Rounded(hop.UsualRtt), Share(hop.UsualLoss));

    private static HopTiming During(ProfileHop hop) =>
        hop.Crossings == 0 ? default : new(Rounded(hop.RttSum / hop.RttCount), Share(hop.LossSum / hop.LossCount));

    private static void Add(ref ProfileHop hop, TimedHop timed)
    {
        if (hop.Crossings++ == 0)
        {
            hop.UsualRtt = timed.Usual.RttCount > 0 ? (float)timed.Usual.Rtt : float.NaN;
            hop.UsualLoss = timed.Usual.LossCount > 0 ? timed.Usual.Loss / 255f : float.NaN;
        }

        hop.Score += timed.Score;
        hop.RttSum += float.IsNaN(timed.Rtt) ? 0 : timed.Rtt;
        hop.RttCount += float.IsNaN(timed.Rtt) ? 0 : 1;
        hop.LossSum += float.IsNaN(timed.Loss) ? 0 : timed.Loss;
        hop.LossCount += float.IsNaN(timed.Loss) ? 0 : 1;
    }

    /// <summary>The addresses that all its bad traceroutes crossed.</summary>
    private ImmutableArray<Address> Shared()
    {
        var most = hops.Max(hop => hop.Crossings);
        return [.. hops.Index().Where(hop => hop.Item.Crossings == most).Select(hop => path[hop.Index].Address).OfType<Address>().Distinct()];
    }

    private int FindOnset()
    {
        TimedHop[] scores = [.. hops.Index().Where(hop => hop.Item.Crossings > 0).Select(hop => new TimedHop { Index = hop.Index, Score = hop.Item.Score })];
        return scores[TimedHop.Onset(scores)].Index;
    }
}
