using System.Text.RegularExpressions;

namespace Empathy.Formats;

/// <summary>
/// Offers each line to the text formats, tracks the open run, and reads the lines between runs. A date line or a prompt only interrupts a
/// run, which continues if its next hop follows. If no format accepts a line that could be a hop, the run is refused, because a path with a
/// missing hop would look like a change or an outage.
/// </summary>
internal sealed partial class TextLog(Interner interner, Action<Entry> emit, RunContextTracker tracker)
{
    private const int MaxProseLength = 2000;
    private const int ProseLinesKept = 3;
    private const RegexOptions Options = RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    // The first format that accepts a line reads it.
    private readonly ITextFormat[] _formats =
    [
        new MtrXml(), new RouterXml(), new MtrCsv(), new NmapText(), new WinMtr(), new HopTable(), new MtrRaw(), new MtrReport(),
        new Tracepath(), new MikroTik(), new TestNetConnection(), new TestConnection(), new Pathping(), new NextTraceText(),
        new TracerouteText(),
    ];

    private ITextFormat? _owner;
    private Heading? _lastHeading;
    private TextLine _line;
    private string? _target;
    private string? _title;
    private int? _firstHop;
    private bool _hadRuns;

    /// <summary>The run that lines are being added to.</summary>
    public RunBuilder? Run { get; private set; }

    /// <summary>True when the open run began with a line that only its tool prints.</summary>
    public bool IsCertain { get; private set; }

    /// <summary>True when a date line, a prompt or the like has come since the open run's last line.</summary>
    public bool IsInterrupted { get; private set; }

    /// <summary>True if a line that no format accepted has come since the open run's last line.</summary>
    public bool HasPassedLines { get; private set; }

    /// <summary>Set by a format when the line that it accepted is incomplete. If the input ends there, the run is truncated.</summary>
    public bool IsUnfinished { get; set; }

    /// <summary>Set by a format that recognises the input but cannot read it.</summary>
    public Refused? Obstacle { get; set; }

    /// <summary>The last few lines that no format accepted, oldest first.</summary>
    public Queue<string> Prose { get; } = [];

    /// <summary>The current line, with its tabs. The text that is passed to the formats has spaces instead.</summary>
    public string Line => _line.Text ?? "";

    public long LineNumber => _line.Number;

    public bool IsLineEnded => _line.IsEnded;

    public bool HasRuns => _hadRuns || IsReal;

    private bool IsReal => Run is not null && (IsCertain || Run.HasHost || Run is { Destination: not null, Length: > 0 });

    /// <summary>True while the open run may have further hops, so that an unreadable line could be one of them.</summary>
    private bool AwaitsHops => Run is { HasReachedDestination: false } && !IsInterrupted;

    /// <summary>The open run, if this format began it and nothing has interrupted it.</summary>
    public RunBuilder? RunOf(ITextFormat format) => _owner == format && !IsInterrupted ? Run : null;

    /// <summary>True if this format began the open run, interrupted or not.</summary>
    public bool IsOpen(ITextFormat format) => _owner == format;

    /// <summary>See <see cref="ITextFormat.Claims"/>.</summary>
    public bool Claims(string line) => _owner?.Claims(line) == true;

    /// <summary>Goes on with this format's open run, whatever has interrupted it. Null if there is none.</summary>
    public RunBuilder? Resume(ITextFormat format)
    {
        if (_owner != format)
        {
            return null;
        }

        // In a log with prefixes, the date line may belong to a concurrent run, so it is kept.
        if (IsInterrupted && _line.Prefix is null)
        {
            tracker.Rewind();
        }

        (IsInterrupted, _target, _title) = (false, null, null);
        return Run;
    }

    /// <summary>The run that the line of a numbered hop belongs to: the open one, or a new one if the numbers start again.</summary>
    public RunBuilder RunFor(ITextFormat format, int hop)
    {
        if (_owner == format && Continues(Run!, hop))
        {
            if (Run!.Length > 0 && hop > Run.Length + 1 && HasPassedLines)
            {
                RefuseRun($"hop {Run.Length + 1} is missing before line {_line.Number}");
            }

            _firstHop ??= hop;
            return Resume(format)!;
        }

        // A stray hop is one out of order. The hops after it are the rest of the run that it interrupted, so they are refused too.
        var breaksIntoRun = IsReal && hop > (_firstHop ?? 1);
        var followsRefusedRun = Run is { Refusal: not null } && !IsCertain;
        var isStray = hop > 1 && (breaksIntoRun || followsRefusedRun);
        var followsLostHop = hop > 1 && Prose.Any(line => HopNumber.Read(line, out _) == hop - 1);
        var outOfOrder = $"hop {hop} at line {_line.Number} does not follow the hop before it";
        if (isStray && !Run!.HasReachedDestination)
        {
            RefuseRun(outOfOrder);
        }

        var run = Begin(format, isCertain: false);
        _firstHop = hop;
        if (isStray || followsLostHop)
        {
            RefuseRun(outOfOrder);
        }

        return run;
    }

