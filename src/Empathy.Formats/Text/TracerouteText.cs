using System.Text.RegularExpressions;

namespace Empathy.Formats;

/// <summary>
/// traceroute on Linux, BSD and macOS and on routers, Windows tracert, paris-traceroute, scamper's text and pScheduler's.
/// </summary>
internal sealed partial class TracerouteText : ITextFormat
{
    private const int UsualProbes = 3;
    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    private RunBuilder? _run;
    private int _hop;
    private string? _host;
    private bool _isTracert;
    private bool _firstHopIsContinued;

    // The number of probes of the current hop so far, and the fewest and most of the hops before it.
    private int _probes;
    private int _fewestProbes;
    private int _mostProbes;

    private int ProbesPerHop => _hop > 2 && _mostProbes > 0 ? _mostProbes : Math.Max(_mostProbes, UsualProbes);

    public bool Read(string line, TextLog log)
    {
        // A probe that cannot be sent leaves an error message in the middle of its hop's line, with the destination's address in it.
        var complaint = line.Contains(": ", StringComparison.Ordinal) ? SendFailure().Match(line) : Match.Empty;
        var text = complaint.Success ? line[..complaint.Index] : line;
        var hop = HopNumber.Read(text, out var rest);
        var isNumbered = hop >= 0 && rest is [] or [' ', ..] && !ProbeLine.StartsWithTime(rest);
        return isNumbered ? ReadHop(hop, rest, log) : ReadHeader(text, log) || ReadContinuation(text, log);
    }

    private bool ReadHeader(string line, TextLog log)
    {
        if (TracerouteHeader.Read(line) is not { } header)
        {
            return false;
        }

        if (header.IsCertain)
        {
            log.ReadDateLine(line[..header.Index]);
            Follow(log.Begin(this, isCertain: true));
            _run!.MayNameInReverse = line.Contains("Tracing", StringComparison.Ordinal);
            _run.IsAskedByAddress = _run.MayNameInReverse && _run.Destination == header.Destination;
            (_run.Source, _run.Destination, _run.TargetName) = (header.Source, header.Destination, header.Name);
            _run.MarksArrival = HostText.IsAddress(header.Destination);
            _isTracert = line.Contains("Tracing route to", StringComparison.Ordinal);
        }
        else if (log.ReadDateLine(line))
        {
            return true;
        }
        else if (!header.Destination.AsSpan().ContainsAny('.', ':'))
        {
            return false;
        }
        else
        {
            // This is a script's own message, or a minimal header that only the hops after it can confirm.
            log.Interrupt(header.Destination);
            if (header.Source is not null || log.Run is { Length: 0 })
            {
                Follow(log.Begin(this, isCertain: false));
                _run!.Source = header.Source;
            }
        }

        log.IsUnfinished = !log.IsInterrupted;
        return true;
    }

    private bool ReadHop(int hop, ReadOnlySpan<char> text, TextLog log)
    {
        var probes = ProbeLine.Parse(text);
        var isNext = log.IsOpen(this) && hop == Math.Max(_hop, 0) + 1;
        var isFailure = probes.Probes == 0 && IsFailure(text.Trim(), isNext, hop);
        if (!isFailure && !IsHop(probes, hop, isNext))
        {
            return false;
        }

        var lostProbes = log.IsOpen(this) && _hop > 0 && _probes == 0 && log.HasPassedLines;
        var run = log.RunFor(this, hop);
        if (run != _run)
        {
            Follow(run);
            if (probes.StartsWithProbe || isFailure)
            {
                TracerouteHeader.ReadTranslated(log.Prose, run);
            }
        }
        else if (hop == _hop && !MayRepeat(probes))
        {
            log.RefuseRun($"hop {hop} comes again at line {log.LineNumber}");
        }
        else if (hop != _hop && lostProbes)
        {
            log.RefuseRun($"the probes of hop {_hop} are missing before line {log.LineNumber}");
        }

        if (hop != _hop)
        {
            // The number of probes per hop is known only after the second hop.
            if (_hop == 2 && _firstHopIsContinued && _mostProbes > Math.Max(_probes, UsualProbes))
            {
                log.RefuseRun("hop 1 has more probes than the hop after it");
            }

            _fewestProbes = _hop > 0 ? Math.Min(_fewestProbes, _probes) : int.MaxValue;
            _mostProbes = Math.Max(_mostProbes, _probes);
            (_hop, _probes, _host) = (hop, 0, null);
        }

        Add(probes, text, log);
        if (isFailure)
        {
            run.Add(hop, null);
            run.HasFailed |= hop == 1 && NoRoute().IsMatch(text);
            (_probes, log.IsUnfinished) = (1, false);
        }

        return true;
    }

    /// <summary>Some tools give each address or each probe of a hop a line with the hop's number.</summary>
    private bool MayRepeat(ProbeLine probes) =>
        _probes + probes.Probes <= Math.Max(_mostProbes, UsualProbes)
        && (_host is null || HostText.IsQualified(_host) || probes.Replies.TrueForAll(reply => reply.Host == _host));

