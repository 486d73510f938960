using System.Runtime.CompilerServices;
using System.Threading.Channels;

namespace Empathy.Probing;

/// <summary>Schedules the traceroutes, runs each on its own thread, and returns the results as they finish.</summary>
internal sealed class Prober
{
    private const int MaxRunning = 256;

    /// <summary>
    /// No new traceroute starts while the rate limiter's backlog is longer than this. It would only slow the running ones.
    /// </summary>
    private static readonly TimeSpan MaxBacklog = TimeSpan.FromMilliseconds(100);

    private static readonly TimeSpan BetweenWarnings = TimeSpan.FromHours(1);

    private readonly ProbeOptions _options;
    private readonly IProbeLog _log;
    private readonly TimeProvider _time;
    private readonly PacketPacer _pacer;
    private readonly List<Series> _series = [];
    private readonly List<Task> _running = [];
    private readonly Channel<Traceroute> _results = Channel.CreateBounded<Traceroute>(MaxRunning);
    private long? _warnedAt;

    public Prober(IEnumerable<Target> targets, ProbeOptions options, INetwork network, IProbeLog log, TimeProvider time)
    {
        _options = options;
        _log = log;
        _time = time;
        _pacer = new PacketPacer(options.Rate, time);
        var tracer = new Tracer(options, network, _pacer, time);
        foreach (var target in targets)
        {
            var wantsBoth = target.Address is null && options.Family == NameFamily.Both;
            NameFamily[] families = wantsBoth ? [NameFamily.Ipv4, NameFamily.Ipv6] : [options.Family];
            foreach (var family in families)
            {
                var resolver = new TargetResolver(target, family, network, log, time);
                var measured = new MeasuredTarget(target.Text, resolver, tracer, options, log, time);
                _series.AddRange(Enumerable.Range(0, options.Flows).Select(flowNumber => new Series(measured, flowNumber)));
            }
        }
    }

    /// <summary>Measures each series once, as fast as the rate allows. A prober can be run only once.</summary>
    public IAsyncEnumerable<Traceroute> MeasureOnce(CancellationToken cancellation) => Results(StartEachOnce, cancellation);

    /// <summary>Measures each series once per interval, until cancelled. A prober can be run only once.</summary>
    public IAsyncEnumerable<Traceroute> MeasureRepeatedly(CancellationToken cancellation) => Results(FollowTimetable, cancellation);

    private async IAsyncEnumerable<Traceroute> Results(
        Func<CancellationToken, Task> startTraceroutes, [EnumeratorCancellation] CancellationToken cancellation)
    {
        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var producing = Produce(startTraceroutes, stopping.Token);
        try
        {
            // Finished traceroutes are still returned after a cancellation.
            await foreach (var traceroute in _results.Reader.ReadAllAsync(CancellationToken.None))
            {
                yield return traceroute;
            }

            await producing;
        }
        finally
        {
            // If the caller stops early because of an exception, this cancellation must not replace that exception.
            await stopping.CancelAsync();
            await producing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task Produce(Func<CancellationToken, Task> startTraceroutes, CancellationToken cancellation)
    {
        try
        {
            await startTraceroutes(cancellation);
            await Task.WhenAll(_running);
        }
        finally
        {
            _results.Writer.Complete();
        }
    }

    private async Task StartEachOnce(CancellationToken cancellation)
    {
        foreach (var series in _series)
        {
            await Start(series, cancellation);
        }
    }

    private async Task FollowTimetable(CancellationToken cancellation)
    {
        // Shuffle by a hash, so that sources with the same target list measure in different orders.
        var shuffled = _series.OrderBy(series => StableHash.Of($"{_options.Source} {series.Target.Name} {series.FlowNumber}")).ToArray();
        var timetable = new Timetable(_options.Source, shuffled.Length, _options.Every);

        // Read the wall clock only once, so that a later clock change causes neither a pause nor a burst.
        var startTime = _time.GetUtcNow().UtcDateTime;
        var startTimestamp = _time.GetTimestamp();
        var slot = timetable.FirstSlotAfter(startTime);

        // The first traceroute does not wait for its slot, so that the user sees at once whether measuring works.
        await Start(shuffled[timetable.SeriesOf(slot)], cancellation);
        while (true)
        {
            slot++;
            var wait = timetable.TimeOf(slot) - startTime - _time.GetElapsedTime(startTimestamp);
            var roundsBehind = -wait.Ticks / _options.Every.Ticks;
            if (roundsBehind > 0)
            {
                slot += roundsBehind * shuffled.Length;
                WarnSeldom("Measuring all targets takes longer than the interval. Raise the rate or the interval.");
            }

            await Task.Delay(Sequences.Max(wait, TimeSpan.Zero), _time, cancellation);
            await Start(shuffled[timetable.SeriesOf(slot)], cancellation);
        }
    }

    private async Task Start(Series series, CancellationToken cancellation)
    {
        if (!series.Latest.IsCompleted)
        {
            WarnSeldom($"A traceroute to {series.Target.Name} outlasts the interval. Raise the interval, or lower the timeout.");
            return;
        }

        await WaitForRoom(cancellation);
        series.Latest = Measure(series, cancellation);
        _running.Add(series.Latest);
    }

    private async Task WaitForRoom(CancellationToken cancellation)
    {
        _running.RemoveAll(task => task.IsCompletedSuccessfully);
        if (_running.Count >= MaxRunning || _running.Exists(task => task.IsFaulted))
        {
            var finished = await Task.WhenAny(_running);
            await finished;
        }

        // Wait for one packet slot, so that the last traceroute to start has time to show up in the backlog.
        await Task.Delay(_pacer.Reserve(), _time, cancellation);
        while (_pacer.Backlog > MaxBacklog)
        {
            await Task.Delay(MaxBacklog, _time, cancellation);
        }
    }

    private async Task Measure(Series series, CancellationToken cancellation)
    {
        var measuring = Task.Factory.StartNew(
            () => series.Target.Measure(series.FlowNumber, cancellation),
            cancellation,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);

        // A name look-up cannot be interrupted, so stopping does not wait for the thread.
        if (await measuring.WaitAsync(cancellation) is { } traceroute)
        {
            await _results.Writer.WriteAsync(traceroute, cancellation);
        }
    }

    private void WarnSeldom(string message)
    {
        if (_warnedAt is not { } last || _time.GetElapsedTime(last) >= BetweenWarnings)
        {
            _warnedAt = _time.GetTimestamp();
            _log.Warn(message);
        }
    }

    /// <summary>One flow to one target.</summary>
    private sealed record Series(MeasuredTarget Target, int FlowNumber)
    {
        public Task Latest { get; set; } = Task.CompletedTask;
    }
}
