using Empathy.Web;

namespace Empathy.Server;

internal static class PageRoutes
{
    public static void AddPages(this IServiceCollection services) =>
        services.AddSingleton<PageWriter>().AddSingleton<IncidentPages>().AddSingleton<PlacePages>().AddSingleton<StatusPages>();

    public static void MapPages(this WebApplication app)
    {
        var incidents = app.Services.GetRequiredService<IncidentPages>();
        var places = app.Services.GetRequiredService<PlacePages>();
        var status = app.Services.GetRequiredService<StatusPages>();
        var writer = app.Services.GetRequiredService<PageWriter>();
        var pages = app.MapGroup("").ExcludeFromDescription().WithMetadata(new Need(Rights.Read) { IsPage = true });
        void Map(string pattern, Func<PageRequest, Task<Page>> make, bool followsRevision = false) =>
            pages.MapMethods(pattern, [HttpMethods.Get, HttpMethods.Head], context => writer.Write(context, make, followsRevision));

        Map("/", incidents.Overview, followsRevision: true);
        Map("/incidents/{id}", incidents.Incident, followsRevision: true);
        Map("/pair", places.Pair);
        Map("/address", places.Address);
        Map("/status", status.Status);
        app.Services.GetRequiredService<SignIn>().Map(pages);
    }
}
