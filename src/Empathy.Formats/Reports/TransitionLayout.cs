using System.Text.Json.Serialization.Metadata;

namespace Empathy.Formats;

/// <summary>For pair documents that hold their transition.</summary>
internal sealed class TransitionLayout : IReportLayout<PairDocument>
{
    public JsonTypeInfo<PairDocument> Json => ReportJson.Default.PairDocument;

    public string TableHeader => $"{"WHEN (UTC)",-27} PAIR";

    public IEnumerable<string> CsvHeader => ["source", "destination", "series", "start", "end", "before", "after", "pre", "post", "target"];

    public IEnumerable<string> CsvCells(PairDocument t) =>
    [
        t.Source, t.Destination, t.Series ?? "", Timestamps.Format(t.Start!.Value), Timestamps.Format(t.End!.Value),
        t.Before!.ToString(), t.After!.ToString(), string.Join(' ', t.Pre!), string.Join(' ', t.Post!), t.Target ?? "",
    ];

    public IEnumerable<TableLine> TableLines(PairDocument t) =>
    [
        new($"{Cells.When(t.Start!.Value, t.End!.Value)} {t.Source} > {t.Target ?? t.Destination} {(t.Series is null ? "" : $"({t.Series})")}"),
        .. Cells.Wrap("    pre  ", t.Pre!),
        .. Cells.Wrap("    post ", t.Post!),
    ];
}
