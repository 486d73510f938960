using System.Globalization;
using System.Text.RegularExpressions;

namespace Empathy.Formats;

/// <summary>The table of PowerShell 7's `Test-Connection -Traceroute`, with a row for each probe. A narrow window drops columns.</summary>
internal sealed partial class TestConnection : ITextFormat
{
    private const RegexOptions Options = RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    private string? _nextTarget;
    private string? _target;

    public bool Read(string line, TextLog log)
    {
        var text = line.AsSpan().Trim();
        if (text.StartsWith("Target: "))
        {
            // The line is not consumed, because a script's date line may start the same way.
            _nextTarget = text["Target: ".Length..].Trim().ToString();
            return false;
        }

        if (text.StartsWith("Hop ") && Titles().IsMatch(text))
        {
            var run = log.Begin(this, isCertain: true);
            (_target, _nextTarget) = (_nextTarget, null);
            (run.Destination, log.IsUnfinished) = (_target ?? run.Destination, true);
            return true;
        }

        return log.IsOpen(this) && (text is "(ms)" || text.StartsWith("--- ---") || ReadRow(line, log));
    }

    private bool ReadRow(string line, TextLog log)
    {
        if (Row().Match(line) is not { Success: true } row)
        {
            return false;
        }

        var hop = int.Parse(row.Groups["hop"].ValueSpan, CultureInfo.InvariantCulture);
        var run = log.RunFor(this, hop);
        if (run.Length == 0)
        {
            run.Source = row.Groups["source"] is { Success: true } source ? source.Value : null;
            run.SourceIsHint = HostText.IsMarkedCutShort(run.Source);
            run.Destination = HostText.AsAddress(row.Groups["target"].ValueSpan) ?? run.Destination;
            run.TargetName = _target;
        }

        // A probe that failed can carry the target's name, though no reply came from there.
        var (host, status) = (row.Groups["host"].Value, row.Groups["status"].Value);
        var isTarget = host.Equals(_target, StringComparison.OrdinalIgnoreCase) || host == run.Destination;
        var isAnswered = status is "Success" or "TtlExpired" || (status.StartsWith("Destination", StringComparison.Ordinal) && !isTarget);
        var address = isTarget ? run.Destination : HostText.AsAddress(host) ?? host;
        run.AddProbe(hop, isAnswered ? address : null, HopNumber.Figure(row.Groups["rtt"].ValueSpan), address == host ? null : host);
        log.IsUnfinished = row.Groups["ping"].Value != "3";
        return true;
    }

    [GeneratedRegex("^Hop +Hostname +Ping +Latency", Options)]
    private static partial Regex Titles();

    [GeneratedRegex(
        @"^\s*(?<hop>[0-9]{1,3}) +((?<host>\S+) +)?(?<ping>[0-9]{1,3}) +(?<rtt>\*|-?[0-9]+) +(?<status>[A-Z][A-Za-z]+|[0-9]{5})[….]*"
        + @"( +(?<source>\S+)( +(?<target>\S+))?)?\s*$",
        Options)]
    private static partial Regex Row();
}
