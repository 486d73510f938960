using System.Globalization;
using System.Text.RegularExpressions;

namespace Empathy.Formats;

/// <summary>`nmap --traceroute`. Of several targets, the later ones refer to an earlier one for the hops that they share.</summary>
internal sealed partial class NmapText : ITextFormat
{
    private const string ReportStart = "Nmap scan report for ";
    private const int MaxRemembered = 10_000;
    private const RegexOptions Options = RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    private readonly Dictionary<string, (int Length, Reply[] Replies)> _earlierRuns = [];
    private readonly List<Reply> _replies = [];
    private string? _target;
    private string? _targetName;

    public bool Read(string line, TextLog log)
    {
        var text = line.AsSpan().Trim();
        if (text.StartsWith(ReportStart))
        {
            log.End();
            (_target, _targetName) = HostText.Split(text[ReportStart.Length..].ToString());
            return true;
        }

        if (text.StartsWith("TRACEROUTE (using ") || (text.StartsWith("HOP RTT ") && !(log.IsOpen(this) && log.Run!.Length == 0)))
        {
            var run = log.Begin(this, isCertain: true);
            (run.TargetName, run.MayNameInReverse) = (_targetName, true);
            (run.Destination, _target, log.IsUnfinished) = (_target ?? run.Destination, null, true);
            return true;
        }

        // Consume the scan's findings, so that dates in them are not taken for the run's.
        return log.IsOpen(this) ? text.StartsWith("HOP RTT ") || ReadRow(line, log) : _target is not null && Finding().IsMatch(line);
    }

    public IEnumerable<RunBuilder> Complete(RunBuilder run)
    {
        if (_earlierRuns.Count > MaxRemembered)
        {
            _earlierRuns.Clear();
        }

        if (run.Destination is { } target)
        {
            _earlierRuns[target] = run.Refusal is null ? (run.Length, [.. _replies]) : (0, []);
        }

        _replies.Clear();
        return [run];
    }

    private bool ReadRow(string line, TextLog log)
    {
        if (RowLine().Match(line) is not { Success: true } match)
        {
            return false;
        }

        var first = int.Parse(match.Groups["first"].ValueSpan, CultureInfo.InvariantCulture);
        var last = match.Groups["last"].Success ? int.Parse(match.Groups["last"].ValueSpan, CultureInfo.InvariantCulture) : first;
        var (host, name) = HostText.Split(match.Groups["host"].Value);
        if (match.Groups["host"].Success && !HostText.IsAddress(host))
        {
            return false;
        }

        var run = log.RunFor(this, first);
        List<Reply> replies = host == "" ? [] : [new Reply(first, host, HopNumber.Figure(match.Groups["rtt"].ValueSpan), name)];
        if (match.Groups["other"] is { Success: true } other)
        {
            var (length, shared) = _earlierRuns.GetValueOrDefault(other.Value, (0, []));
            replies = [.. shared.Where(reply => reply.Hop >= first && reply.Hop <= last)];
            if (length < last)
            {
                log.RefuseRun($"line {log.LineNumber} refers to hops that have not been read");
            }
        }

        // nmap keeps one reply for each hop, and the others were silent.
        replies.RemoveAll(reply => reply.Hop <= run.Length);
        for (var hop = first; hop <= last && run.Refusal is null; hop++)
        {
            run.Add(hop, null);
        }

        replies.ForEach(reply => run.Add(reply.Hop, reply.Host, reply.Rtt, reply.Name));
        _replies.AddRange(run.Refusal is null ? replies : []);
        log.IsUnfinished = match.Groups["host"].Success && name is null && !run.HasReachedDestination;
        return true;
    }

    /// <summary>A reply; one or more silent hops; or hops that are shared.</summary>
    [GeneratedRegex(
        @"^\s*((?<first>[0-9]{1,3}) +((--|(?<rtt>-?[0-9][0-9.,]*)( ms)?) +(?<host>\S+( \(\S+\))?)|\.\.\.( (?<last>[0-9]{1,3}))?)"
        + @"|- +Hops? (?<first>[0-9]{1,3})(-(?<last>[0-9]{1,3}))? (is|are) the same as for (?<other>\S+))\s*$",
        Options)]
    private static partial Regex RowLine();

    [GeneratedRegex(@"^\s*(\|[ _]|SF[:-]|OS:|Uptime guess|[0-9]+/(tcp|udp|sctp) )", Options)]
    private static partial Regex Finding();

    private sealed record Reply(int Hop, string Host, double? Rtt, string? Name);
}
