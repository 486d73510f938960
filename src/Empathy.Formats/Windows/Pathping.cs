using System.Text.RegularExpressions;

namespace Empathy.Formats;

/// <summary>
/// pathping, in any language. Under the header of tracert it lists the hops from 0, with no times, and then again with their figures.
/// </summary>
internal sealed partial class Pathping : ITextFormat
{
    private const string Share = "[0-9]+/ *[0-9]+ *= *[0-9]+ ?%";
    private const RegexOptions Options = RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    private bool _hasList;

    public bool Read(string line, TextLog log)
    {
        var hop = HopNumber.Read(line, out var rest);
        if (hop < 0 || (hop > 0 && !log.IsOpen(this)))
        {
            return false;
        }

        if (rest is not [' ', ..])
        {
            return log.IsOpen(this) && Link().IsMatch(line);
        }

        if (hop == 0)
        {
            return ReadSource(rest.Trim().ToString(), rest.StartsWith("    "), log);
        }

        return Figures().Match(rest.ToString()) is { Success: true } figures ? ReadFigures(hop, figures, log) : ReadListed(hop, rest, log);
    }

    /// <summary>
    /// Reads hop 0, the source. It appears at the start of the list, and again, further indented, at the start of the table.
    /// </summary>
    private bool ReadSource(string text, bool isInTable, TextLog log)
    {
        var (host, name) = HostText.Split(text);
        if (!HostText.IsAddress(host) || text.EndsWith("ms", StringComparison.Ordinal))
        {
            return false;
        }

        var followsTitles = log.Prose.Any(prose => prose.AsSpan().Count('=') >= 2 && prose.Contains('/', StringComparison.Ordinal));
        if (log.IsOpen(this) && (isInTable || followsTitles))
        {
            return true;
        }

        log.Adopt(this);
        var run = log.IsOpen(this) && log.Run!.Length == 0 ? log.Resume(this)! : log.Begin(this, isCertain: false);
        TracerouteHeader.ReadTranslated(log.Prose, run);
        (run.Source, run.SourceIsHint, _hasList) = (string.IsNullOrEmpty(name) ? host : name, true, false);
        return true;
    }

    private bool ReadListed(int hop, ReadOnlySpan<char> text, TextLog log)
    {
        var probes = ProbeLine.Parse(text);
        var isListed = probes.Replies is [] ? probes is { Lost: > 0, HasMessage: false } : probes.Replies is [{ Rtt: null }];
        if (!probes.IsReadable || !isListed)
        {
            return false;
        }

        var run = log.RunFor(this, hop);
        run.Add(hop, null);
        probes.Replies.ForEach(reply => run.Add(hop, reply.Host, name: reply.Name));
        (_hasList, log.IsUnfinished) = (true, !probes.EndsWhole && !run.HasReachedDestination);
        return true;
    }

    private bool ReadFigures(int hop, Match figures, TextLog log)
    {
        var run = log.Resume(this)!;
        if (!_hasList || hop > run.Length)
        {
            var (host, name) = HostText.Split(figures.Groups["host"].Value);
            run.Add(hop, host, name: name);
        }

        double? Number(string group) => HopNumber.Measure(figures.Groups[group].ValueSpan);
        run.Summarize(hop, new HopSummary(null, Number("rtt"), HopSummary.Share(Number("lost"), Number("sent"))));
        return true;
    }

    /// <summary>The first share is from the source to here, and the second what pathping blames on this router.</summary>
    [GeneratedRegex(
        @"^ +(---|(?<rtt>[0-9]+) ?[^\s0-9]{1,8}) +(?<lost>[0-9]+)/ *(?<sent>[0-9]+) *= *[0-9]+ ?% +" + Share + "(?<host>.*)", Options)]
    private static partial Regex Figures();

    [GeneratedRegex(@"^\s*" + Share, Options)]
    private static partial Regex Link();
}
