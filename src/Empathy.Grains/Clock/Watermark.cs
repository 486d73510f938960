namespace Empathy.Grains;

/// <summary>
/// The event time that the feed has reached, which the docs call the clock. It never goes back, and traceroutes far enough behind it are
/// late. A wrong advance is therefore costly, and it advances only on good evidence. The rules are in docs/clock.md.
/// </summary>
/// <param name="lateness">How far behind it a traceroute can be and still be analysed.</param>
/// <param name="longestPause">
/// A longer gap between traceroutes is a jump. No report becomes final in less time, so waiting this long before following a jump costs
/// little.
/// </param>
internal sealed class Watermark(TimeSpan lateness, TimeSpan longestPause)
{
    /// <summary>A traceroute that is dated further ahead of the real time than this is not believed.</summary>
    public static readonly TimeSpan MaxSkew = TimeSpan.FromMinutes(10);

    /// <summary>How long, in real time, other sources get to contradict one that would start the watermark alone.</summary>
    public static readonly TimeSpan LoneStartWait = TimeSpan.FromSeconds(5);

    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);
    private static readonly TimeSpan SourceMemory = TimeSpan.FromDays(30);

    private readonly SourceTable _sources = new();
    private readonly Coverage _coverage = new(longestPause);
    private DateTime _flushedAt = DateTime.MinValue;

    // Sources that have not reached this time were silent when the watermark followed a minority. They have no vote until they catch up.
    private DateTime _leftBehindBefore = DateTime.MinValue;

    /// <summary>The watermark. Null until the first sources have started it; see <see cref="Start"/>.</summary>
    public DateTime? Time { get; private set; }

    /// <summary>Its latest move across a time that the feed did not cover.</summary>
    public Window? LastJump { get; private set; }

    /// <summary>The time of the last traceroute that a flush has made final.</summary>
    public DateTime FlushedAt => _flushedAt;

    public int SourceCount => _sources.All.Count;

    /// <summary>How many sources are beyond a jump that the watermark has not made, as of the last <see cref="Advance"/>.</summary>
    public int SourcesAhead { get; private set; }

    public DateTime LateBefore
    {
        get
        {
            var afterFlush = Sequences.Max(Traceroute.EarliestTime, _flushedAt.AddTicks(1));
            return Time is { } time ? Sequences.Max(afterFlush, time - lateness) : afterFlush;
        }
    }

    /// <summary>
    /// The latest time that any source has reached without a jump. Silences are measured up to it, since a silent source can hold back the
    /// watermark itself.
    /// </summary>
    public DateTime Front(DateTime now) =>
        _sources.All.Where(source => Time is null || !IsAhead(source)).Select(source => Sequences.Min(source.Reached, now)).Append(LateBefore).Max();

    /// <summary>Takes the spans of a batch that is stored, and moves on as far as they allow.</summary>
    public void Observe(IEnumerable<SourceSpan> spans, DateTime now)
    {
        // Of a span that ends in the future, only the start is known to be sound.
        var future = now + MaxSkew;
        var believed = spans
            .Where(span => span.First <= future)
            .Select(span => span.Last > future ? span with { Last = span.First } : span)
            .OrderBy(span => span.First)
            .ToList();
        foreach (var span in believed)
        {
            _sources.FindOrAdd(span.Source)?.Observe(span, Time, longestPause, now);
        }

        // Late traceroutes cover nothing. Otherwise filling in an old gap would age what lies before it.
        var lateBefore = LateBefore;
        _coverage.Add(believed
            .Where(span => span.Last >= lateBefore)
            .Select(span => new Window(Sequences.Max(span.First, lateBefore), span.Last)));
        Advance(now);
    }

    /// <summary>Applies the rules. Some depend on the real time, so call it now and then also when nothing comes.</summary>
    public void Advance(DateTime now)
    {
        var active = _sources.All.Where(source => IsActive(source, now)).ToList();
        if (Time is null)
        {
            MoveTo(Start(active, now), now);
        }
        else
        {
            MoveTo(ReachedByMost(active), now);
            FollowMinority(active, now);
        }

        SourcesAhead = _sources.All.Count(source => WasHeardLately(source, now) && IsAhead(source));
    }

    /// <summary>
    /// Advances to the latest traceroute that can be reached without a jump, and returns its time. Everything up to that time is late from
    /// then on.
    /// </summary>
    /// <param name="spans">The times of the latest traceroutes that are stored.</param>
    /// <param name="now">The real time.</param>
    public DateTime Flush(SourceSpan[] spans, DateTime now)
    {
        // A crash may have lost the last few seconds of observations, so observe the spans that are missing.
        Observe(spans.Where(span => _sources.Find(span.Source) is not { } source || span.Last > source.Latest), now);

        var start = Time ?? _sources.All.Min(source => (DateTime?)Sequences.Min(source.Reached, now));
        if (start is not { } last)
        {
            return Traceroute.EarliestTime;
        }

        foreach (var time in spans.Select(span => span.Last).Where(time => time <= now).Order())
        {
            if (time > last && time - last <= longestPause)
            {
                last = time;
            }
        }

        MoveTo(last, now);
        _flushedAt = last;
        return last;
    }

    /// <summary>Copies another watermark's covered periods, so that data kept through a reanalysis keeps its age.</summary>
    public void InheritCoverage(Watermark earlier, DateTime until) => _coverage.Add(earlier._coverage.Until(until));

    /// <summary>What is older than the returned time has outlived a retention.</summary>
    public DateTime ExpiresBefore(TimeSpan retention, DateTime now) => _coverage.CountBack(Sequences.Min(LateBefore, now), retention);

    /// <summary>The sources that are at least this far behind, those silent longest first.</summary>
    public IEnumerable<SilentSource> Silent(TimeSpan behind) => Time is { } time ? _sources.SilentSince(time - behind) : [];

    /// <summary>Forgets the sources that have long been silent, in their own time or in real time.</summary>
    public void ForgetSilentSources(DateTime now)
    {
        var memory = SourceMemory + longestPause;
        _sources.Forget(source => Time - source.Latest > memory || now - source.LastHeard > memory, source => IsActive(source, now));
    }

    public void Write(PackWriter writer)
    {
        writer.Optional(Time?.Ticks);
        writer.Time(_flushedAt);
        _sources.Write(writer);
        writer.Time(_leftBehindBefore);
        _coverage.Write(writer);
        writer.OptionalWindow(LastJump);
    }

    public void Read(PackReader reader)
    {
        Time = reader.Optional() is { } ticks ? new DateTime(ticks, DateTimeKind.Utc) : null;
        _flushedAt = reader.Time();
        _sources.Read(reader);
        if (reader.Version == 1)
        {
            // Version 1 counted all time toward the retention, so what it has kept goes on ageing as before.
            _coverage.Add(Time is { } time ? [new Window(Traceroute.EarliestTime, time)] : []);
            return;
        }

        _leftBehindBefore = reader.Time();
        _coverage.Read(reader);
        LastJump = reader.OptionalWindow();
    }

    /// <summary>The latest time that more than half of the sources have reached. Null for no sources.</summary>
    private static DateTime? ReachedByMost(List<SourceProgress> sources) =>
        sources.Count == 0 ? null : sources.Select(source => source.Reached).OrderDescending().ElementAt(sources.Count / 2);

    /// <summary>Two sources that agree start the watermark at once. One alone may be the one with the wrong clock.</summary>
    private DateTime? Start(List<SourceProgress> active, DateTime now)
    {
        var reached = ReachedByMost(active);
        var near = active.FindAll(source => (source.Reached - reached)?.Duration() <= longestPause);
        if (near is not [var only])
        {
            return reached;
        }

        var isBelieved = only.Gain >= longestPause && now - only.RunBegan >= LoneStartWait;
        return isBelieved ? reached : null;
    }

    /// <summary>Advances with a minority of the sources, when the majority has fallen silent or keeps sending old times.</summary>
    private void FollowMinority(List<SourceProgress> active, DateTime now)
    {
        var leaders = active.FindAll(source => source.Gain >= longestPause);
        var goneOn = leaders.FindAll(source => !IsBeyondJump(source));
        var jumped = leaders.FindAll(IsBeyondJump);
        var enoughHaveJumped = jumped.Count >= Math.Max(2, active.Count / 10);
        var live = active.FindAll(source => IsBeyondJump(source) && HasKeptRealTime(source, now));

        var followedAcrossJump = enoughHaveJumped ? jumped : live;
        var target = ReachedByMost(goneOn) ?? ReachedByMost(followedAcrossJump);
        if (MoveTo(target, now))
        {
            // The silent sources are now about longestPause behind, and the advancing ones much less. Draw the line between them.
            _leftBehindBefore = Time!.Value - Sequences.Max(lateness, longestPause / 2);
        }
    }

    /// <summary>Never goes back, and never passes the real time. True if it moved.</summary>
    private bool MoveTo(DateTime? target, DateTime now)
    {
        if (target is null)
        {
            return false;
        }

        var from = Time ?? DateTime.MinValue;
        var to = Sequences.Min(target.Value, now);
        if (to <= from)
        {
            return false;
        }

        if (Time is not null && !_coverage.IsUnbroken(from, to))
        {
            LastJump = new Window(from, to);
        }

        foreach (var source in _sources.All)
        {
            source.WatermarkMoved(to - from);
        }

        Time = to;
        return true;
    }

    private bool IsActive(SourceProgress source, DateTime now)
    {
        var isFarBehind = source.Reached < _leftBehindBefore || Time - source.Reached > longestPause;
        return !isFarBehind && WasHeardLately(source, now);
    }

    private bool WasHeardLately(SourceProgress source, DateTime now) => now - source.LastHeard <= Sequences.Max(longestPause, Hour);

    private bool IsBeyondJump(SourceProgress source) => source.Baseline - Time > longestPause;

    private bool IsAhead(SourceProgress source) =>
        IsBeyondJump(source) || (source.HasUnconfirmedJump && source.Latest - Time > longestPause);

    private bool HasKeptRealTime(SourceProgress source, DateTime now) =>
        now - source.RunBegan >= longestPause && now - source.Reached <= Sequences.Max(lateness, Hour);
}
