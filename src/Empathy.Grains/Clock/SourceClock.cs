namespace Empathy.Grains;

/// <summary>Works out the traceroutes' time from what each source says it is. It never goes back, so it is slow to believe.</summary>
internal sealed class SourceClock(TimeSpan lateness, TimeSpan maxGap)
{
    /// <summary>How long, in real time, others get to contradict a source that wants to set the clock all alone.</summary>
    public static readonly TimeSpan LoneWait = TimeSpan.FromSeconds(5);

    private const int MaxSources = 200_000;

    /// <summary>Among so many sources a majority is believed even when it is far ahead of the real time.</summary>
    private const int Crowd = 5;

    private static readonly TimeSpan Memory = TimeSpan.FromDays(30);

    private readonly Dictionary<string, Source> _sources = [];
    private DateTime _flushedAt = DateTime.MinValue;

    public DateTime? Time { get; private set; }

    public int SourceCount => _sources.Count;

    public DateTime LateBefore => Sequences.Max(Sequences.Max(Traceroute.EarliestTime, _flushedAt.AddTicks(1)), Time - lateness ?? default);

    /// <summary>Nothing becomes final in less time than this, so waiting this long for certainty costs little.</summary>
    private TimeSpan Patience => lateness + maxGap;

    private DateTime Known => Time ?? DateTime.MinValue;

    public void Hear(IEnumerable<SourceSpan> spans, DateTime now)
    {
        foreach (var own in spans.GroupBy(span => span.Source))
        {
            // When a source's time jumps within a batch, its longest stretch of news is its opinion.
            var span = own.MaxBy(s => (s.Last > Known, s.Last - s.First, -s.First.Ticks));
            if (!_sources.TryGetValue(span.Source, out var source) || HasBeenSet(source, span))
            {
                _sources[span.Source] = source = new Source { Latest = span.Last, AloneSince = span.First, Began = now };
            }

            // A pause is not running on: the others may be about to come back from it too.
            source.AloneSince = source.Latest - Known <= Patience && span.First - source.Latest > maxGap ? span.First : source.AloneSince;
            (source.Latest, source.Heard) = (Sequences.Max(source.Latest, span.Last), now);
        }

        Vote(now);
    }

    public void Vote(DateTime now)
    {
        var active = _sources.Values.Where(source => Known - source.Latest <= Patience
            && now - source.Heard <= Sequences.Max(Patience, TimeSpan.FromHours(1))).ToList();
        if (active.Count > 1 && active.Select(source => source.Latest).OrderDescending().ElementAt(active.Count / 2) is var agreed
            && agreed > Known && (active.Count >= Crowd || agreed <= Sequences.Max(now, Known) + SourceSpan.Jump))
        {
            var step = agreed - Known;
            active.ForEach(source => source.AloneSince += Sequences.Min(step, source.Latest - source.AloneSince));
            Time = agreed;
        }

        foreach (var source in active.Where(source => source.Latest > Known && source.Latest <= now + lateness && Leads(source, active.Count, now)))
        {
            Time = Sequences.Max(Known, Sequences.Min(source.Latest, now));
        }
    }

    /// <summary>Moves to the last traceroute that follows on from the clock with no long gap, and returns its time.</summary>
    public DateTime Flush(SourceSpan[] spans, DateTime now)
    {
        Hear(spans.Where(span => !_sources.TryGetValue(span.Source, out var source) || span.Last > source.Latest), now);
        var last =
            Time ?? _sources.Values.Select(source => source.Latest).Where(time => time <= now + SourceSpan.Jump).Order().FirstOrDefault();
        var limit = last > now ? DateTime.MaxValue : now;
        foreach (var time in spans.Select(span => span.Last).Order())
        {
            last = time > last && time - last <= Patience && time <= limit ? time : last;
        }

        if (last < Traceroute.EarliestTime)
        {
            return Traceroute.EarliestTime;
        }

        Time = last;
        return _flushedAt = last;
    }

    public IEnumerable<SilentSource> Silent(TimeSpan behind) =>
        _sources.Where(source => Known - source.Value.Latest >= behind).Select(source => new SilentSource(source.Key, source.Value.Latest))
            .OrderBy(source => source.LastSeen).ThenBy(source => source.Source, StringComparer.Ordinal);

    /// <summary>Forgets the sources that have long been silent, in their own time or in real time.</summary>
    public void Forget(DateTime now)
    {
        var gone = _sources.OrderByDescending(source => source.Value.Heard)
            .Where((source, rank) => rank >= MaxSources || Sequences.Max(Known - source.Value.Latest, now - source.Value.Heard) > Memory + Patience);
        gone.ToList().ForEach(source => _sources.Remove(source.Key));
    }

    public void Write(PackWriter writer)
    {
        writer.Optional(Time?.Ticks);
        writer.Time(_flushedAt);
        writer.List(_sources, source =>
        {
            writer.Text(source.Key);
            Array.ForEach([source.Value.Latest, source.Value.AloneSince, source.Value.Began, source.Value.Heard], writer.Time);
        });
    }

    public void Read(PackReader reader)
    {
        (Time, _flushedAt) = (reader.Optional() is { } ticks ? new DateTime(ticks, DateTimeKind.Utc) : null, reader.Time());
        for (var count = reader.Count(); count > 0; count--)
        {
            _sources[reader.Text()] =
                new Source { Latest = reader.Time(), AloneSince = reader.Time(), Began = reader.Time(), Heard = reader.Time() };
        }
    }

    /// <summary>
    /// True when the source's clock has jumped ahead, or has come back from far ahead. Old traceroutes sent again are neither.
    /// </summary>
    private bool HasBeenSet(Source source, SourceSpan span) =>
        span.First - source.Latest > SourceSpan.Jump || (source.Latest - span.Last > SourceSpan.Jump && Known - span.Last <= Patience);

    /// <summary>Whether a source can move the clock without a majority.</summary>
    private bool Leads(Source source, int active, DateTime now)
    {
        var hasRunOn = source.Latest - source.AloneSince >= Patience;

        // Far from the clock it must be the only one, or have kept pace with the real time while the others live in the past.
        return source.AloneSince - Known <= (active == 1 ? SourceSpan.Jump : Patience * 2) ? hasRunOn || active == 1
            : active == 1 ? hasRunOn && now - source.Began >= LoneWait
            : now - source.Began >= Patience && now - source.Latest <= lateness;
    }

    private sealed class Source
    {
        public DateTime Latest { get; set; }

        /// <summary>Its own time when it began, moved on by as much as majorities have moved the clock since.</summary>
        public DateTime AloneSince { get; set; }

        /// <summary>The real time at which it was first heard, or at which its clock last jumped.</summary>
        public DateTime Began { get; init; }

        /// <summary>The real time at which it was last heard.</summary>
        public DateTime Heard { get; set; }
    }
}
