using System.Text.Json.Serialization.Metadata;

namespace Empathy.Formats;

internal sealed class EventLayout : IReportLayout<EventDocument>
{
    public JsonTypeInfo<EventDocument> Json => ReportJson.Default.EventDocument;

    public string TableHeader => $"{"WHEN (UTC)",-27} {"TYPE",-7} {"PAIRS",7}  ID";

    public IEnumerable<string> CsvHeader => [.. Cells.ReportHeader, "scope"];

    public IEnumerable<string> CsvCells(EventDocument e) => [.. Cells.Of(e), Cells.ScopeOf(e)];

    public IEnumerable<TableLine> TableLines(EventDocument e) =>
        [new($"{Cells.When(e.Start, e.End)} {ReportJson.Name(e.Type),-7} {e.Impact,7}  {e.Id}"), .. Cells.Wrap("    ", e.Addresses)];
}
