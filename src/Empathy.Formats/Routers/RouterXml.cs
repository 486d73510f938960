using System.Text;
using System.Text.RegularExpressions;

namespace Empathy.Formats;

/// <summary>
/// The XML traceroute output of Junos and IOS XR. It is matched in the lines rather than parsed as a document, because logs mix it with
/// prompts and date lines, and only a few simple values are needed.
/// </summary>
internal sealed partial class RouterXml : ITextFormat
{
    private const int MaxLength = 4 << 20;

    private readonly StringBuilder _text = new();
    private string _root = "";

    public bool Read(string line, TextLog log)
    {
        if (log.RunOf(this) is null && !line.Contains('<', StringComparison.Ordinal))
        {
            return false;
        }

        var position = 0;
        foreach (Match root in Root().Matches(line))
        {
            if (!root.Groups["end"].Success)
            {
                Close(log, new Refusal(SkipReason.Malformed, $"<{_root}> is not closed"));
                log.Begin(this, isCertain: true);
                (_root, position) = (root.Groups["name"].Value, root.Index);
            }
            else if (log.RunOf(this) is not null)
            {
                _text.Append(line, position, root.Index - position);
                Close(log, null);
            }
        }

        if (log.RunOf(this) is null)
        {
            return position > 0 || line.TrimStart().StartsWith('<') && line.TrimEnd().EndsWith('>');
        }

        _text.Append(line, position, line.Length - position).Append(' ');
        log.IsUnfinished = true;
        if (_text.Length > MaxLength)
        {
            Close(log, new Refusal(SkipReason.TooLarge, $"<{_root}> is longer than {MaxLength:N0} characters"));
        }

        return true;
    }

    private void Close(TextLog log, Refusal? refusal)
    {
        if (log.RunOf(this) is { } run)
        {
            run.Refusal = refusal;
            ReadValues(refusal is null ? _text.ToString() : "", run);
            log.End();
        }

        _text.Clear();
    }

    private static void ReadValues(string xml, RunBuilder run)
    {
        var (hop, host) = (0L, (string?)null);
        foreach (Match element in Element().Matches(xml))
        {
            var (name, value) = (element.Groups["name"].Value, element.Groups["value"].Value);
            switch (name)
            {
                case "target-ip" or "destination" or "DestAddress" when value != "":
                    run.Destination = value;
                    break;
                case "target-host":
                    run.TargetName = value;
                    break;
                case "date-determined" when Timestamps.Parse(value, TimeZoneInfo.Utc, out var time) is null:
                    run.Time ??= time;
                    break;
                case "ttl-value" or "hop-index" or "HopIndex":
                    (hop, host) = ((long)Math.Min(HopNumber.Measure(value) ?? 0, int.MaxValue), null);
                    run.Probe(hop);
                    break;
                case "ip-address" or "hop-address" or "HopAddress":
                    host = value;
                    run.Add(hop, host);
                    break;
                case "rtt" or "delta-time" or "DeltaTime" when host is not null:
                    run.AddProbe(hop, value == "*" ? null : host, HopNumber.Figure(value) / (name == "rtt" ? 1000 : 1));
                    break;
                case "probe-failure":
                case "result" or "Result" when value == "*":
                    run.AddProbe(hop, null);
                    break;
            }
        }
    }

    [GeneratedRegex(@"<(?<end>/)?(?<name>traceroute-results|traceroute-response|TraceRoute)[\s>]", RegexOptions.ExplicitCapture)]
    private static partial Regex Root();

    [GeneratedRegex(
        @"(?<name>date-determined)=""(?<value>[0-9]{1,13})""|<(?<name>[A-Za-z-]{1,20})/?>\s*(?<value>[^<\s]*)",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Element();
}