    /// <summary>True for a message in the place of a hop's probes. Windows translates its own.</summary>
    private bool IsFailure(ReadOnlySpan<char> text, bool isNext, int hop)
    {
        if (isNext && _run!.HasReachedDestination)
        {
            return false;
        }

        var isSentence = text is [.., '.' or '。'] && !text.ContainsAnyInRange('0', '9');
        return ((isNext || hop == 1) && KnownFailure().IsMatch(text)) || (isNext && _isTracert && isSentence);
    }

    /// <summary>True if the line is a hop. A doubtful line is accepted only if it has the expected hop number.</summary>
    private bool IsHop(ProbeLine probes, int hop, bool isNext)
    {
        if (!probes.IsReadable || probes.LooseTimes.Count > 0)
        {
            return false;
        }

        // tracert prints an address after each name, so this line has been wrapped or cut.
        if (probes.HasTimesFirst && probes.Replies is [var (host, _, _), ..] && !HostText.IsAddress(host) && !HostText.IsSilence(host))
        {
            return false;
        }

        if (probes.Probes == 0 && probes.Summary == default)
        {
            return isNext && !probes.HasMessage && !_run!.HasReachedDestination;
        }

        var isDoubtful = probes.Replies.Count == 0
            ? probes.HasMessage && probes.Lost < UsualProbes
            : probes.EndsInBareAddress || !HasQualifiedHosts(probes);
        return !isDoubtful || isNext || (hop == 1 && !probes.EndsInBareAddress);
    }

    /// <summary>BSD and Cisco give each further address of a hop a line of its own, and a message can break a line anywhere.</summary>
    private bool ReadContinuation(string line, TextLog log)
    {
        if (!log.IsOpen(this) || _hop < 1)
        {
            return false;
        }

        var probes = ProbeLine.Parse(line);
        var fits = _probes + probes.Probes <= ProbesPerHop || (_hop == 1 && probes.Replies.Count > 0);
        if (!probes.IsReadable || probes.Probes == 0 || (probes.LooseTimes.Count > 0 && _host is null))
        {
            return false;
        }

        if (probes.Replies.Count == 0 ? !fits || probes.HasMessage : !HasQualifiedHosts(probes) && !(fits && line[0] == ' '))
        {
            return false;
        }

        // After the last hop, a script may well print the next target by itself.
        var lacksProbes = _probes < (_hop == 1 ? UsualProbes : _fewestProbes);
        if ((probes.EndsInBareAddress || log.IsInterrupted) && !lacksProbes)
        {
            return false;
        }

        log.Resume(this);
        if (!fits)
        {
            log.RefuseRun($"line {log.LineNumber} gives hop {_hop} more probes than any other has");
        }

        _firstHopIsContinued |= _hop == 1;
        Add(probes, line, log);
        return true;
    }

    private static bool HasQualifiedHosts(ProbeLine probes) =>
        probes.Replies.TrueForAll(reply => HostText.IsQualified(reply.Host) || HostText.IsSilence(reply.Host));

    private void Add(ProbeLine probes, ReadOnlySpan<char> text, TextLog log)
    {
        var run = _run!;
        run.Probe(_hop);
        probes.LooseTimes.ForEach(time => run.AddProbe(_hop, _host, time));
        foreach (var (index, (host, rtt, name)) in probes.Replies.Index())
        {
            // An address with no time is not counted as a probe. Its times are counted when they follow.
            var isBare = probes.EndsInBareAddress && index == probes.Replies.Count - 1;
            var isAnswered = run.Add(_hop, host, rtt, name);
            run.Count(_hop, sent: isBare ? 0 : 1, answered: isAnswered && !isBare ? 1 : 0);
            _host = host;
        }

        run.Count(_hop, sent: probes.Lost, answered: 0);
        if (probes.Summary != default)
        {
            run.Summarize(_hop, probes.Summary);
        }

        _probes += probes.Summary.Loss is null ? probes.Probes - (probes.EndsInBareAddress ? 1 : 0) : 1;
        _isTracert |= probes.HasTimesFirst;
        var isWhole = probes.EndsWhole || (probes.HasTimesFirst && run.HasReachedDestination);
        var lacksProbes = _probes < _fewestProbes && _fewestProbes != int.MaxValue && !probes.HasMessage;
        log.IsUnfinished = (!isWhole || lacksProbes) && !text.EndsWith("^C");
    }

    private void Follow(RunBuilder run)
    {
        _run = run;
        _hop = -1;
        _probes = 0;
        _mostProbes = 0;
        _isTracert = false;
        _firstHopIsContinued = false;
    }

    [GeneratedRegex(@"(traceroute6?: (wrote|send\w*:)|(?<![a-z.-])(send(to|msg)?|connect):) .*", Options)]
    private static partial Regex SendFailure();

    [GeneratedRegex(
        @"^(no (response|reply)|request timed? ?out|general failure|transmit error:? code [0-9]+|no resources|hardware error"
        + @"|destination (\w+ )?unreachable)[.!]?$",
        Options)]
    private static partial Regex KnownFailure();

    [GeneratedRegex("general failure|transmit error|unreachable", Options)]
    private static partial Regex NoRoute();
}
