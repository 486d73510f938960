namespace Empathy.Formats;

/// <summary>
/// Fills in the source, destination and time of an input's runs: from the run itself, a date line, the options or the file name. It adds a
/// note for whatever it infers. Entries are buffered, because a later one can explain an earlier one.
/// </summary>
internal sealed class RunCompleter
{
    /// <summary>The topic of the note that the source is taken from the file's name.</summary>
    public const string SourceTopic = "source";

    private const int MaxHeld = 20_000;
    private const int MaxRemembered = 100_000;

    private readonly string _input;
    private readonly ReadOptions _options;
    private readonly RunClock _clock;
    private readonly Lazy<FileNameFacts> _fileName;
    private readonly List<Entry> _held = [];
    private readonly List<InputNote> _notes = [];
    private readonly RunDestinations _destinations;
    private readonly Dictionary<Pair, DateTime> _lastTimes = [];
    private readonly RunContextTracker _tracker = new();
    private Run? _lastWithHops;
    private int _notesGiven;

    public RunCompleter(string input, ReadOptions options)
    {
        (_input, _options) = (input, options);
        _clock = new RunClock(options, Note);
        _destinations = new RunDestinations(options, Note);
        _fileName = new(() => FileNameFacts.Of(options.FileName?.Invoke() ?? ""));
    }

    public bool IsFull => _held.Count >= MaxHeld;

    public bool IsEmpty => _held.Count == 0;

    public void Add(params IEnumerable<Entry> entries) => _held.AddRange(entries);

    /// <summary>
    /// Sorts the entries by line, and completes them. In a log, runs can end in a different order than they began. The runs must
    /// already have their context.
    /// </summary>
    public ReadBatch FlushInLineOrder()
    {
        Entry[] ordered = [.. _held.OrderBy(entry => entry.Line)];
        _held.Clear();
        _held.AddRange(ordered);
        return Flush();
    }

    /// <summary>Completes all the buffered entries.</summary>
    public ReadBatch Flush()
    {
        LearnDates();
        using var interner = Interner.Rent();
        var runs = new Queue<Run>(_destinations.Settle(RunsWithSources(), interner));
        var (traceroutes, skipped, skippedTimings) = (new List<Traceroute>(), new List<SkippedRecord>(), new List<SkippedRecord>());
        var hostNames = new HostNameSet();
        foreach (var entry in _held)
        {
            var run = entry is Run ? runs.Dequeue() : null;
            switch (run is null ? entry : Complete(run, interner))
            {
                case Refused { Refusal: var refusal }:
                    // A failed run that cannot be placed is no fault of the input.
                    skipped.Add(Place(entry, run is { Path.Length: 0 } ? refusal with { Reason = SkipReason.FailedMeasurement } : refusal));
                    break;
                case Finished finished:
                    var traceroute = finished.Traceroute;
                    EarlyEcho.Silence(ref traceroute);
                    traceroutes.Add(traceroute);
                    Array.ForEach(run?.HostNames ?? [], named => hostNames.Offer(named.Address, named.Name));
                    skippedTimings.AddRange(finished.TimingFault is { } fault ? [Place(entry, Refusal.Invalid(fault))] : []);
                    break;
            }
        }

        _held.Clear();
        var notes = _notes[_notesGiven..];
        _notesGiven = _notes.Count;
        return new ReadBatch(traceroutes, skipped) { Notes = notes, SkippedTimings = skippedTimings, HostNames = hostNames.Names };
    }

    /// <summary>True for a private address or "localhost", which does not identify one host.</summary>
    private static bool IsAnyHost(string source) =>
        source is "localhost" or "localhost.localdomain"
        || Address.TryParseIP(source) is { } address && System.Net.IPAddress.Parse(address.Text).GetAddressBytes() switch
        {
            { Length: 4 } bytes =>
                bytes is [0 or 10 or 127, ..] or [172, >= 16 and < 32, ..] or [192, 168, ..] or [100, >= 64 and < 128, ..],
            var bytes => bytes is [0 or >= 0xFC, ..],
        };

