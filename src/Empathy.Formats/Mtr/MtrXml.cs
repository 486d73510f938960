using System.Text.RegularExpressions;

namespace Empathy.Formats;

/// <summary>
/// `mtr --xml`. It is matched line by line rather than parsed, because logs mix it with date lines, and because the XML of old
/// versions is not well-formed.
/// </summary>
internal sealed partial class MtrXml : ITextFormat
{
    private const RegexOptions Options = RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    private readonly Dictionary<string, double?> _figures = [];
    private int _hop;
    private bool _isClosed;

    public bool MarksEnd => true;

    public bool Read(string line, TextLog log)
    {
        if (!line.Contains('<', StringComparison.Ordinal) || !(log.IsOpen(this) || line.Contains("<MTR ", StringComparison.Ordinal)))
        {
            return false;
        }

        foreach (Match tag in Tag().Matches(line))
        {
            if (tag.Groups["name"].Value == "MTR")
            {
                var run = log.Begin(this, isCertain: true);
                (run.Source, run.Destination) = (Attribute(tag, "SRC"), Attribute(tag, "DST"));
                (_hop, _isClosed) = (0, false);
            }
            else if (log.Resume(this) is { } run)
            {
                ReadTag(tag, run, log);
            }
        }

        log.IsUnfinished = log.IsOpen(this);
        return true;
    }

    public IEnumerable<RunBuilder> Complete(RunBuilder run)
    {
        run.Refusal ??= _isClosed ? null : new Refusal(SkipReason.Malformed, "<MTR> is not closed");
        run.HasFailed = run.Length == 0;
        return [run];
    }

    private static string? Attribute(Match tag, string name) =>
        Attributes().Matches(tag.Groups["attributes"].Value).FirstOrDefault(attribute => attribute.Groups["name"].Value == name)
            ?.Groups["value"].Value;

    private void ReadTag(Match tag, RunBuilder run, TextLog log)
    {
        switch (tag.Groups["name"].Value)
        {
            case "/MTR":
                _isClosed = true;
                log.End();
                break;
            case "HUB" when int.TryParse(Attribute(tag, "COUNT"), out _hop) && Attribute(tag, "HOST") is { } text:
                var (host, name) = HostText.Split(text);
                run.Add(_hop, host, name: name);
                _figures.Clear();
                break;
            case "HUB":
            case "/HUB" when _hop == 0:
                log.RefuseRun($"a <HUB> near line {log.LineNumber} lacks its COUNT or HOST");
                break;
            case "/HUB":
                run.Summarize(_hop, HopSummary.OfMtr(title => _figures.GetValueOrDefault(title.TrimEnd('%'))));
                _hop = 0;
                break;
            case ("Loss" or "Loss%" or "Snt" or "Drop" or "Rcv" or "Last" or "Avg" or "Best") and var title:
                _figures[title.TrimEnd('%')] = HopNumber.Figure(tag.Groups["text"].ValueSpan.Trim().TrimEnd('%'));
                break;
        }
    }

    [GeneratedRegex("<(?<name>/?[A-Za-z%]{1,10})(?<attributes> [^<>]{0,2000})?>(?<text>[^<]{0,40})", Options)]
    private static partial Regex Tag();

    [GeneratedRegex(@"\b(?<name>[A-Z]+)=(""(?<value>[^""]*)""|'(?<value>[^']*)'|(?<value>\S+))", Options)]
    private static partial Regex Attributes();
}
