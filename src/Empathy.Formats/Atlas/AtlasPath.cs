using System.Runtime.CompilerServices;

namespace Empathy.Formats;

/// <summary>Assembles a path from the hops of an Atlas result. Both Atlas readers use it, so they agree on what hop numbers mean.</summary>
internal sealed class AtlasPath(Interner interner)
{
    /// <summary>After five silent hops, an Atlas probe makes one last attempt with this TTL.</summary>
    private const int LastResort = 255;

    private readonly Hop[] _hops = new Hop[TracePath.MaxHops];
    private readonly HopTiming[] _timings = new HopTiming[TracePath.MaxHops];
    private readonly IPv4Hops _ipv4Hops = new();
    private int _length;

    // The length up to the last hop that answered.
    private int _answered;

    /// <summary>One timing for each hop. Hops that the result leaves out have an empty one.</summary>
    public ReadOnlySpan<HopTiming> Timings => _timings.AsSpan(0, _length);

    public void Clear()
    {
        _length = 0;
        _answered = 0;
        _ipv4Hops.Clear();
    }

    /// <summary>
    /// Adds a hop. Number 0 means the next hop, and skipped numbers become silent hops. Returns false if the path would be too long.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Add(long number, Hop hop, HopTiming timing)
    {
        var skipsToLastResort = number == LastResort && _length < LastResort - 1 - TracePath.GapLength;
        var silent = skipsToLastResort ? TracePath.GapLength - (_length - _answered) : number - 1 - _length;
        if (_length + Math.Max(silent, 0) >= TracePath.MaxHops)
        {
            return false;
        }

        for (; silent > 0; silent--)
        {
            _timings[_length] = default;
            _hops[_length++] = default;
        }

        _timings[_length] = timing;
        _hops[_length++] = hop;
        _answered = hop.IsSilent ? _answered : _length;
        return true;
    }

    /// <summary>The same for a hop at which a single address answered.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Add(long number, ScannedAddress address, HopTiming timing)
    {
        if (!Add(number, new Hop(address.Other), timing))
        {
            return false;
        }

        if (address.IPv4 != 0)
        {
            _ipv4Hops.Add(_length - 1, address.IPv4);
            _answered = _length;
        }

        return true;
    }

    /// <summary>The path is empty if no packet was answered or lost, because none could be sent.</summary>
    public TracePath ToPath()
    {
        if (_answered == 0 && !Timings.ContainsAnyExcept(default(HopTiming)))
        {
            return TracePath.Empty;
        }

        var hops = _hops.AsSpan(0, _length);
        _ipv4Hops.FillIn(hops);
        return interner.Path(hops);
    }
}
