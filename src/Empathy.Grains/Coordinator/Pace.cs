namespace Empathy.Grains;

/// <summary>Decides when rounds run, so that they take a bounded share of the time however large they grow.</summary>
internal sealed class Pace(ClusterSettings settings, TimeProvider time)
{
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(2);

    /// <summary>Settling costs a write for each partition, so a clock that has barely moved waits this long.</summary>
    private static readonly TimeSpan SlowSettling = TimeSpan.FromMinutes(1);

    private readonly long _created = time.GetTimestamp();
    private long? _started;
    private long? _lastGoodStart;
    private long? _lastSettled;
    private bool _settling;
    private TimeSpan _settlingTook;

    /// <summary>How many rounds in a row have failed.</summary>
    public int Failures { get; private set; }

    /// <summary>How long to wait before the next round.</summary>
    public TimeSpan Pause { get; private set; }

    /// <summary>All that was acknowledged longer ago than this shows in the reports.</summary>
    public TimeSpan Lag => time.GetElapsedTime(_lastGoodStart ?? _created);

    /// <summary>False while another round is running.</summary>
    public bool TryStart()
    {
        var free = _started is null;
        _started ??= time.GetTimestamp();
        return free;
    }

    /// <summary>Whether the round that is running should move the sealed time on to the given one.</summary>
    public bool TrySettle(DateTime sealedBefore, DateTime lateBefore)
    {
        var step = Sequences.Min(settings.Lateness, settings.Analysis.MaxGap) / 12;
        var wait = Sequences.Max(_settlingTook * 5, lateBefore - sealedBefore >= step ? settings.RoundInterval * 5 : SlowSettling);
        return _settling = lateBefore > sealedBefore && (_lastSettled is not { } last || time.GetElapsedTime(last) >= wait);
    }

    public void Succeeded()
    {
        var took = time.GetElapsedTime(_started!.Value);
        (_lastGoodStart, _started, Failures) = (_started, null, 0);
        Pause = Sequences.Max(settings.RoundInterval, Sequences.Min(took, LongestPause));
        if (_settling)
        {
            (_lastSettled, _settlingTook, _settling) = (time.GetTimestamp(), took, false);
        }
    }

    public void Failed()
    {
        (_started, _settling) = (null, false);
        Pause = Sequences.Min(settings.RoundInterval * Math.Pow(2, Math.Min(Failures++, 10)), LongestPause);
    }
}
