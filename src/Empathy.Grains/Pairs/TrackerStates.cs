namespace Empathy.Grains;

/// <summary>
/// Up to three packed snapshots of a pair's tracker: the base, the next base and the latest. A snapshot is over half a kilobyte, too much to
/// keep for every traceroute. When a traceroute arrives out of order, the tracker is replayed from an earlier snapshot.
/// </summary>
/// <remarks>An empty state is that of a pair that has not been measured.</remarks>
internal struct TrackerStates
{
    private ByteLog _base;

    // Becomes the base once the late line has passed it. Checkpoints do not store it.
    private ByteLog _nextBase;
    private DateTime _nextBaseTime;
    private ByteLog _latest;

    /// <summary>The oldest snapshot. It is before the late line, so a replay never has to start earlier.</summary>
    public readonly ReadOnlySpan<byte> Base => _base.Span;

    public readonly ReadOnlySpan<byte> Latest => _latest.Span;

    public static TrackerStates Read(PackReader reader)
    {
        var states = default(TrackerStates);
        states._latest.Set(reader.BytesInPlace());
        states._base.Set(reader.BytesInPlace());
        return states;
    }

    public static DateTime TimeOf(ReadOnlySpan<byte> state) => state.IsEmpty ? DateTime.MinValue : PairCodec.TimeOf(state);

    public readonly void Write(PackWriter writer)
    {
        writer.Bytes(Latest);
        writer.Bytes(Base);
    }

    public void SetLatest(scoped ReadOnlySpan<byte> state) => _latest.Set(state);

    /// <summary>Moves the base on, given that no traceroute will come before a time. Returns true if it may have moved.</summary>
    public bool Advance(DateTime lateBefore)
    {
        var latestTime = TimeOf(Latest);
        if (latestTime < lateBefore)
        {
            _base.Set(Latest);
            DropNextBase();
            return true;
        }

        if (_nextBaseTime >= lateBefore)
        {
            return false;
        }

        // The old base's array is reused for the next base.
        if (_nextBase.Length > 0)
        {
            (_base, _nextBase) = (_nextBase, _base);
        }

        _nextBase.Set(Latest);
        _nextBaseTime = latestTime;
        return true;
    }

    /// <summary>Rolls back to the next base if that is before <paramref name="time"/>, and otherwise to the base.</summary>
    public void Rewind(DateTime time)
    {
        if (_nextBaseTime >= time)
        {
            DropNextBase();
        }

        _latest.Set(_nextBase.Length > 0 ? _nextBase.Span : Base);
    }

    private void DropNextBase()
    {
        _nextBase = default;
        _nextBaseTime = DateTime.MinValue;
    }
}
