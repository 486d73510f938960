using System.Text.RegularExpressions;

namespace Empathy.Formats;

/// <summary>Offers each line to the tools' formats, keeps the run that is open, and reads what stands between runs.</summary>
internal sealed partial class TextLog(Interner interner, Action<Entry> emit)
{
    // The first that takes a line has read it.
    private readonly ITextFormat[] _formats =
        [new RouterXml(), new MtrCsv(), new WinMtr(), new MtrRaw(), new MtrReport(), new Tracepath(), new TracerouteText()];

    private ITextFormat? _owner;
    private Heading? _lastHeading;
    private TextLine _line;
    private string? _target;
    private bool _hadRuns;

    /// <summary>The run that lines are being added to.</summary>
    public RunBuilder? Run { get; private set; }

    /// <summary>True when the open run began with a line that only its tool prints.</summary>
    public bool IsCertain { get; private set; }

    /// <summary>Set by a format when the line that it took lacks its end. That matters if the input stops there.</summary>
    public bool IsUnfinished { get; set; }

    /// <summary>The last lines that no format took, the latest last.</summary>
    public Queue<string> Prose { get; } = [];

    /// <summary>The line that is being read, with its tabs. Formats get it with spaces for them.</summary>
    public string Line => _line.Text ?? "";

    public bool HasRuns => _hadRuns || IsReal;

    private bool IsReal => Run is not null && (IsCertain || Run.HasHost);

    /// <summary>The open run, if this format began it.</summary>
    public RunBuilder? RunOf(ITextFormat format) => _owner == format ? Run : null;

    public RunBuilder Begin(ITextFormat format, bool isCertain)
    {
        End();
        Run = new RunBuilder(interner, _line.Number) { Destination = _target };
        (_owner, IsCertain, _target) = (format, isCertain, null);
        return Run;
    }

    /// <summary>Says where the next run goes, in case it does not say so itself.</summary>
    public void Announce(string target)
    {
        End();
        _target = target;
    }

    public void End()
    {
        if (IsReal)
        {
            Run!.Refusal ??= Run.Length > 0 ? null : new Refusal(SkipReason.FailedMeasurement, $"the run has no hops{Cause()}");
            emit(Run.Finish());
            _hadRuns = true;
        }

        (Run, _owner) = (null, null);
    }

    public bool ReadDateLine(string line)
    {
        if (DateLine.Read(line, _lastHeading) is not { } heading)
        {
            return false;
        }

        End();
        emit(_lastHeading = heading);
        return true;
    }

    public void Read(TextLine line)
    {
        var wasUnfinished = IsUnfinished;
        (_line, IsUnfinished) = (line, false);
        if (line.Text?.Replace('\t', ' ') is not { } text)
        {
            Refuse(new Refusal(SkipReason.TooLarge, $"line {line.Number} is too long"));
        }
        else if (string.IsNullOrWhiteSpace(text))
        {
            return;
        }
        else if (Take(text))
        {
            Prose.Clear();
        }
        else if (!ReadDateLine(text))
        {
            // It may be what is left of a hop's line, or of its continuation, that was cut before the first time.
            IsUnfinished = Run is not null && ((wasUnfinished && text[0] == ' ') || HopNumber.Read(text, out _) == Run.Length + 1);
            ReadProse(text);
        }
    }

    /// <summary>
    /// Returns the line at which the text is cut off, if it is. The run there is refused: half a path would pass for an outage.
    /// </summary>
    public long? Finish(bool isBroken)
    {
        var isCut = IsReal && ((IsUnfinished && (!_line.IsEnded || _owner is RouterXml)) || (isBroken && !Run!.HasReachedDestination));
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

    private void ReadProse(string text)
    {
        if (text.StartsWith("{\"", StringComparison.Ordinal) || text == "{")
        {
            Skip(new Refusal(SkipReason.Unknown, "JSON among text; keep the two in separate files"));
        }
        else if (text.Length < 300 && Unresolved().IsMatch(text))
        {
            End();
            Skip(new Refusal(SkipReason.FailedMeasurement, text.Trim()));
            _target = null;
        }
        else if (Banner.TargetOf(text) is var target && (target is not null || Banner.IsPrompt(text)))
        {
            End();
            _target = target;
        }

        Prose.Enqueue(text);
        if (Prose.Count > 3)
        {
            Prose.Dequeue();
        }
    }

    private void Refuse(Refusal refusal)
    {
        if (IsReal && !Run!.HasReachedDestination)
        {
            Run.Refusal = refusal;
        }
        else
        {
            End();
            Skip(refusal);
        }
    }

    private void Skip(Refusal refusal) => emit(new Refused(refusal) { Line = _line.Number });

    private string Cause() =>
        Prose.FirstOrDefault(line => line.Contains(": ", StringComparison.Ordinal)) is { } line ? $": {Refusal.Quote(line.Trim())}" : "";

    [GeneratedRegex(
        "Name or service not known|failure in name resolution|unknown host|(Unable|Failed) to resolve", RegexOptions.CultureInvariant)]
    private static partial Regex Unresolved();
}
