namespace Empathy.Client;

/// <summary>A report without its transitions, plus the figures that were computed from them.</summary>
/// <param name="Head">
/// The <see cref="Incident"/> or <see cref="InferredEvent"/>, without transitions. Read figures such as the impact from the summary, not
/// from this.
/// </param>
/// <param name="State">Whether it can still change.</param>
/// <param name="Impact">The number of affected pairs.</param>
/// <param name="Sources">The sources that saw it, in order.</param>
/// <param name="RttBefore">For an incident, the median round-trip time before it, in milliseconds.</param>
/// <param name="RttAfter">For an incident, the median round-trip time after it, in milliseconds.</param>
public sealed record ReportSummary(
    Report Head, IncidentState State, int Impact, IReadOnlyList<string> Sources, float? RttBefore, float? RttAfter)
{
    /// <summary>The report's id.</summary>
    public string Id => Head.Id;

    /// <summary>True when one source has at least 90% of the affected pairs.</summary>
    public bool IsLocal { get; init; } = Sources.Count == 1;

    /// <summary>As <see cref="Incident.LossBefore"/>.</summary>
    public float? LossBefore { get; init; }

    /// <summary>As <see cref="Incident.LossAfter"/>.</summary>
    public float? LossAfter { get; init; }

    /// <summary>For one that <see cref="IsLocal"/>: that source.</summary>
    public string? LocalSource { get; init; } = Sources is [var only] ? only : null;

    /// <summary>The destinations of its pairs, those with the most pairs first.</summary>
    public IReadOnlyList<Address> Destinations { get; init; } = [];

    /// <summary>Each destination with each name by which it was asked for, or with null for a pair that has none.</summary>
    internal IEnumerable<(Address Destination, Address? Name)> Targets =>
        TargetsIfNamed.Length > 0 ? TargetsIfNamed : Destinations.Select(destination => (destination, (Address?)null));

    /// <summary>Empty if no pair has a name, which saves a second copy of the destinations.</summary>
    private (Address Destination, Address? Name)[] TargetsIfNamed { get; init; } = [];

    /// <summary>For each of <see cref="Targets"/>, whether its address or its name passes the test.</summary>
    internal IEnumerable<bool> TestTargets(Func<Address, bool> test) =>
        Targets.Select(target => test(target.Destination) || (target.Name is { } name && test(name)));

    internal static ReportSummary Of(Report report, IncidentState state)
    {
        var incident = report as Incident;
        string[] sources = [.. report.Scope.Select(pair => pair.Source).Distinct()];
        return new ReportSummary(report with { Transitions = [] }, state, report.Impact, sources, incident?.RttBefore, incident?.RttAfter)
        {
            IsLocal = Report.IsOfOneSource(report.Transitions),
            LossBefore = incident?.LossBefore,
            LossAfter = incident?.LossAfter,
            LocalSource = report.LocalSource(),
            Destinations = report.DestinationsByPairs(),
            TargetsIfNamed = report.Scope.Any(pair => pair.AskedFor is not null)
                ? [.. report.Scope.Select(pair => (pair.Target, pair.AskedFor)).Distinct()]
                : [],
        };
    }

    internal static ReportSummary Read(PackReader reader)
    {
        var summary = new ReportSummary(
            reader.Report(), (IncidentState)reader.Number(), reader.Count(), reader.List(reader.Text), reader.Rtt(), reader.Rtt());
        if (reader.Additions is { } additions)
        {
            return summary with
            {
                IsLocal = additions.Flag(),
                LossBefore = additions.Rtt(),
                LossAfter = additions.Rtt(),
                LocalSource = additions.OptionalText(),
                Destinations = additions.List(additions.Address),
                TargetsIfNamed = reader.Version >= 3 ? reader.List(() => ReadTarget(reader)) : [],
            };
        }

        return summary.Head is Incident incident
            ? summary with { Head = incident with { Severity = SeverityRule.Of(incident.Kind, summary.RttBefore, summary.RttAfter) } }
            : summary;
    }

    internal void Write(PackWriter writer)
    {
        writer.Report(Head);
        writer.Number((int)State);
        writer.Number(Impact);
        writer.List(Sources, writer.Text);
        writer.Rtt(RttBefore);
        writer.Rtt(RttAfter);
        writer.Flag(IsLocal);
        writer.Rtt(LossBefore);
        writer.Rtt(LossAfter);
        writer.Text(LocalSource);
        writer.List(Destinations, writer.Address);
        writer.List(TargetsIfNamed, target =>
        {
            writer.Address(target.Destination);
            writer.Text(target.Name?.Text);
        });
    }

    private static (Address, Address?) ReadTarget(PackReader reader) =>
        (reader.Address(), reader.OptionalText() is { } name ? Address.Parse(name) : null);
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
