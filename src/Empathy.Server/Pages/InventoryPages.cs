using Empathy.Web;

namespace Empathy.Server;

/// <summary>Loads the data for the lists of pairs, sources and destinations.</summary>
internal sealed class InventoryPages(Queries queries, AddressTestParser parser, AlertSettings alerts)
{
    public async Task<Page> List(PageRequest request, InventoryOf of)
    {
        var filter = new InventoryFilter(
            request.Field("search"), request.Field("source"), request.Field("destination"), request["arrives"]);
        var empty = new InventoryPage(ReportJson.Name(of), filter, []) { KeptFor = queries.Options.MaxGap, SilentAfter = alerts.SilentAfter };
        var given = new InventoryParameters
        {
            Search = filter.Search,
            Source = filter.Source,
            Destination = filter.Destination,
            Arrives = filter.Arrives,
            Cursor = request["cursor"],
        };
        try
        {
            var page = await queries.Inventory(given.ToQuery(of, parser), request.Cancellation);
            return empty with { Lines = [.. page.Items.Select(LineOf)], Next = page.Next };
        }
        catch (Problem problem) when (problem.Status == StatusCodes.Status400BadRequest)
        {
            request.Context.Response.StatusCode = problem.Status;
            return empty with { Fault = problem.Message };
        }
    }

    private static InventoryLine LineOf(InventoryRow row) =>
        new(row.Key.Source, row.Key.Destination, row.Key.Series, row.LastSeen, row.Pairs, row.Arriving) { Target = row.Target };
}