    private static Pair? PairOf(Run run, Interner interner) =>
        run.Source is not { } source ? null
        : run.TargetName is { } name ? interner.Pair(source, run.Destination!, run.Series, name)
        : interner.PairOfName(source, run.Destination!, run.Series, isIPv6: run.End is { IsIP: true, IsIPv4: false });

    private SkippedRecord Place(Entry entry, Refusal refusal) =>
        new(_input, entry.Line, refusal.Reason, refusal.Detail) { Offset = entry.Offset };

    private void LearnDates()
    {
        if (_lastTimes.Count > MaxRemembered)
        {
            _lastTimes.Clear();
        }

        foreach (var entry in _held)
        {
            if (((entry as Heading)?.Stamp ?? (entry as Run)?.Stamp ?? (entry as Run)?.Context?.PrefixStamp) is { } stamp)
            {
                _clock.Learn(stamp);
            }
        }
    }

    /// <summary>The held runs, each with its context and its final source.</summary>
    private List<Run> RunsWithSources()
    {
        List<Run> runs = [];
        _lastWithHops ??= _held.OfType<Run>().FirstOrDefault(run => run.Path.Length > 0);
        foreach (var entry in _held)
        {
            switch (entry)
            {
                case Heading heading:
                    _tracker.Follow(heading);
                    break;
                case HostHeading host:
                    _tracker.Follow(host);
                    break;
                case Refused:
                    _tracker.Use();
                    break;
                case Run run:
                    runs.Add(WithSource(run with { Context = run.Context ?? _tracker.Use() }));
                    break;
            }
        }

        return runs;
    }

    /// <summary>A tool that fails does not get as far as printing its source, so that is taken from the run before.</summary>
    private Run WithSource(Run run)
    {
        _lastWithHops = run.Path.Length > 0 ? run : _lastWithHops;
        if (run is { Path.Length: 0, Source: null } && _lastWithHops is { } other)
        {
            run = run with { Source = other.Source, SourceIsHint = other.SourceIsHint };
        }

        return run with { Source = SourceOf(run) };
    }

    /// <summary>Returns the run as <see cref="Finished"/> or as <see cref="Refused"/>.</summary>
    private Entry Complete(Run run, Interner interner)
    {
        if (MendStumps(run, interner) is not { } path)
        {
            return new Refused(Refusal.Invalid(
                $"the address of the last hop is cut short at '{run.FinalStump}'; print a wider report, as with mtr -w"));
        }

        if (run.Destination is null)
        {
            return new Refused(new Refusal(
                run.End is null ? SkipReason.FailedMeasurement : SkipReason.NoDestination,
                "the run names no destination and does not reach one; give it with --destination, or with 'to: NAME' in a date line"));
        }

        var pair = PairOf(run, interner);
        var time = run.Time.GetValueOrDefault();
        var noTime = run.Time is null ? FindTime(run, pair, out time) : null;
        if (pair is null)
        {
            var lack = run.IsFromTable ? "the table has no source column" : "the run names no source";
            var also = noTime is null ? "" : $". Also, {noTime.Detail}";
            return new Refused(new Refusal(SkipReason.NoSource, $"{lack}; give one with --source{also}"));
        }

        var traceroute = new Traceroute(pair, time, path, run.End == pair.Target ? run.Rtt : null) { Timings = run.Timings };
        return noTime is null ? new Finished(traceroute) { TimingFault = run.TimingFault } : new Refused(noTime);
    }

