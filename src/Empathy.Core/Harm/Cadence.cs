namespace Empathy.Core;

/// <summary>How often one pair is measured, and which gaps are usual for it.</summary>
internal struct Cadence
{
    /// <summary>Each gap has a weight of one in this many.</summary>
    private const int Smoothing = 8;

    private int _roundSeconds;
    private int _firstRoundSeconds;
    private int _gaps;
    private PastGap _longest;
    private PastGap _secondLongest;

    /// <summary>The usual time between two traceroutes. Zero after the first.</summary>
    public readonly TimeSpan Round => TimeSpan.FromSeconds(_roundSeconds);

    /// <summary>True once it has a round. From then on the pair counts in the <see cref="Census"/>, and can be overdue.</summary>
    public readonly bool IsKnown => _gaps > 0;

    /// <summary>True once its gaps can prove a silence.</summary>
    public readonly bool IsSettled => _gaps >= Robust.LeastHistory;

    /// <summary>The round under which it has entered the <see cref="Census"/>.</summary>
    public readonly TimeSpan FirstRound => TimeSpan.FromSeconds(_firstRoundSeconds);

    public readonly TimeSpan UntilOverdue => Round * HarmRules.RoundsUntilOverdue;

    /// <summary>How long delay, loss or a shorter path lasts before it is the pair's normal state.</summary>
    public readonly TimeSpan UntilNormal => Sequences.Max(Robust.Memory, Round * Robust.HabitRounds);

    /// <summary>The gap after which the pair starts afresh. It allows for a job that is meant to run every MaxGap and starts late.</summary>
    public readonly TimeSpan UntilGone(AnalysisOptions options) => Sequences.Max(options.MaxGap + (options.MaxGap / 8), Round * HarmRules.RoundsUntilGone);

    public readonly TimeSpan UntilSilent(AnalysisOptions options)
    {
        var unusual = Sequences.Max(Round * HarmRules.RoundsUntilSilent, TimeSpan.FromSeconds(_secondLongest.Seconds) * HarmRules.OverUsualGap);
        return Sequences.Min(unusual, UntilGone(options) - Round);
    }

    public void Add(TimeSpan gap, DateTime time)
    {
        var seconds = Strength.ToSeconds(gap + TimeSpan.FromSeconds(0.5));

        // A silence must not make the rounds seem longer.
        var counted = _gaps < Smoothing ? seconds : Math.Min(seconds, 2L * _roundSeconds);
        _gaps = Math.Min(_gaps + 1, Smoothing);
        var step = counted - _roundSeconds;
        _roundSeconds += (int)((step + (Math.Sign(step) * (_gaps - 1))) / _gaps);
        _firstRoundSeconds = _gaps == 1 ? _roundSeconds : _firstRoundSeconds;
        Remember(new PastGap(seconds, HopBaseline.SecondsOf(time)));
    }

    private void Remember(PastGap gap)
    {
        _secondLongest = _secondLongest.IsRecentAt(gap.Ended) ? _secondLongest : default;
        if (!_longest.IsRecentAt(gap.Ended))
        {
            (_longest, _secondLongest) = (_secondLongest, default);
        }

        if (gap.Seconds >= _longest.Seconds)
        {
            (_longest, _secondLongest) = (gap, _longest);
        }
        else if (gap.Seconds >= _secondLongest.Seconds)
        {
            _secondLongest = gap;
        }
    }

    private readonly record struct PastGap(int Seconds, uint Ended)
    {
        private static readonly uint RecentSeconds = (uint)Robust.Memory.TotalSeconds;

        public bool IsRecentAt(uint now) => now - Ended <= RecentSeconds;
    }
}
