using System.CommandLine;

namespace Empathy.Cli;

internal sealed class AnalyzeCommand : Command
{
    private readonly Terminal _terminal;
    private readonly InputOptions _input = new();
    private readonly MethodOptions _method = new(canLearn: true);
    private readonly OutputOptions _output = new();
    private readonly AsnOption _asn = new();
    private readonly NamesOption _names = new();
    private readonly ReportOption _report = new();
    private readonly Option<Shown?> _show = OptionTypes.Choice<Shown>(
        "--show",
        "What to print. events: the groups of path changes that incidents are merged from. transitions: every change of a path. "
        + "shifts: every lasting change of a round-trip time. [default: incidents]");
    private readonly Option<string> _explain = new("--explain")
    {
        HelpName = "ADDRESS",
        Description = "Instead of listing incidents, explain what happened at this address and why it was or was not reported.",
    };

    public AnalyzeCommand(Terminal terminal)
        : base("analyze", "Find routing incidents in files of traceroutes. For example: empathy analyze results/")
    {
        _terminal = terminal;
        _method.AddTo(this);
        Options.Add(_asn);
        Options.Add(_names);
        Options.Add(_show);
        Options.Add(_explain);
        Options.Add(_report);
        _output.AddTo(this);
        _input.AddTo(this);
        SetAction(Run);
    }

    private enum Shown
    {
        Incidents,
        Events,
        Transitions,
        Shifts,
    }

    private static T[] Keep<T>(IEnumerable<T> reports, ReportFilter filter, KindFilter kinds)
        where T : Report => [.. reports.Where(report => kinds.Keeps(report) && filter.Keeps(report.Extent(), report.Addresses))];

    private int Run(ParseResult parsed)
    {
        var inputs = _input.Open(parsed, _terminal);
        var asn = _asn.Read(parsed, _terminal);
        var names = _names.Read(parsed, _terminal);
        var filter = _output.ReadFilter(parsed, asn);
        var options = _method.Read(parsed);
        var report = _report.Read(parsed);
        var explained = ReadExplained(parsed);

        if (parsed.GetValue(_method.Instability) is not null && !_method.Learns(parsed))
        {
            _terminal.Warn("--instability has no effect without --balancers learn.");
        }

        var traceroutes = inputs.Collect();
        names.AddHostNames(inputs.HostNames.Names);
        Analysis analysis;
        using (new ProgressBar(_terminal, () => (null, $"Analysing {Words.Count(inputs.Traceroutes, "traceroute")}")))
        {
            options = _method.Learns(parsed) ? options with { Balancers = _method.Learn(parsed, traceroutes, options.Aliases) } : options;
            analysis = Analysis.Run(traceroutes, options);
        }

        var summary = new AnalysisSummary(traceroutes, analysis);
        string? remark = null;
        try
        {
            if (explained is null)
            {
                remark = summary.Remark(WriteReports(parsed, traceroutes, analysis, filter, asn, names));
            }
            else
            {
                Explain(parsed, new AddressStory(explained, traceroutes, analysis, filter));
            }
        }
        catch (OutputClosedException)
        {
            // The output pipe was closed, as by `head`. The HTML report, the summary and the exit code are still needed.
        }

        var exitCode = inputs.Report();
        _terminal.Say(summary.Counts);
        if (remark is not null)
        {
            _terminal.Say(remark);
        }

        if (report is not null && traceroutes.PairCount > 0)
        {
            var kept = Keep(analysis.Incidents, filter, _output.ReadKinds(parsed));
            ReportOption.Write(report, traceroutes, analysis, kept, asn, names, isWhole: exitCode == ExitCode.Done);
            _terminal.Say($"Wrote {report}.");
        }

        return exitCode;
    }

    private Address? ReadExplained(ParseResult parsed)
    {
        if (parsed.GetValue(_explain) is not { } text)
        {
            return null;
        }

        return Interner.IsName(text) ? Address.Parse(text) : throw new UsageException("--explain needs an address or a host name.");
    }

    private Printed WriteReports(
        ParseResult parsed, TracerouteSet traceroutes, Analysis analysis, ReportFilter filter, AsnTable? asn, NameBook names)
    {
        var kinds = _output.ReadKinds(parsed);
        switch (parsed.GetValue(_show))
        {
            case Shown.Events:
                var events = Keep(analysis.Events, filter, kinds).Select(e => names.Name(EventDocument.From(e)));
                return new Printed("event", analysis.Events.Count, Write(parsed, new EventLayout(), events));
            case Shown.Transitions:
                var moves = analysis.Transitions.Where(t => filter.Keeps(t.Window, [.. t.Pre, .. t.Post]));
                var documents = moves.Select(t => names.Name(PairDocument.From(t)));
                return new Printed("transition", analysis.TransitionCount, Write(parsed, new TransitionLayout(), documents));
            case Shown.Shifts:
                var shifts = new ShiftListing(traceroutes, analysis.Options.MaxGap);
                return shifts.Tally(Write(parsed, new ShiftLayout(), shifts.Documents(filter)));
            default:
                var incidents = Keep(analysis.Incidents, filter, kinds).Select(i => names.Name(IncidentDocument.From(i, asn: asn)));
                var layout = new IncidentLayout(traceroutes.CountSources());
                return new Printed("incident", analysis.Incidents.Count, Write(parsed, layout, incidents));
        }
    }

    /// <summary>A table shows only the notable moments, followed by a short explanation. The other formats list every moment.</summary>
    private void Explain(ParseResult parsed, AddressStory story)
    {
        var isTable = _output.IsTable(parsed);
        var kinds = _output.ReadKinds(parsed);
        var moments = (isTable ? story.Notable : story.Moments).Where(moment => kinds.KeepsEvent(moment.Degradation));
        Write(parsed, new MomentLayout(), moments.Select(MomentDocument.From));
        using var writer = new StreamWriter(_terminal.Output, leaveOpen: true);
        foreach (var line in isTable ? Cells.Wrap("", story.Tell().Split(' ')) : [])
        {
            writer.Write(SafeText.ForTerminal(line.Text.TrimEnd()) + "\n");
        }
    }

    private int Write<T>(ParseResult parsed, IReportLayout<T> layout, IEnumerable<T> documents)
    {
        using var writer = _output.OpenWriter(parsed, _terminal, layout);
        foreach (var document in documents)
        {
            writer.Write(document);
        }

        return writer.Count;
    }
}
