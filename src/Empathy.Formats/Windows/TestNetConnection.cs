using System.Text.RegularExpressions;

namespace Empathy.Formats;

/// <summary>PowerShell's `Test-NetConnection -TraceRoute`: a list of properties, of which one has a hop on each line.</summary>
internal sealed partial class TestNetConnection : ITextFormat
{
    private const int LeastIndent = 8;
    private const RegexOptions Options = RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    private readonly Dictionary<string, string> _properties = [];
    private long _lastHopLine;
    private bool _isListIndented;

    public bool Read(string line, TextLog log)
    {
        if (line.Contains(" :", StringComparison.Ordinal) && Property().Match(line) is { Success: true } property)
        {
            return ReadProperty(property.Groups["name"].Value, property.Groups["value"].Value.Trim(), log);
        }

        if (!log.IsOpen(this))
        {
            return false;
        }

        // Some logs remove the indentation. An unindented line is a hop only right after another, since a script's
        // output follows a blank line.
        var text = line.Trim();
        var isIndented = line.AsSpan().IndexOfAnyExcept(' ') >= LeastIndent;
        var isHop = HostText.IsAddress(text) || Status().IsMatch(text);
        var followsHop = line[0] != ' ' && log.LineNumber == _lastHopLine + 1 && !_isListIndented && !log.Run!.HasReachedDestination;
        if (isHop && (isIndented || followsHop))
        {
            _isListIndented = isIndented;
            AddHop(text, log.Resume(this)!, log);
            return true;
        }

        if (isIndented && log.RunOf(this) is { HasReachedDestination: false })
        {
            log.RefuseLine();
            log.IsUnfinished = true;
            return true;
        }

        return false;
    }

    private bool ReadProperty(string name, string value, TextLog log)
    {
        if (log.IsOpen(this))
        {
            log.End();
        }

        if (name == "ComputerName")
        {
            _properties.Clear();
        }

        if (name != "TraceRoute")
        {
            _properties[name] = value;
            return true;
        }

        // Format-List puts the hops in braces, and leaves out all but the first few.
        var hops = value.Trim('{', '}').Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        if (hops is [] || !(HostText.ResemblesAddress(hops[0]) || Status().IsMatch(hops[0])))
        {
            return false;
        }

        var run = log.Begin(this, isCertain: true);
        run.Source = HostText.AsAddress(_properties.GetValueOrDefault("SourceAddress"));
        run.Destination = HostText.AsAddress(_properties.GetValueOrDefault("RemoteAddress"))
            ?? _properties.GetValueOrDefault("ComputerName") ?? run.Destination;
        run.TargetName = _properties.GetValueOrDefault("ComputerName");
        if (value is ['{', ..] && value is not [.., not ('.' or '…'), '}'])
        {
            log.RefuseRun("PowerShell has shortened the list of hops; set $FormatEnumerationLimit = -1, or leave out Format-List");
        }

        Array.ForEach(hops, hop => AddHop(hop, run, log));
        return true;
    }

    /// <summary>Only the destination has a time: that of the ping before the trace.</summary>
    private void AddHop(string text, RunBuilder run, TextLog log)
    {
        var host = Status().IsMatch(text) ? null : HostText.AsAddress(text) ?? text;
        var wasPinged = host == run.Destination && _properties.GetValueOrDefault("PingSucceeded") == "True";
        var ping = _properties.GetValueOrDefault("PingReplyDetails (RTT)", "");
        run.Add(run.Length + 1, host, wasPinged ? HopNumber.Measure(ping.AsSpan().TrimEnd(" ms")) : null);
        (_lastHopLine, log.IsUnfinished) = (log.LineNumber, !run.HasReachedDestination && !HostText.IsSilence(host));
    }

    [GeneratedRegex(
        @"^\s*(?<name>ComputerName|RemoteAddress|SourceAddress|PingSucceeded|PingReplyDetails \(RTT\)|TraceRoute) +:(?<value>.*)", Options)]
    private static partial Regex Property();

    /// <summary>The statuses that are printed in place of a hop whose probe failed.</summary>
    [GeneratedRegex("^(TimedOut|Destination[A-Za-z]+|NoResources|HardwareError|BadRoute|Unknown|110[0-9]{2})$", Options)]
    private static partial Regex Status();
}
