namespace Empathy.Grains;

/// <summary>What a round does. Each kind includes those before it.</summary>
internal enum RoundKind
{
    Quick,
    Update,
    Settle,
    Flush,
}

/// <summary>Decides when rounds run and of which kind, so that they take a bounded share of the time however large they grow.</summary>
internal sealed class Pace(ClusterSettings settings, TimeProvider time)
{
    /// <summary>After a whole round, quick ones fill this many times as long as it took.</summary>
    private const int Rest = 8;

    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LongestRest = TimeSpan.FromMinutes(1);

    /// <summary>Settling costs a write for each partition, so a clock that has barely moved waits this long.</summary>
    private static readonly TimeSpan SlowSettling = TimeSpan.FromMinutes(1);

    private long? _started;
    private RoundKind _kind;
    private (long Start, TimeSpan Took) _lastWhole = (time.GetTimestamp(), TimeSpan.Zero);
    private long? _lastSettled;

    /// <summary>How many rounds in a row have failed.</summary>
    public int Failures { get; private set; }

    /// <summary>How long to wait before the next round.</summary>
    public TimeSpan Pause { get; private set; }

    /// <summary>All that was acknowledged longer ago than this shows in the reports.</summary>
    public TimeSpan Lag => time.GetElapsedTime(_lastWhole.Start);

    /// <summary>False while another round is running.</summary>
    public bool TryStart()
    {
        var free = _started is null;
        _started ??= time.GetTimestamp();
        return free;
    }

    /// <summary>Chooses the kind of the round that has started, given how far the partitions are sealed and could be.</summary>
    public RoundKind Choose(bool flush, DateTime sealedBefore, DateTime lateBefore)
    {
        var step = Sequences.Min(settings.Lateness, settings.Analysis.MaxGap) / 12;
        var wait = lateBefore - sealedBefore >= step ? settings.RoundInterval * 5 : SlowSettling;
        return _kind = flush ? RoundKind.Flush
            : Failures == 0 && Lag - _lastWhole.Took < Sequences.Min(_lastWhole.Took * Rest, LongestRest) ? RoundKind.Quick
            : lateBefore > sealedBefore && (_lastSettled is not { } last || time.GetElapsedTime(last) >= wait) ? RoundKind.Settle
            : RoundKind.Update;
    }

    /// <summary>A round that began an epoch also waited for grains to recover, so it says nothing about the cost of the next.</summary>
    public void Succeeded(bool beganEpoch)
    {
        var took = beganEpoch ? TimeSpan.Zero : time.GetElapsedTime(_started!.Value);
        _lastWhole = _kind == RoundKind.Quick ? _lastWhole : (_started!.Value, took);
        _lastSettled = _kind == RoundKind.Settle ? time.GetTimestamp() : _lastSettled;
        Pause = Sequences.Max(settings.RoundInterval, _kind == RoundKind.Quick ? Sequences.Min(took / 2, LongestPause) : default);
        (_started, Failures) = (null, 0);
    }

    public void Failed()
    {
        _started = null;
        Pause = Sequences.Min(settings.RoundInterval * Math.Pow(2, Math.Min(Failures++, 10)), LongestPause);
    }
}
