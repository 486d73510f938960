namespace Empathy.Server;

/// <summary>A request for a page, with the state of the cluster when it came.</summary>
/// <param name="Context">The request.</param>
/// <param name="Status">The cluster's status.</param>
/// <param name="Now">The real time.</param>
internal sealed record PageRequest(HttpContext Context, ClusterStatus Status, DateTime Now)
{
    public CancellationToken Cancellation => Context.RequestAborted;

    /// <summary>The latest time in the traceroutes. Pages use it as the present, so that a replay looks like a live feed.</summary>
    public DateTime Latest => Status.Clock ?? Now;

    /// <summary>A query parameter, or null if it is blank. One that is repeated comes joined by commas.</summary>
    public string? this[string name] => Context.Request.Query[name].ToString().Trim() is { Length: > 0 } text ? text : null;

    /// <summary>A query parameter that comes from a field, which shows invisible characters spelled out.</summary>
    public string? Field(string name) => this[name] is { } text ? SafeText.Restore(text) : null;

    /// <summary>The id in the path.</summary>
    public string Id => (string)Context.Request.RouteValues["id"]!;

    /// <summary>Redirects to another page. Give the path without its leading slash.</summary>
    public Web.Page SeeOther(string path)
    {
        Context.Response.StatusCode = StatusCodes.Status303SeeOther;
        Context.Response.Headers.Location = $"{Context.Request.PathBase}/{path}";
        return new Web.MessagePage("Elsewhere", "The answer is on another page.");
    }

    public string Required(string name) => this[name] ?? throw Problem.BadRequest($"The link to this page needs a '{name}'.");
}
