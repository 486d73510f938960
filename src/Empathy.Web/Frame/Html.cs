using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging.Abstractions;

namespace Empathy.Web;

/// <summary>Renders pages to static HTML.</summary>
internal static class Html
{
    private static readonly HtmlEncoder Encoder = new VisibleHtmlEncoder();

    /// <summary>What goes inside the main element.</summary>
    public static Task<string> Content(Site site, Page page) => Render(site, page.View, new() { ["Model"] = page });

    /// <summary>Renders the whole document. A report passes its other pages as the appendix, which is inserted as raw HTML.</summary>
    public static async Task<string> Document(Site site, Page page, string appendix = "") => await Render(site, typeof(Shell), new()
    {
        [nameof(Shell.Title)] = page.Title,
        [nameof(Shell.Search)] = (page as OverviewPage)?.Filter.Search,
        [nameof(Shell.Content)] = (MarkupString)await Content(site, page),
        [nameof(Shell.Appendix)] = (MarkupString)appendix,
    });

    private static async Task<string> Render(Site site, Type component, Dictionary<string, object?> parameters)
    {
        await using var services = new ServiceCollection().AddSingleton(site).AddSingleton(Encoder).BuildServiceProvider();
        await using var renderer = new HtmlRenderer(services, NullLoggerFactory.Instance);
        return await renderer.Dispatcher.InvokeAsync(
            async () => (await renderer.RenderComponentAsync(component, ParameterView.FromDictionary(parameters))).ToHtmlString());
    }
}
