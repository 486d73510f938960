namespace Empathy.Grains;

/// <summary>Decides when rounds run and passes start, so that they take a bounded share of the time however large they grow.</summary>
internal sealed class Pace(ClusterSettings settings, TimeProvider time)
{
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LongestRest = TimeSpan.FromMinutes(1);

    /// <summary>Settling costs a write for each partition, so a clock that has barely moved waits this long.</summary>
    private static readonly TimeSpan SlowSettling = TimeSpan.FromMinutes(1);

    private long? _roundStarted;
    private long _passStarted;
    private (long Start, TimeSpan Took) _lastPass = (time.GetTimestamp(), TimeSpan.Zero);
    private long? _lastSettling;

    /// <summary>How many rounds in a row have failed.</summary>
    public int Failures { get; private set; }

    /// <summary>How long to wait before the next round.</summary>
    public TimeSpan Pause { get; private set; }

    /// <summary>All that was acknowledged longer ago than this shows in the reports.</summary>
    public TimeSpan Lag => time.GetElapsedTime(_lastPass.Start);

    /// <summary>A pass is followed by a rest that is as long.</summary>
    public bool IsPassDue => Lag - _lastPass.Took >= Sequences.Min(_lastPass.Took, LongestRest);

    /// <summary>False while another round is running.</summary>
    public bool TryStartRound()
    {
        var free = _roundStarted is null;
        _roundStarted ??= time.GetTimestamp();
        return free;
    }

    /// <summary>
    /// Given how far the partitions are sealed and could be, returns the time to seal, or null if this pass need not settle.
    /// </summary>
    public DateTime? StartPass(DateTime sealedBefore, DateTime lateBefore)
    {
        _passStarted = _roundStarted!.Value;
        var step = Sequences.Min(settings.Lateness, settings.Analysis.MaxGap) / 12;
        var wait = lateBefore - sealedBefore >= step ? settings.RoundInterval * 5 : SlowSettling;
        if (lateBefore <= sealedBefore || (_lastSettling is { } last && time.GetElapsedTime(last) < wait))
        {
            return null;
        }

        _lastSettling = _passStarted;
        return lateBefore;
    }

    /// <summary>A round that began an epoch or flushed did all its work at once, so it says nothing about the cost of the next.</summary>
    public void Succeeded(bool endedPass, bool whole)
    {
        _lastPass =
            whole ? (_roundStarted!.Value, TimeSpan.Zero) : endedPass ? (_passStarted, time.GetElapsedTime(_passStarted)) : _lastPass;
        var took = whole ? TimeSpan.Zero : time.GetElapsedTime(_roundStarted!.Value);
        Pause = Sequences.Max(settings.RoundInterval, Sequences.Min(took / 4, LongestPause));
        (_roundStarted, Failures) = (null, 0);
    }

    public void Failed()
    {
        (_roundStarted, _lastSettling) = (null, null);
        Pause = Sequences.Min(settings.RoundInterval * Math.Pow(2, Math.Min(Failures++, 10)), LongestPause);
    }
}
