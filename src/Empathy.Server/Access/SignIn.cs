using Empathy.Web;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http.Extensions;

namespace Empathy.Server;

/// <summary>The sign-in form, which exchanges a key for a session cookie. It is shown in place of the requested page.</summary>
internal sealed class SignIn(AccessSettings settings, Keyring keyring, PageWriter writer)
{
    public void Map(RouteGroupBuilder pages)
    {
        pages.MapPost("/sign-in", Enter).Requires(Rights.None);
        pages.MapGet("/sign-in", context => SeeOther(context, null));
        pages.MapPost("/sign-out", Leave);
    }

    public Task Ask(HttpContext context, Need need) => Ask(
        context,
        HttpMethods.IsPost(context.Request.Method) ? "" : context.Request.GetEncodedPathAndQuery(),
        need.Right == Rights.Read ? null : $"Nothing was changed, because that needs {need.Keys}.");

    /// <summary>
    /// Prevents open redirects. Browsers treat "//host" and "/\host" as other sites, even with a tab or line break in between.
    /// </summary>
    private static bool IsOwnPath(string? path) => path is ['/', ..] and not ['/', '/' or '\\', ..] && path.All(c => c is > ' ' and <= '~');

    private static Task SeeOther(HttpContext context, string? path)
    {
        context.Response.StatusCode = StatusCodes.Status303SeeOther;
        context.Response.Headers.Location = IsOwnPath(path) ? path : $"{context.Request.PathBase}/";
        return Task.CompletedTask;
    }

    private async Task Enter(HttpContext context)
    {
        var form = await Forms.Read(context);
        var (keyId, next) = (Key.IdOf(form["key"].ToString().Trim()), form["next"].ToString());
        var rights = keyring.RightsOf(keyId);
        if (rights.HasFlag(Rights.Read))
        {
            await context.SignInAsync(Sessions.Scheme, Caller.OfKey(keyId, rights & (Rights.Read | Rights.Annotate), Sessions.Scheme));
        }
        else if (settings.HasKeys)
        {
            var fault = rights == Rights.None
                ? "That key is not valid here."
                : "That key can only send traceroutes. The pages need a read key.";
            await Ask(context, next, fault);
            return;
        }

        await SeeOther(context, next);
    }

    private async Task Leave(HttpContext context)
    {
        if (settings.HasKeys)
        {
            await context.SignOutAsync(Sessions.Scheme);
        }

        await SeeOther(context, null);
    }

    private Task Ask(HttpContext context, string next, string? fault)
    {
        context.Response.StatusCode = StatusCodes.Status401Unauthorized;
        context.Response.Headers.WWWAuthenticate = Problems.Challenge;
        return writer.Send(context, new SignInPage(next, fault));
    }
}
