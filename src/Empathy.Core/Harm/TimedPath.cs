using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>One hop of a <see cref="TimedPath"/>, with room for what the judges work out about it.</summary>
internal struct TimedHop
{
    /// <summary>Its place in the known path.</summary>
    public int Index;

    /// <summary>A hash of its address, which is its key in the <see cref="HarmMemory.Hops"/>.</summary>
    public uint Key;

    /// <summary>Milliseconds, and the share of probes lost. NaN when unknown.</summary>
    public float Rtt, Loss;

    /// <summary>Its baseline before this traceroute. The counts are zero if the address is new.</summary>
    public HopBaseline Usual;

    /// <summary>Where its baseline was found in the table.</summary>
    public int Slot;

    /// <summary>Above zero if it looks affected, and below zero if it does not. The scores of several traceroutes add up.</summary>
    public float Score;

    public static uint KeyOf(Address address) => (uint)address.Hash;

    /// <summary>The index from which the sum of the scores to the end is greatest. The latest wins a tie.</summary>
    public static int Onset(ReadOnlySpan<TimedHop> hops)
    {
        var onset = hops.Length - 1;
        float best = float.MinValue, sum = 0;
        for (var i = hops.Length - 1; i >= 0; i--)
        {
            sum += hops[i].Score;
            if (sum > best)
            {
                best = sum;
                onset = i;
            }
        }

        return onset;
    }
}

/// <summary>
/// A traceroute as the delay and loss judges read it: the hops with known addresses, up to the last that answered. If only the
/// end-to-end round-trip time is known, a single hop represents the whole path.
/// </summary>
internal readonly ref struct TimedPath
{
    /// <param name="traceroute">The traceroute.</param>
    /// <param name="known">Its cleaned path, with silent hops filled in.</param>
    /// <param name="timings">The timings of its hops, or an empty span.</param>
    /// <param name="buffer">No shorter than the known path.</param>
    public TimedPath(Traceroute traceroute, TracePath known, scoped ReadOnlySpan<CoarseTiming> timings, Span<TimedHop> buffer)
    {
        Pair = traceroute.Pair;
        Time = traceroute.Time;
        Path = known;
        Hops = buffer[..ReadHops(traceroute.Path, known, timings, buffer)];
        IsWhole = Hops.IsEmpty || (float.IsNaN(Hops[^1].Rtt) && float.IsNaN(Hops[^1].Loss));
        if (IsWhole)
        {
            buffer[0] = new TimedHop { Rtt = float.NaN, Loss = float.NaN };
            Hops = buffer[..1];
        }

        Arrives = IsWhole ? known.Contains(Pair.Target) : known[Hops[^1].Index].Contains(Pair.Target);
        Rtt = traceroute.Rtt ?? Hops[^1].Rtt;
    }

    public Pair Pair { get; }

    public DateTime Time { get; }

    public TracePath Path { get; }

    /// <summary>Never empty.</summary>
    public Span<TimedHop> Hops { get; }

    /// <summary>True when only the end-to-end round-trip time is known.</summary>
    public bool IsWhole { get; }

    public bool Arrives { get; }

    /// <summary>The round trip to the end of the path. NaN when unknown.</summary>
    public float Rtt { get; }

    /// <summary>The place among <see cref="Hops"/> of the first that has the address, or −1.</summary>
    public int IndexOf(Address address)
    {
        for (var i = 0; !IsWhole && i < Hops.Length; i++)
        {
            if (Path[Hops[i].Index].Contains(address))
            {
                return i;
            }
        }

        return -1;
    }

    /// <summary>Returns the number of hops up to the last that answered.</summary>
    private static int ReadHops(TracePath measured, TracePath known, ReadOnlySpan<CoarseTiming> timings, Span<TimedHop> hops)
    {
        var answering = timings.IsEmpty ? [] : measured.Hops.TrimEnd(default(Hop));
        var firstGap = TracePath.IndexOfGap(answering);
        var count = 0;
        var answered = 0;
        for (var index = 0; index < known.Length; index++)
        {
            // A gap may have been filled in with another number of hops, so the hops beyond it are counted from the end.
            var isBeyondGap = firstGap >= 0 && index >= firstGap;
            var place = isBeyondGap ? Math.Max(firstGap, index + answering.Length - known.Length) : index;
            if (place >= answering.Length || known[index].Address is not { } address)
            {
                continue;
            }

            if (!isBeyondGap || answering[place].IsSilent || Shows(answering[place], address))
            {
                hops[count++] = HopOf(address, index, timings[place]);
                answered = answering[place].IsSilent ? answered : count;
            }
        }

        return answered;
    }

    /// <summary>Also compares the text, because a private address has an owner in the known path but not in the measured one.</summary>
    private static bool Shows(Hop measured, Address known) => measured.Contains(known) || measured.Address!.Text == known.Text;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TimedHop HopOf(Address address, int index, CoarseTiming timing) =>
        new() { Index = index, Key = TimedHop.KeyOf(address), Rtt = timing.Rtt, Loss = timing.Loss };
}
