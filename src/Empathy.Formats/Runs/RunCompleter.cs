namespace Empathy.Formats;

/// <summary>
/// Gives the runs of one input their source, destination and time: their own, a date line's, the options', or the file name's.
/// Whatever is inferred is said in a note. Entries are held for a while, since a later one can explain an earlier one.
/// </summary>
internal sealed class RunCompleter
{
    private const int MaxHeld = 20_000;
    private const int MaxRemembered = 100_000;

    private static readonly Heading NoHeading = new(null, null, null);

    private readonly string _input;
    private readonly ReadOptions _options;
    private readonly RunClock _clock;
    private readonly Lazy<FileNameFacts> _fileName;
    private readonly List<Entry> _held = [];
    private readonly List<InputNote> _notes = [];
    private readonly Dictionary<string, Address> _resolved = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<Pair, DateTime> _lastTimes = [];
    private Heading _heading = NoHeading;
    private bool _headingIsUsed;
    private Address? _usualEnd;
    private int _notesGiven;

    public RunCompleter(string input, ReadOptions options)
    {
        (_input, _options) = (input, options);
        _clock = new RunClock(options, Note);
        _fileName = new(() => FileNameFacts.Of(options.FileName?.Invoke() ?? ""));
    }

    public bool IsFull => _held.Count >= MaxHeld;

    public bool IsEmpty => _held.Count == 0;

    public void Add(params IEnumerable<Entry> entries) => _held.AddRange(entries);

    /// <summary>Completes all that is held.</summary>
    public ReadBatch Flush()
    {
        Survey();
        using var interner = Interner.Rent();
        var (traceroutes, skipped) = (new List<Traceroute>(), new List<SkippedRecord>());
        foreach (var entry in _held)
        {
            if (entry is Heading heading)
            {
                Follow(heading);
                continue;
            }

            var refusal = entry is Run run ? Complete(run, interner, traceroutes) : ((Refused)entry).Refusal;
            _headingIsUsed = true;
            if (refusal is not null)
            {
                skipped.Add(new SkippedRecord(_input, entry.Line, refusal.Reason, refusal.Detail) { Offset = entry.Offset });
            }
        }

        _held.Clear();
        var notes = _notes[_notesGiven..];
        _notesGiven = _notes.Count;
        return new ReadBatch(traceroutes, skipped) { Notes = notes };
    }

    /// <summary>A private address or "localhost" is the same for many hosts.</summary>
    private static bool IsAnyHost(string source) =>
        source is "localhost" or "localhost.localdomain"
        || Address.TryParseIP(source) is { } address && System.Net.IPAddress.Parse(address.Text).GetAddressBytes() switch
        {
            { Length: 4 } bytes =>
                bytes is [0 or 10 or 127, ..] or [172, >= 16 and < 32, ..] or [192, 168, ..] or [100, >= 64 and < 128, ..],
            var bytes => bytes is [0 or >= 0xFC, ..],
        };

    private void Survey()
    {
        if (_resolved.Count + _lastTimes.Count > MaxRemembered)
        {
            _resolved.Clear();
            _lastTimes.Clear();
        }

        foreach (var entry in _held)
        {
            if (entry is Heading { Stamp: { } stamp })
            {
                _clock.Learn(stamp);
            }
            else if (entry is Run { Resolved: { } address, Destination: { } name })
            {
                _resolved.TryAdd(name, address);
            }
        }

        // Runs that end in silence say nothing of where they were going, unless there are no others.
        _usualEnd ??= _held.OfType<Run>().Where(run => run is { IsOfOnePair: true, End: not null })
            .CountBy(run => (Address: run.End!, IsLast: !run.Path[^1].IsSilent))
            .OrderByDescending(end => (end.Key.IsLast, end.Value)).FirstOrDefault().Key.Address;
    }

    /// <summary>Date lines with no run between them add up, as when mtr prints its own under cron's.</summary>
    private void Follow(Heading heading)
    {
        var last = _headingIsUsed ? NoHeading : _heading;
        var earlier = last.Stamp is null ? null : last.Stamp with { Earlier = null };
        var namesEnds = heading.Source is not null || heading.Destination is not null;
        _heading = (namesEnds ? heading : last) with { Stamp = heading.Stamp is null ? earlier : heading.Stamp with { Earlier = earlier } };
        _headingIsUsed = false;
    }

