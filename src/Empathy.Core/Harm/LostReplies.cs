namespace Empathy.Core;

/// <summary>
/// How often the routers of one pair fail to answer. What all of them lose, the destination loses too, and they show it ten times sooner.
/// Even and odd hops are counted apart, so that one router that limits its answers changes nothing.
/// </summary>
internal struct LostReplies
{
    private const int MostCounted = 4096;

    private ushort _asked;
    private ushort _lostAtEven;
    private ushort _lostAtOdd;

    public readonly float Share => _asked == 0 ? 0 : 2f * Math.Min(_lostAtEven, _lostAtOdd) / _asked;

    /// <summary>Counts the hops of a path that are silent where the one before had an address.</summary>
    public void Add(TracePath path, TracePath before)
    {
        _asked += (ushort)path.Length;
        for (var i = 0; !ReferenceEquals(path, before) && i < Math.Min(path.Length, before.Length); i++)
        {
            if (path[i].IsSilent && !before[i].IsSilent)
            {
                _ = i % 2 == 0 ? _lostAtEven++ : _lostAtOdd++;
            }
        }

        if (_asked > MostCounted)
        {
            (_asked, _lostAtEven, _lostAtOdd) = ((ushort)(_asked / 2), (ushort)(_lostAtEven / 2), (ushort)(_lostAtOdd / 2));
        }
    }
}
