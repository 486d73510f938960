namespace Empathy.Web;

/// <summary>The filters as raw query-string values, so that the form can show a mistyped one again.</summary>
public sealed record OverviewFilter(
    string? From = null, string? To = null, string? Last = null, string? MinImpact = null, string? Kind = null, string? Involving = null,
    string? Source = null, string? Local = null, string? Severity = null, string? Destination = null, string? Open = null,
    string? Search = null)
{
    public static OverviewFilter Read(Func<string, string?> query) => new(
        query("from"), query("to"), query("last"), query("minImpact"), query("kind"), query("involving"), query("source"), query("local"),
        query("severity"), query("destination"), query("open"), query("search"));

    /// <summary>False for a hop's name that <see cref="Involving"/> would read as a list, a prefix or an AS.</summary>
    public static bool CanName(string address) =>
        Address.Parse(address).IsIP
            || (address.Any(char.IsLetter) && !address.AsSpan().ContainsAny("/, ") && !AutonomousSystem.TryParse(address, out _));

    /// <summary>True when the filter looks for something specific. The lists are then shown expanded.</summary>
    public bool IsSpecific => (Search ?? Involving ?? Source ?? Destination ?? Local ?? Severity) is not null;

    public string Link(Site site) => site.Link("", [("last", Last), ("kind", Kind), ("involving", Involving), .. AsInApi()]);

    /// <summary>A link to the same incidents as CSV. The API has no equivalent of <see cref="Last"/>.</summary>
    public string CsvLink(Site site) => site.Link(
        "v1/incidents",
        [
            ("format", "csv"), ("order", "newest"), ("kind", Kind),
            .. (Involving ?? "").Split(',', ' ').Select(text => ("involving", (string?)text)), .. AsInApi(),
        ]);

    private (string, string?)[] AsInApi() =>
    [
        ("from", From), ("to", To), ("minImpact", MinImpact), ("severity", Severity), ("source", Source), ("destination", Destination),
        ("local", Local), ("open", Open), ("search", Search),
    ];
}
