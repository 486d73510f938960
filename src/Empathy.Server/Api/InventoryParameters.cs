using System.Buffers.Text;
using System.ComponentModel;
using System.Text.Json;
using Microsoft.AspNetCore.Mvc;

namespace Empathy.Server;

/// <summary>The parameters of the lists of pairs, sources and destinations.</summary>
internal sealed class InventoryParameters
{
    private const int UsualLimit = 100;

    [FromQuery(Name = "source"), Description("Keeps the pairs of this source.")]
    public string? Source { get; set; }

    [FromQuery(Name = "destination"), Description("Keeps the pairs to this address, prefix, AS or host name.")]
    public string? Destination { get; set; }

    [FromQuery(Name = "search"), Description("An address, prefix, AS or part of a name.")]
    public string? Search { get; set; }

    [FromQuery(Name = "arrives"), Description("true keeps the pairs whose latest traceroute reached the destination, false the rest.")]
    public string? Arrives { get; set; }

    [FromQuery(Name = "limit"), Description("From 1 to 1000 items. The default is 100.")]
    public string? Limit { get; set; }

    [FromQuery(Name = "cursor"), Description("The 'next' of the page before.")]
    public string? Cursor { get; set; }

    [FromQuery(Name = "format"), Description(Listings.FormatHelp)]
    public string? Format { get; set; }

    public static string CursorOf(InventoryKey key) =>
        Base64Url.EncodeToString(JsonSerializer.SerializeToUtf8Bytes<string?[]>([key.Source, key.Destination, key.Series, key.Target]));

    public static InventoryKey? KeyOf(string? cursor)
    {
        if (string.IsNullOrEmpty(cursor))
        {
            return null;
        }

        try
        {
            return JsonSerializer.Deserialize<string?[]>(Base64Url.DecodeFromChars(cursor)) is [{ } source, { } destination, { } series, .. var rest]
                ? new InventoryKey(source, destination, series, rest.FirstOrDefault())
                : throw new FormatException();
        }
        catch (Exception e) when (e is FormatException or JsonException)
        {
            throw Problem.BadRequest("The cursor is not one that this server gave out as 'next'.");
        }
    }

    public InventoryQuery ToQuery(InventoryOf of, AddressTestParser parser)
    {
        Parameters.Network("destination", Destination, parser);
        Parameters.Understood("search", () => new TextSearch(Search ?? "", parser, names: null));
        return new InventoryQuery(of, (int)(Parameters.Number("limit", Limit, 1, ReportQuery.MaxLimit) ?? UsualLimit))
        {
            After = KeyOf(Cursor),
            Source = Trimmed(Source) is { } source ? Address.OfSource(source).Text : null,
            Destination = Trimmed(Destination),
            Search = Trimmed(Search),
            Arrives = Parameters.Flag("arrives", Arrives),
        };
    }

    private static string? Trimmed(string? text) => string.IsNullOrWhiteSpace(text) ? null : text.Trim();
}
