using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Empathy.Core;

/// <summary>
/// Records which of a pair's flows (Paris ids) cross one address. Most load balancers send a flow the same way each time. So it
/// is surprising when a flow misses its usual address, but not when a flow that never crossed it does. Its raw bytes are stored,
/// so its layout must not change.
/// </summary>
[StructLayout(LayoutKind.Sequential, Pack = 1)]
internal struct FlowHabit
{
    public const int Slots = 16;

    // One bit for each flow: whether it crosses the address, and whether it behaved as expected the last time.
    private ushort _crosses, _isSure;

    // How often a flow that was expected at the address came, and how often it did not.
    private byte _hits, _misses;

    // 1 after a miss. A run of misses may be an incident, so it counts as a single miss, and only once it has ended.
    private byte _pendingMiss;

    /// <summary>Starts the record for an address that all the flows so far have crossed, or that none has.</summary>
    public FlowHabit(ushort seenFlows, bool wasOnPath)
    {
        _crosses = wasOnPath ? seenFlows : (ushort)0;
        _isSure = seenFlows;
    }

    /// <summary>The surprise of a flow that misses the address although it is expected there.</summary>
    public readonly double SurpriseOfMiss => Surprises.Of(alike: _misses, unlike: _hits);

    /// <summary>Whether the flow is expected to cross the address. Null if that is not known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool? Expects(int slot) => (_isSure & (1 << slot)) == 0 ? null : (_crosses & (1 << slot)) != 0;

    /// <summary>Records one traceroute. A known flow must go another way twice in a row before the expectation changes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Learn(int slot, bool isOnPath, bool isNewFlow)
    {
        var expected = Expects(slot);
        if (expected == true)
        {
            Count(isHit: isOnPath);
        }

        var bit = 1 << slot;
        var isAsBefore = ((_crosses & bit) != 0) == isOnPath;
        _crosses = (ushort)(isAsBefore || expected is not null ? _crosses : _crosses ^ bit);
        _isSure = (ushort)(isAsBefore || isNewFlow ? _isSure | bit : _isSure & ~bit);
    }

    private void Count(bool isHit)
    {
        if (isHit)
        {
            _hits++;
            _misses += _pendingMiss;
        }

        _pendingMiss = (byte)(isHit ? 0 : 1);
        if (_hits + _misses > Robust.HabitRounds)
        {
            _hits = (byte)(_hits * 3 / 4);
            _misses = (byte)(_misses * 3 / 4);
        }
    }
}