    /// <summary>
    /// Restores a truncated last hop, because leaving it out would look like an outage. Returns null unless it is the start of
    /// the destination's address.
    /// </summary>
    private TracePath? MendStumps(Run run, Interner interner)
    {
        if (run.HasStumps)
        {
            Note("cut address", "addresses that a narrow report may have cut short are left out; print a wider one, as with mtr -w");
        }

        if (run.FinalStump is not { } stump)
        {
            return run.Path;
        }

        var target = run.Destination is { } named ? interner.Address(named) : null;
        return target is { IsIP: true } && target.Text.StartsWith(stump, StringComparison.OrdinalIgnoreCase)
            ? interner.Path([.. run.Path.Hops[..^1], new Hop(target)])
            : null;
    }

    private string? SourceOf(Run run)
    {
        var named = run.Context!.Source ?? run.Source;
        var isHint = run.SourceIsHint && run.Context.Source is null;
        if (named is not null && (_options.Source is null || !(isHint || IsAnyHost(named))))
        {
            return named;
        }

        if (_options.Source is null && _fileName.Value.Source is { } source)
        {
            var lack = run.IsFromTable ? "the table has no source column" : "the runs name no source";
            Note(SourceTopic, $"{lack}, so it is '{source}' after the file; --source sets another");
        }

        return _options.Source ?? _fileName.Value.Source;
    }

    private Refusal? FindTime(Run run, Pair? pair, out DateTime time)
    {
        DateTime? previous = pair is not null && _lastTimes.TryGetValue(pair.Tracked, out var last) ? last : null;
        var refusal = run.Stamp is { } own ? _clock.Resolve(own, previous, out time) : FindTimeAround(run, previous, out time);
        if (refusal is not null || pair is null)
        {
            return refusal;
        }

        if (time == previous && run.Path.Length == 0)
        {
            return new Refusal(SkipReason.NoTime, "a run failed, but has no time of its own; put a date line before each run");
        }

        _lastTimes[pair.Tracked] = time;
        if (time == previous)
        {
            Note("same time", "several runs of one pair have the same time, so only one of them counts; put a date line before each");
        }

        return null;
    }

    /// <summary>Finds a time for a run that has none of its own. If no date is usable, returns the error of the nearest one.</summary>
    private Refusal? FindTimeAround(Run run, DateTime? previous, out DateTime time)
    {
        var context = run.Context!;
        Refusal? refusal = null;
        foreach (var stamp in new[] { context.PrefixStamp, context.Stamp, context.Stamp?.Earlier }.OfType<Stamp>())
        {
            if (_clock.Resolve(stamp, previous, out time) is not { } fault)
            {
                return null;
            }

            refusal ??= fault;
        }

        // In a log with prefixes, --time only supplies the year. If the zone is missing, that is an error: all runs
        // must not get the same time.
        time = _options.Time.GetValueOrDefault();
        if (_options.Time is null || context.PrefixStamp is not null)
        {
            return refusal ?? FindTimeElsewhere(run, previous, out time);
        }

        if (refusal is not null)
        {
            Note("unused date", $"--time is used because {refusal.Detail}");
        }

        return null;
    }

    private Refusal? FindTimeElsewhere(Run run, DateTime? previous, out DateTime time)
    {
        time = default;
        var lack = run.IsFromTable ? "the table has no time column" : "the run has no time";
        Refusal? refusal = new(SkipReason.NoTime, $"{lack}; give one with --time, or put a date line before each run");
        if (_fileName.Value.Stamp is { } named)
        {
            if (_clock.Resolve(named, null, out time) is not { } fault)
            {
                Note("time", $"the runs have no time, so it is {Timestamps.Format(time)} from the file's name");
                return null;
            }

            refusal = fault with { Detail = $"in the file's name, {fault.Detail}" };
        }

        if (run.Context!.LogStamp is { } logged && (refusal = _clock.Resolve(logged, previous, out time)) is null)
        {
            Note("time", "the runs have no time, so each has that of the last log message before it");
        }

        return refusal;
    }

    private void Note(string topic, string text)
    {
        if (!_notes.Exists(note => note.Topic == topic))
        {
            _notes.Add(new InputNote(_input, topic, text));
        }
    }
}
