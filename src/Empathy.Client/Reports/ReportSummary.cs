namespace Empathy.Client;

/// <summary>A report without its transitions, and the figures that come from them.</summary>
/// <param name="Head">The <see cref="Incident"/> or <see cref="InferredEvent"/>, with no transitions. Take the figures from the summary.</param>
/// <param name="State">Whether it can still change.</param>
/// <param name="Impact">The number of affected pairs.</param>
/// <param name="Sources">The sources that saw it, in order.</param>
/// <param name="RttBefore">For an incident, the median milliseconds to the destinations before.</param>
/// <param name="RttAfter">For an incident, the median milliseconds to the destinations after.</param>
public sealed record ReportSummary(
    Report Head, IncidentState State, int Impact, IReadOnlyList<string> Sources, float? RttBefore, float? RttAfter)
{
    /// <summary>The report's id.</summary>
    public string Id => Head.Id;

    /// <summary>True when a single source saw it.</summary>
    public bool IsLocal => Sources.Count == 1;

    internal static ReportSummary Of(Report report, IncidentState state) => new(
        report with { Transitions = [] },
        state,
        report.Impact,
        [.. report.Scope.Select(pair => pair.Source).Distinct()],
        (report as Incident)?.RttBefore,
        (report as Incident)?.RttAfter);

    internal static ReportSummary Read(PackReader reader) =>
        new(reader.Report(), (IncidentState)reader.Number(), reader.Count(), reader.List(reader.Text), reader.Rtt(), reader.Rtt());

    internal void Write(PackWriter writer)
    {
        writer.Report(Head);
        writer.Number((int)State);
        writer.Number(Impact);
        writer.List(Sources, writer.Text);
        writer.Rtt(RttBefore);
        writer.Rtt(RttAfter);
    }
}

/// <summary>A page of a listing.</summary>
/// <param name="Items">The reports.</param>
/// <param name="Next">The cursor of the next page, or null on the last.</param>
[Immutable, Alias("empathy.page")]
public sealed record ReportPage(IReadOnlyList<ReportSummary> Items, string? Next) : IPacked<ReportPage>
{
    static ReportPage IPacked<ReportPage>.Read(PackReader reader) =>
        new(reader.List(() => ReportSummary.Read(reader)), reader.OptionalText());

    void IPacked<ReportPage>.Write(PackWriter writer)
    {
        writer.List(Items, item => item.Write(writer));
        writer.Text(Next);
    }
}

/// <summary>A report with each pair's path before and after.</summary>
/// <param name="Report">An <see cref="Incident"/> or an <see cref="InferredEvent"/>.</param>
/// <param name="State">Whether it can still change.</param>
[Immutable, Alias("empathy.report")]
public sealed record WholeReport(Report Report, IncidentState State) : IPacked<WholeReport>
{
    static WholeReport IPacked<WholeReport>.Read(PackReader reader) => new(reader.Report(), (IncidentState)reader.Number());

    void IPacked<WholeReport>.Write(PackWriter writer)
    {
        writer.Report(Report);
        writer.Number((int)State);
    }
}

[RegisterConverter]
internal sealed class ReportPagePacker : Packer<ReportPage>;

[RegisterConverter]
internal sealed class WholeReportPacker : Packer<WholeReport>;