    public RunBuilder Begin(ITextFormat format, bool isCertain)
    {
        End();
        Run = NewRun(_line.Number, tracker.Use(_line.Prefix));
        (Run.Destination, Run.Title) = (_target, _title);
        (_owner, IsCertain, _target, _title) = (format, isCertain, null, null);
        return Run;
    }

    /// <summary>Creates a run other than the open one, for a format that has several at once. <see cref="Emit"/> ends it.</summary>
    public RunBuilder NewRun(long line, RunContext? context) => new(interner, line) { Context = context };

    /// <summary>Takes over a run that has no host yet, for a tool whose header is that of traceroute.</summary>
    public void Adopt(ITextFormat format) => _owner = _owner is TracerouteText && !Run!.HasHost ? format : _owner;

    /// <summary>Notes a line that ends the open run unless its next hop follows. It may say where the next run goes.</summary>
    public void Interrupt(string? nextTarget) => (IsInterrupted, HasPassedLines, _target, _title) = (true, true, nextTarget, null);

    public void End()
    {
        var isReal = IsReal;
        foreach (var run in _owner?.Complete(Run!) ?? [])
        {
            if (isReal)
            {
                Emit(run);
            }
        }

        (Run, _owner, _firstHop, IsInterrupted) = (null, null, null, false);
    }

    public void Emit(RunBuilder run)
    {
        run.Refusal ??= run.Length > 0 || run.HasFailed ? null : new Refusal(SkipReason.FailedMeasurement, $"the run has no hops{Cause()}");
        emit(run.Finish());
        _hadRuns = true;
    }

    /// <summary>Outputs an entry from a JSON record in the log.</summary>
    public void EmitRecord(Entry entry, LinePrefix? prefix)
    {
        if (entry is Heading heading)
        {
            tracker.Follow(heading);
        }

        emit(entry is Run run ? run with { Context = tracker.Use(prefix) } : entry);
        _hadRuns |= entry is Empathy.Formats.Run or Finished;
    }

    /// <summary>Refuses the open run because of the line that is being read.</summary>
    public void RefuseLine() => RefuseRun($"line {_line.Number} is neither a hop nor a known remark: '{Refusal.Quote(Line.Trim())}'");

    public void RefuseRun(string detail) => Run!.Refusal ??= new Refusal(SkipReason.Malformed, detail);

    public bool ReadDateLine(string line)
    {
        if (DateLine.Read(line, _lastHeading) is not { } heading)
        {
            return false;
        }

        HasPassedLines = true;
        IsInterrupted |= !heading.IsLogLine;
        tracker.Follow(heading);
        _lastHeading = heading;
        emit(heading);
        return true;
    }

    public void Follow(HostHeading heading)
    {
        End();
        tracker.Follow(heading);
    }

    /// <summary>Returns whether a format took the line.</summary>
    public bool Read(TextLine line)
    {
        var text = line.Text is null ? null : Pager().Replace(line.Text, "").Replace('\t', ' ');
        if (text is not null && string.IsNullOrWhiteSpace(text))
        {
            return false;
        }

        var wasUnfinished = IsUnfinished;
        (_line, IsUnfinished) = (line, false);
        if (text is null)
        {
            RefuseLongLine();
            return false;
        }

        if (ReadFailure(text) || Take(text))
        {
            Prose.Clear();
            HasPassedLines = IsInterrupted;
            return true;
        }

        ReadOther(text.Length > MaxProseLength ? text[..MaxProseLength] : text, wasUnfinished);
        HasPassedLines = true;
        return false;
    }

    /// <summary>
    /// Ends the input, and returns the line at which it is truncated, if it is. The run at that line is refused, because half a path
    /// would look like an outage.
    /// </summary>
    public long? Finish(bool isBroken)
    {
        var isCut = IsReal && ((IsUnfinished && (!_line.IsEnded || _owner!.MarksEnd)) || (isBroken && AwaitsHops));
        if (isCut)
        {
            Run!.Refusal = new Refusal(SkipReason.Malformed, "the run is cut off");
        }

        End();
        return isCut
            || (!_line.IsEnded && _line.Text is { Length: > 2 } last && "traceroute to ".StartsWith(last, StringComparison.Ordinal))
            ? _line.Number
            : null;
    }

