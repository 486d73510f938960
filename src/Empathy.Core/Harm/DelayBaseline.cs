using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>
/// One pair's usual round trip to its destination. It is the median of several blocks of traceroutes, so it follows a new level only after
/// half of them. That is what makes a slow rise show.
/// </summary>
internal struct DelayBaseline
{
    private const int BlockLength = 32;
    private const int Blocks = TrackRecord.Length / BlockLength;

    private Block _block;
    private Summaries _medians;
    private Summaries _highs;
    private Half _usual;
    private Half _high;
    private byte _inBlock;
    private byte _blocks;

    public readonly bool IsKnown => _blocks > 0 || _inBlock >= Robust.LeastHistory;

    /// <summary>True once a few slow traceroutes no longer move it.</summary>
    public readonly bool IsSteady => _blocks > 0;

    /// <summary>The median. It is a time that was measured.</summary>
    public readonly float Usual => (float)_usual;

    /// <summary>Nine in ten traceroutes are no slower. It covers jitter, and the slowest path of a load balancer.</summary>
    public readonly float High => (float)_high;

    public void Add(float rtt)
    {
        _block[_inBlock++] = HalfFloat.Narrow(Math.Min(rtt, (float)Half.MaxValue));
        if (_inBlock == BlockLength)
        {
            EndBlock();
        }
        else if (_blocks == 0 && _inBlock % Robust.LeastHistory == 0)
        {
            (_usual, _high) = Summarise(_block[.._inBlock]);
        }
    }

    private static (Half Median, Half High) Summarise(ReadOnlySpan<Half> times)
    {
        // Times are not negative, so their bits sort as they do.
        Span<short> sorted = stackalloc short[times.Length];
        System.Runtime.InteropServices.MemoryMarshal.Cast<Half, short>(times).CopyTo(sorted);
        sorted.Sort();
        return (BitConverter.Int16BitsToHalf(sorted[(sorted.Length - 1) / 2]), BitConverter.Int16BitsToHalf(sorted[sorted.Length * 9 / 10]));
    }

    private void EndBlock()
    {
        ((Span<Half>)_medians)[..^1].CopyTo(_medians[1..]);
        ((Span<Half>)_highs)[..^1].CopyTo(_highs[1..]);
        (_medians[0], _highs[0]) = Summarise(_block);
        _blocks = (byte)Math.Min(_blocks + 1, Blocks);
        _inBlock = 0;
        _usual = Summarise(_medians[.._blocks]).Median;
        _high = Summarise(_highs[.._blocks]).Median;
    }

    [InlineArray(BlockLength)]
    private struct Block
    {
        private Half _time;
    }

    [InlineArray(Blocks)]
    private struct Summaries
    {
        private Half _time;
    }
}
