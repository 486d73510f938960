using System.Text.Json.Serialization.Metadata;

namespace Empathy.Formats;

internal sealed class MomentLayout : IReportLayout<MomentDocument>
{
    public JsonTypeInfo<MomentDocument> Json => ReportJson.Default.MomentDocument;

    public string TableHeader => $"  {"WHEN (UTC)",-27} {"LEFT",6} {"JOINED",6}  OUTCOME";

    public IEnumerable<string> CsvHeader => ["address", "side", "start", "end", "pairs", "against", "verdict", "incident", "kind"];

    /// <summary>The verdict in a few words.</summary>
    public static string Outcome(MomentDocument moment) => moment.Verdict switch
    {
        Verdict.Reported => moment.Incident is null ? "reported" : $"reported in {moment.Incident}",
        Verdict.TooFew => "not above the threshold",
        _ when moment.Kind is not null => "no more than is usual here",
        Verdict.Balanced => "both ways, as at a load balancer",
        Verdict.Unproven => "not unusual for so few pairs",
        _ => "within this address's usual churn",
    };

    public IEnumerable<string> CsvCells(MomentDocument m) =>
    [
        m.Address, ReportJson.Name(m.Side), Timestamps.Format(m.Start), Timestamps.Format(m.End), Cells.Number(m.Pairs),
        Cells.Number(m.Against),
        ReportJson.Name(m.Verdict), m.Incident ?? "", Cells.Kind(m.Kind),
    ];

    public IEnumerable<TableLine> TableLines(MomentDocument m)
    {
        var (left, joined) = m.Side == Side.Pre ? (m.Pairs, m.Against) : (m.Against, m.Pairs);
        var pairs = m.Kind switch
        {
            null => $"{left,6} {joined,6}",
            IncidentKind.Loss => $"{m.Pairs,6} lossy ",
            _ => $"{m.Pairs,6} slower",
        };
        var reported = m.Verdict == Verdict.Reported;
        return
        [
            new($"{(reported ? '*' : ' ')} {Cells.When(m.Start, m.End)} {pairs}  {Outcome(m)}",
                reported ? Emphasis.Strong : Emphasis.None),
        ];
    }
}