    private bool Continues(RunBuilder run, int hop)
    {
        if (hop < run.Length)
        {
            return false;
        }

        var isOver = hop > run.Length ? run.HasReachedDestination : hop == _firstHop && !IsCertain;
        return !IsInterrupted || !isOver;
    }

    /// <summary>Reads the error of a run that had no route or no address. Returns true if the line is all there is of that run.</summary>
    private bool ReadFailure(string text)
    {
        // After traceroute's header, the error is about that run, and can stand in the middle of a hop's line.
        if (AwaitsHops && _owner is TracerouteText && FailureText.IsSendFailure(text))
        {
            Run!.HasFailed = true;
            return false;
        }

        if (HopNumber.Read(text, out _) >= 0 || !FailureText.TryRead(text, out var destination))
        {
            return false;
        }

        var failed = NewRun(_line.Number, tracker.Use(_line.Prefix));
        (failed.Destination, failed.Title, failed.HasFailed) = (destination ?? _target, _title, true);
        Interrupt(null);
        Emit(failed);
        return true;
    }

    private bool Take(string text)
    {
        foreach (var format in _formats)
        {
            if (format.Read(text, this))
            {
                return true;
            }
        }

        return false;
    }

    private void ReadOther(string text, bool wasUnfinished)
    {
        var hasNextNumber = Run is not null && HopNumber.Read(text, out _) == Run.Length + 1 && !Counts().IsMatch(text);
        var awaitedHops = AwaitsHops;
        var isLogLine = LogLine.Matches(text);
        var isDateLine = ReadDateLine(text) && !isLogLine;
        if (awaitedHops && ((hasNextNumber && !isDateLine) || PartOfHop().IsMatch(text)))
        {
            RefuseLine();
        }

        if (!isDateLine && !isLogLine)
        {
            // The line may be the remains of a hop's line, or of its continuation, truncated before the first round-trip time.
            IsUnfinished = !IsInterrupted && (hasNextNumber || (wasUnfinished && text[0] == ' '));
            ReadProse(text);
        }
    }

    private void ReadProse(string text)
    {
        if (Banner.TargetOf(text) is var target && (target is not null || Banner.IsPrompt(text)))
        {
            Interrupt(target);
        }

        _title = Banner.TitleIn(text) ?? _title;
        Prose.Enqueue(text);
        if (Prose.Count > ProseLinesKept)
        {
            Prose.Dequeue();
        }
    }

    private void RefuseLongLine()
    {
        var refusal = new Refusal(SkipReason.TooLarge, $"line {_line.Number} is too long");
        if (IsReal && AwaitsHops)
        {
            Run!.Refusal = refusal;
        }
        else
        {
            Skip(refusal);
        }
    }

    private void Skip(Refusal refusal) => emit(new Refused(refusal) { Line = _line.Number });

    private string Cause() =>
        Prose.FirstOrDefault(line => line.Contains(": ", StringComparison.Ordinal)) is { } line ? $": {Refusal.Quote(line.Trim())}" : "";

    /// <summary>Lines of ping and of some headers, which start with a number that is not a hop number.</summary>
    [GeneratedRegex(@"^\s*[0-9]+ (packets?|packet\(s\)|bytes|hops? m(in|ax))\b", Options)]
    private static partial Regex Counts();

    /// <summary>An address next to a time or a share of loss, as the tools print them.</summary>
    [GeneratedRegex(
        @"([0-9]\.[0-9]+\.[0-9]+|:[0-9a-f]*:[0-9a-f]*)[)\]]? +(<?[0-9][0-9.,]{0,12}( ?ms|%)|- +[0-9]+ \|)"
        + @"|[0-9] ms +(\S{1,255} [(\[])?([0-9]+\.[0-9]+\.[0-9]|[0-9a-f]*:[0-9a-f]*:)",
        Options)]
    private static partial Regex PartOfHop();

    /// <summary>What a router's pager leaves at the start of a line.</summary>
    [GeneratedRegex(@"^ {0,4}<?-{2,4} ?\(?(more|More|MORE)( [0-9]+%)?\)? ?-{2,4}>?[\x08 ]*", Options)]
    private static partial Regex Pager();
}
