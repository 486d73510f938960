using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>
/// A hop's timing, rounded to fit two bytes. The analysis uses no more precision than this. The round-trip time has steps of 0.25 ms up to
/// 512 ms, and of 4 ms above. The loss is the nearest of a few fixed values.
/// </summary>
internal readonly record struct CoarseTiming(ushort Bits)
{
    private const int LossBits = 4;
    private const int NoLoss = 0;
    private const int UnknownLoss = 15;
    private const int UnknownRtt = 4095;
    private const int FineSteps = 2048;
    private const float FineStep = 0.25f;
    private const float WideStep = 4;

    /// <summary>In milliseconds. NaN when unknown.</summary>
    public float Rtt
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (Bits >> LossBits) switch
        {
            UnknownRtt => float.NaN,
            < FineSteps and var steps => steps * FineStep,
            var steps => (FineSteps * FineStep) + ((steps - FineSteps) * WideStep),
        };
    }

    /// <summary>NaN when unknown.</summary>
    public float Loss => Shares[Bits & UnknownLoss];

    private static ReadOnlySpan<float> Shares =>
        [0, 0.02f, 0.05f, 0.1f, 0.15f, 0.2f, 0.25f, 0.3333f, 0.4f, 0.5f, 0.6f, 0.6667f, 0.75f, 0.9f, 1, float.NaN];

    /// <summary>
    /// Writes the traceroute's timings into a buffer as long as its path. Returns an empty span unless every hop has a timing.
    /// </summary>
    public static Span<CoarseTiming> Of(Traceroute traceroute, Span<CoarseTiming> buffer)
    {
        var timings = new HopTimings.Reader(traceroute.Timings);
        if (timings.Length != traceroute.Path.Length)
        {
            return [];
        }

        foreach (ref var coarse in buffer)
        {
            var exact = timings.Next();
            var share = exact.Loss == 0 ? NoLoss : ShareOf(exact.Loss);
            coarse = new CoarseTiming((ushort)((StepsOf(exact.Rtt) << LossBits) | share));
        }

        return buffer;
    }

    public static HopTimings ToTimings(ReadOnlySpan<CoarseTiming> timings)
    {
        Span<HopTiming> exact = stackalloc HopTiming[timings.Length];
        for (var i = 0; i < exact.Length; i++)
        {
            exact[i] = new HopTiming(Known(timings[i].Rtt), Known(timings[i].Loss));
        }

        return new HopTimings(exact);
    }

    /// <summary>Breaks the tie between two traceroutes with the same path. One with timings sorts before one without.</summary>
    public static int Compare(Traceroute x, Traceroute y)
    {
        var ofX = Of(x, stackalloc CoarseTiming[x.Path.Length]);
        var ofY = Of(y, stackalloc CoarseTiming[y.Path.Length]);
        var order = ofY.Length.CompareTo(ofX.Length);
        for (var i = 0; order == 0 && i < ofX.Length; i++)
        {
            order = ofX[i].Bits.CompareTo(ofY[i].Bits);
        }

        return order;
    }

    public static float? Known(float value) => float.IsNaN(value) ? null : value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int StepsOf(float? rtt) => rtt switch
    {
        null => UnknownRtt,
        < FineSteps * FineStep => (int)((rtt.Value / FineStep) + 0.5f),
        _ => Math.Min(FineSteps + (int)((rtt.Value - (FineSteps * FineStep)) / WideStep), UnknownRtt - 1),
    };

    private static int ShareOf(float? loss)
    {
        if (loss is not { } share)
        {
            return UnknownLoss;
        }

        var index = 0;
        while (index < UnknownLoss - 1 && share > (Shares[index] + Shares[index + 1]) / 2)
        {
            index++;
        }

        return index;
    }
}
