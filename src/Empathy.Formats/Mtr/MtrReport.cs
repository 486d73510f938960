using System.Text.RegularExpressions;

namespace Empathy.Formats;

/// <summary>The table of `mtr --report`, of mtr's screen, and of Junos's `traceroute monitor`.</summary>
internal sealed partial class MtrReport : ITextFormat
{
    // Without -w, mtr overwrites the part of a host name past this column with its statistics.
    private const int NarrowWidth = 33;
    private const int FigureWidth = 6;
    private const int ColumnOfDot = 3;
    private const RegexOptions Options = RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    private static readonly string[] UsualTitles = ["Loss%", "Snt", "Last", "Avg", "Best", "Wrst", "StDev"];

    private RunBuilder? _run;
    private string[] _titles = UsualTitles;
    private int _columns;
    private int? _firstTitleEnd;
    private bool _isScreen;
    private bool _hopIsSilent;

    public bool Read(string line, TextLog log)
    {
        var hop = HopNumber.Read(line, out var rest);
        return hop > 0 && rest is ['.', ' ' or '|', ..]
            ? ReadRow(hop, rest.ToString(), log)
            : ReadHeader(line, log) || ReadFurtherHost(line, log);
    }

    /// <summary>When no hop answers, a report has nothing but its titles.</summary>
    public IEnumerable<RunBuilder> Complete(RunBuilder run)
    {
        run.HasFailed = run is { Length: 0, Source: not null };
        return [run];
    }

    /// <summary>Splits a row into words, without the characters that draw the tree.</summary>
    private static string[] Words(ReadOnlySpan<char> text) =>
        text.TrimStart(" |`-").ToString().Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static double? Figure(string? word) => HopNumber.Figure(word.AsSpan().TrimEnd('%'));

    /// <summary>The host in a row, without the details that -z and -y put before it. Null unless exactly one host remains.</summary>
    private static string? HostIn(string[] words)
    {
        var facts = words.SkipLast(1).TakeWhile(word => AddressFact().IsMatch(word)).Count();
        var host = string.Join(' ', words[facts..]);
        var isOne = words[facts..] is [_] or [_, ['(', ..]] && !JoinedAsNumber().IsMatch(host);
        return host is "(waiting for reply)" or "(no route to host)" ? "???" : isOne ? host : null;
    }

    private bool ReadHeader(string line, TextLog log)
    {
        var text = line.AsSpan().Trim();
        if (!text.StartsWith("host", StringComparison.OrdinalIgnoreCase))
        {
            return false;
        }

        var words = line.Replace("Loss%", " Loss%", StringComparison.Ordinal).Split(' ', StringSplitOptions.RemoveEmptyEntries);
        var first = Array.FindIndex(
            words, word => word is "Loss%" or "Snt" or "Last" or "Avg" or "Best" or "Drop" or "Rcv" or "Wrst" or "StDev");
        if (first is not (1 or 2))
        {
            return false;
        }

        _run = log.Begin(this, isCertain: true);
        _run.Source = first == 2 ? words[1] : null;
        (_titles, _columns) = (words[first..], words.Length - first);
        _isScreen = first == 1;
        _firstTitleEnd = text.LastIndexOf(words[first]) + words[first].Length;
        log.IsUnfinished = true;
        return true;
    }

    /// <summary>The row starts at the dot after the hop's number.</summary>
    private bool ReadRow(int hop, string row, TextLog log)
    {
        var words = Words(row.AsSpan(1));
        var isNext = log.IsOpen(this) && hop == _run!.Length + 1;
        var figures = words.Reverse().TakeWhile(word => Figure(word) is not null).Count();
        figures = isNext && log.IsCertain ? Math.Min(figures, _columns) : figures;
        var text = HostIn(words[..^figures]);
        if (text is null || !(text is "???" || figures >= 3 || (isNext && figures > 0)))
        {
            return false;
        }

        var run = log.RunFor(this, hop);
        if (run != _run)
        {
            (_run, _titles, _columns, _firstTitleEnd, _isScreen) = (run, UsualTitles, figures, null, false);
        }

        var values = words[^figures..];
        var (host, name) = HostText.Split(text);
        if (figures > 0 && name is null && FillsNarrowColumn(row, words[^(figures + 1)], values[0]) && !HostText.IsWholeAddress(host))
        {
            run.AddCutShort(hop, host);
        }
        else
        {
            run.Add(hop, host, name: name);
        }

        run.Summarize(hop, HopSummary.OfMtr(title => Figure(values.ElementAtOrDefault(Array.IndexOf(_titles, title)))));
        _hopIsSilent = text is "???";
        log.IsUnfinished = figures < _columns && !(_hopIsSilent && figures == 0);
        return true;
    }

    /// <summary>
    /// True if the host fills the column of a narrow report, and so may be truncated. In a wide report the statistics are two columns to
    /// the right of their titles, and a host that ends at the same place is complete.
    /// </summary>
    private bool FillsNarrowColumn(string row, string hostsLastWord, string firstFigure)
    {
        // The screen is as narrow as its window, and its title "Host" stands one column left of the dot.
        var hostEnd = _isScreen && hostsLastWord.Contains(':') ? _firstTitleEnd!.Value - FigureWidth - 1 : NarrowWidth - ColumnOfDot;
        if (hostEnd < 0 || row.Length <= hostEnd || row[hostEnd] != ' ' || !row.AsSpan(0, hostEnd).EndsWith(hostsLastWord))
        {
            return false;
        }

        var figureEnd = row.IndexOf(firstFigure, hostEnd, StringComparison.Ordinal) + firstFigure.Length;
        var isUnderItsTitle = _isScreen || _firstTitleEnd is null || _firstTitleEnd >= ColumnOfDot + figureEnd;
        return figureEnd <= hostEnd + FigureWidth && isUnderItsTitle;
    }

    private bool ReadFurtherHost(string line, TextLog log)
    {
        var isIndented = line.StartsWith("    ", StringComparison.Ordinal) || line.Contains("|--", StringComparison.Ordinal);
        if (!isIndented || !log.IsOpen(this) || _run!.Length == 0 || _hopIsSilent || HostIn(Words(line)) is not { } text)
        {
            return false;
        }

        var (host, name) = HostText.Split(text);
        var followsItsHop = !log.IsInterrupted && log.Prose.All(prose => prose.Contains("MPLS", StringComparison.Ordinal));
        if (!HostText.IsQualified(host) || (!followsItsHop && !line.Contains("|--", StringComparison.Ordinal)))
        {
            return false;
        }

        log.Resume(this)!.Add(_run.Length, host, null, name);
        return true;
    }

    /// <summary>An AS number, a prefix, a country, a registry or a date.</summary>
    [GeneratedRegex(
        @"^((AS)?(\?\?\?|[0-9]+)|[0-9a-f.:]+/[0-9]+|[A-Z]{2}|arin|ripencc|apnic|lacnic|afrinic|other|[0-9]{4}-[0-9]{2}-[0-9]{2})$",
        Options)]
    private static partial Regex AddressFact();

    /// <summary>An AS number that runs into the host. A long one fills its column, so nothing shows where the host begins.</summary>
    [GeneratedRegex(@"^AS([0-9]{7}|[0-9]+$|\?)", Options)]
    private static partial Regex JoinedAsNumber();
}
