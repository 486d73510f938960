namespace Empathy.Formats;

/// <summary>
/// Some NATs near the source put the destination's address on their own replies. The tool can tell by the kind of reply, and goes on. Such a
/// hop is made silent, or every traceroute would seem to arrive.
/// </summary>
internal static class EarlyEcho
{
    /// <summary>Further along, such a reply comes from the destination's own gateway, and does show that the packets got there.</summary>
    private const int EarlyHops = 3;

    /// <summary>True if the hop at the index has only the destination's address, and the path goes on without it.</summary>
    public static bool IsAt(ReadOnlySpan<Hop> hops, int index, Address destination)
    {
        if (index >= Math.Min(EarlyHops, hops.Length) || hops[index].Address != destination || hops[index].Count > 1)
        {
            return false;
        }

        foreach (var later in hops[(index + 1)..])
        {
            if (!later.Contains(destination))
            {
                return true;
            }
        }

        return false;
    }

    public static void Silence(ref Traceroute traceroute)
    {
        for (var index = 0; index < EarlyHops; index++)
        {
            if (IsAt(traceroute.Path.Hops, index, traceroute.Pair.Target))
            {
                traceroute = WithSilentHop(traceroute, index);
            }
        }
    }

    private static Traceroute WithSilentHop(Traceroute traceroute, int index)
    {
        var hops = traceroute.Path.Hops.ToArray();
        hops[index] = default;
        var path = new TracePath(hops);
        return traceroute with
        {
            Path = path,
            Rtt = path.Contains(traceroute.Pair.Target) ? traceroute.Rtt : null,
            Timings = new HopTimings([.. traceroute.Timings.ToArray().Select((timing, i) => i == index ? default : timing)]),
        };
    }
}
