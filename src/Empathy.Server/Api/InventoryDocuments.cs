namespace Empathy.Server;

/// <summary>A pair that is being measured.</summary>
/// <param name="Source">Who measures.</param>
/// <param name="SourceName">What people call the source.</param>
/// <param name="Destination">What is measured.</param>
/// <param name="DestinationName">What people call the destination.</param>
/// <param name="Series">Which of several measurements between the two.</param>
/// <param name="LastSeen">The time of its latest traceroute.</param>
/// <param name="Arrives">Whether that one reached the destination.</param>
/// <param name="Target">The host name that was asked for, if the destination is the address that it last had.</param>
internal sealed record MeasuredPair(
    string Source, string? SourceName, string Destination, string? DestinationName, string? Series, DateTime LastSeen, bool Arrives,
    string? Target)
{
    public static ICsvLayout<MeasuredPair> Csv { get; } = new CsvLayout<MeasuredPair>(
        ["source", "sourceName", "destination", "destinationName", "series", "lastSeen", "arrives", "target"],
        pair =>
        [
            pair.Source, pair.SourceName ?? "", pair.Destination, pair.DestinationName ?? "", pair.Series ?? "", Cells.Time(pair.LastSeen),
            Cells.Flag(pair.Arrives), pair.Target ?? "",
        ]);
}

/// <summary>A source or a destination, summed over its pairs.</summary>
/// <param name="Host">The source or destination.</param>
/// <param name="Name">What people call it.</param>
/// <param name="LastSeen">The time of its latest traceroute.</param>
/// <param name="Pairs">How many of its pairs pass the filters.</param>
/// <param name="Arriving">How many of those reached their destination in their latest traceroute.</param>
internal sealed record MeasuredHost(string Host, string? Name, DateTime LastSeen, int Pairs, int Arriving)
{
    public static ICsvLayout<MeasuredHost> Csv { get; } = new CsvLayout<MeasuredHost>(
        ["host", "name", "lastSeen", "pairs", "arriving"],
        host => [host.Host, host.Name ?? "", Cells.Time(host.LastSeen), Cells.Number(host.Pairs), Cells.Number(host.Arriving)]);
}

internal sealed record CsvLayout<T>(IEnumerable<string> CsvHeader, Func<T, IEnumerable<string>> CellsOf) : ICsvLayout<T>
{
    public IEnumerable<string> CsvCells(T document) => CellsOf(document);
}
