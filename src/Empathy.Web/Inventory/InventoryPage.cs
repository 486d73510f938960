namespace Empathy.Web;

/// <summary>The filters as raw query-string values.</summary>
public sealed record InventoryFilter(string? Search = null, string? Source = null, string? Destination = null, string? Arrives = null)
{
    public string Link(Site site, string path, params (string, string?)[] more) =>
        site.Link(path, [("search", Search), ("source", Source), ("destination", Destination), ("arrives", Arrives), .. more]);
}

/// <summary>One row: a pair, or a source or destination with totals over its pairs. Fields that do not apply are empty.</summary>
public sealed record InventoryLine(string Source, string Destination, string Series, DateTime LastSeen, int Pairs, int Arriving)
{
    /// <summary>The host name by which the destination was asked for.</summary>
    public string? Target { get; init; }
}

/// <param name="Of">"pairs", "sources" or "destinations", which is also its path.</param>
public sealed record InventoryPage(string Of, InventoryFilter Filter, IReadOnlyList<InventoryLine> Lines) : Page
{
    /// <summary>The cursor of the next page, if there is one.</summary>
    public string? Next { get; init; }

    /// <summary>What is wrong with the filter.</summary>
    public string? Fault { get; init; }

    /// <summary>For how long a pair is listed after its last traceroute, at least.</summary>
    public TimeSpan KeptFor { get; init; }

    /// <summary>A row is marked as silent if it is further behind the clock than this.</summary>
    public TimeSpan SilentAfter { get; init; }

    public override string Title => IncidentWords.Capitalised(Of);

    internal override Type View => typeof(InventoryView);
}