    private Refusal? Complete(Run run, Interner interner, List<Traceroute> traceroutes)
    {
        if (DestinationOf(run) is not { } destination)
        {
            return new Refusal(SkipReason.FailedMeasurement, "no hop answered and no destination is named; give one with --destination");
        }

        var source = SourceOf(run);
        var pair = source is null ? null : interner.Pair(source, destination, run.Series);
        var time = run.Time.GetValueOrDefault();
        var noTime = run.Time is null ? FindTime(pair, out time) : null;
        if (pair is null)
        {
            var also = noTime is null ? "" : $". Also, {noTime.Detail}";
            return new Refusal(SkipReason.NoSource, $"the run names no source; give one with --source{also}");
        }

        if (noTime is null)
        {
            traceroutes.Add(new Traceroute(pair, time, run.Path, run.End == pair.Target ? run.Rtt : null));
        }

        return noTime;
    }

    private string? SourceOf(Run run)
    {
        var named = _heading.Source ?? run.Source;
        if (named is not null && (_options.Source is null || !IsAnyHost(named)))
        {
            return named;
        }

        if (_options.Source is null && _fileName.Value.Source is { } source)
        {
            Note("source", $"the runs name no source, so it is '{source}' after the file; --source sets another");
        }

        return _options.Source ?? _fileName.Value.Source;
    }

    private string? DestinationOf(Run run)
    {
        if (run is { Resolved: { } address, Destination: { } resolved })
        {
            _resolved[resolved] = address;
        }

        // A run that did not get there must stay with the pair of those that did.
        if ((run.Destination ?? _heading.Destination ?? _options.Destination) is { } named)
        {
            return _resolved.GetValueOrDefault(named)?.Text ?? named;
        }

        var end = (run.IsOfOnePair ? _usualEnd : run.End)?.Text;
        if (end is not null)
        {
            Note("destination", run.IsOfOnePair
                ? $"the runs name no destination, so it is {end}, where most of them end; --destination sets another"
                : "the runs name no destination, so it is the last hop that answered, which hides outages; --destination sets one");
        }

        return end;
    }

    private Refusal? FindTime(Pair? pair, out DateTime time)
    {
        DateTime? previous = pair is not null && _lastTimes.TryGetValue(pair, out var last) ? last : null;
        var refusal = FromDateLine(previous, out time);
        if (refusal is not null && _options.Time is { } given)
        {
            if (_heading.Stamp is not null)
            {
                Note("unused date", $"--time is used because {refusal.Detail}");
            }

            (time, refusal) = (given, null);
        }
        else if (_heading.Stamp is null && _fileName.Value.Stamp is { } stamp)
        {
            refusal = _clock.Resolve(stamp, null, out time);
            refusal = refusal is null ? null : refusal with { Detail = $"in the file's name, {refusal.Detail}" };
            if (refusal is null)
            {
                Note("time", $"the runs have no time, so it is {Timestamps.Format(time)} from the file's name");
            }
        }

        if (refusal is null && pair is not null)
        {
            _lastTimes[pair] = time;
            if (time == previous)
            {
                Note("same time", "several runs of one pair have the same time, so only one of them counts; put a date line before each");
            }
        }

        return refusal;
    }

    private Refusal? FromDateLine(DateTime? previous, out DateTime time)
    {
        time = default;
        if (_heading.Stamp is not { } stamp)
        {
            return new Refusal(SkipReason.NoTime, "the run has no time; give one with --time, or put a date line before each run");
        }

        var refusal = _clock.Resolve(stamp, previous, out time);
        return refusal is not null && stamp.Earlier is { } earlier && _clock.Resolve(earlier, previous, out time) is null ? null : refusal;
    }

    private void Note(string topic, string text)
    {
        if (!_notes.Exists(note => note.Topic == topic))
        {
            _notes.Add(new InputNote(_input, topic, text));
        }
    }
}
