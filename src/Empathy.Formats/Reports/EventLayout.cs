using System.Text.Json.Serialization.Metadata;

namespace Empathy.Formats;

internal sealed class EventLayout : IReportLayout<EventDocument>
{
    public JsonTypeInfo<EventDocument> Json => ReportJson.Default.EventDocument;

    public string TableHeader => $"{"WHEN (UTC)",-27} {"TYPE",-8} {"PAIRS",6}  ID";

    public IEnumerable<string> CsvHeader => [.. Cells.ReportHeader, "scope", "kind", "targets"];

    public IEnumerable<string> CsvCells(EventDocument e) => [.. Cells.Of(e), Cells.ScopeOf(e), Cells.Kind(e.Kind), Cells.TargetsOf(e)];

    public IEnumerable<TableLine> TableLines(EventDocument e)
    {
        var type = e.Kind is null ? ReportJson.Name(e.Type) : Cells.Kind(e.Kind);
        return [new($"{Cells.When(e.Start, e.End)} {type,-8} {e.Impact,6}  {e.Id}"), .. Cells.Wrap("    ", e.Addresses)];
    }
}
