using Microsoft.AspNetCore.Components;

namespace Empathy.Web;

/// <summary>All that one page shows.</summary>
public abstract record Page
{
    public abstract string Title { get; }

    /// <summary>The component that shows it, which takes it as its Model.</summary>
    internal abstract Type View { get; }
}

public abstract class PageView<TPage> : ComponentBase
{
    [Parameter]
    public required TPage Model { get; set; }
}

/// <summary>Says why there is nothing to show.</summary>
public sealed record MessagePage(string Heading, string Text) : Page
{
    public override string Title => Heading;

    internal override Type View => typeof(MessageView);
}
