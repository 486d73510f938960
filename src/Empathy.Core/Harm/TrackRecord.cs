using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>How one traceroute compares with what is usual for its pair.</summary>
internal enum Grade : byte
{
    Normal,
    Bad,

    /// <summary>Bad in a way that noise explains less often, and that therefore has a record of its own.</summary>
    Worse,
}

/// <summary>
/// How often one pair has gone bad for no reason: a bit for each of its last traceroutes that came outside an episode. So a burst counts
/// once, and a proven episode not at all.
/// </summary>
internal struct TrackRecord
{
    /// <summary>Enough to tell a pair that loses one reply in a hundred from a clean one.</summary>
    public const int Length = 256;

    private Bits _bad;
    private Bits _worse;
    private byte _next;
    private bool _isFull;

    public readonly int Count => _isFull ? Length : _next;

    public void Add(Grade grade)
    {
        _bad.Set(_next, grade >= Grade.Bad);
        _worse.Set(_next, grade == Grade.Worse);
        _next++;
        _isFull = _isFull || _next == 0;
    }

    /// <summary>−ln of the chance of a traceroute with this grade or a worse one.</summary>
    /// <param name="grade">The grade.</param>
    /// <param name="chance">What other evidence says of that chance. It counts for less as the record grows.</param>
    public readonly float SurpriseOf(Grade grade, float chance)
    {
        var seen = grade == Grade.Worse ? _worse.Count() : _bad.Count();
        var byRecord = (seen + HarmRules.PriorBad) / (Count + 1);
        var byBoth = (seen + (chance * HarmRules.WeightOfRouters)) / (Count + HarmRules.WeightOfRouters);
        return Math.Min(HarmRules.MostSurprise, -MathF.Log(Math.Max(byRecord, byBoth)));
    }

    public static TrackRecord Read(ref VarintReader reader)
    {
        var count = reader.Count();
        var record = new TrackRecord { _next = (byte)count, _isFull = count >= Length };
        record._bad.Read(ref reader);
        record._worse.Read(ref reader);
        return record;
    }

    public readonly void Write(ref VarintWriter writer)
    {
        writer.Number(_next + (_isFull ? Length : 0));
        _bad.Write(ref writer);
        _worse.Write(ref writer);
    }

    [InlineArray(Length / 64)]
    private struct Bits
    {
        private long _word;

        public void Set(int index, bool isSet) => this[index / 64] = isSet ? this[index / 64] | (1L << index) : this[index / 64] & ~(1L << index);

        public readonly int Count()
        {
            var count = 0L;
            foreach (var word in this)
            {
                count += long.PopCount(word);
            }

            return (int)count;
        }

        public void Read(ref VarintReader reader)
        {
            foreach (ref var word in this)
            {
                word = reader.Number();
            }
        }

        public readonly void Write(ref VarintWriter writer)
        {
            foreach (var word in this)
            {
                writer.Number(word);
            }
        }
    }
}
