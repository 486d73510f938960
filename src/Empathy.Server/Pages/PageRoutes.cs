using Empathy.Web;

namespace Empathy.Server;

internal static class PageRoutes
{
    public static void AddPages(this IServiceCollection services) =>
        services.AddSingleton<PageWriter>().AddSingleton<IncidentPages>().AddSingleton<PlacePages>().AddSingleton<StatusPages>()
            .AddSingleton<NotePages>().AddSingleton<InventoryPages>();

    public static void MapPages(this WebApplication app)
    {
        var incidents = app.Services.GetRequiredService<IncidentPages>();
        var places = app.Services.GetRequiredService<PlacePages>();
        var status = app.Services.GetRequiredService<StatusPages>();
        var notes = app.Services.GetRequiredService<NotePages>();
        var inventory = app.Services.GetRequiredService<InventoryPages>();
        var writer = app.Services.GetRequiredService<PageWriter>();
        var pages = app.MapGroup("").ExcludeFromDescription().Requires(new Need(Rights.Read) { IsPage = true });
        void Map(string pattern, Func<PageRequest, Task<Page>> make, bool followsRevision = false) =>
            pages.MapMethods(pattern, [HttpMethods.Get, HttpMethods.Head], context => writer.Write(context, make, followsRevision));

        void MapForm(string pattern, Func<PageRequest, Task<Page>> change) =>
            pages.MapPost(pattern, context => writer.Write(context, change, followsRevision: false))
                .Requires(new Need(Rights.Annotate) { IsPage = true });

        Map("/", incidents.Overview, followsRevision: true);
        Map("/incidents/{id}", incidents.Incident, followsRevision: true);
        Map("/pair", places.Pair);
        Map("/address", places.Address);
        Map("/pairs", request => inventory.List(request, InventoryOf.Pairs));
        Map("/sources", request => inventory.List(request, InventoryOf.Sources));
        Map("/destinations", request => inventory.List(request, InventoryOf.Destinations));
        Map("/mutes", notes.Mutes);
        Map("/status", status.Status);
        MapForm("/mutes", notes.AddMute);
        MapForm("/mutes/{id}/end", notes.EndMute);
        MapForm("/incidents/{id}/acknowledgements", notes.Acknowledge);
        app.Services.GetRequiredService<SignIn>().Map(pages);
    }
}
