using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Authorization.Policy;

namespace Empathy.Server;

/// <summary>
/// Answers a request that its policy has turned down: a browser with the sign-in page, and a program with problem details.
/// </summary>
internal sealed class Denials(SignIn signIn) : IAuthorizationMiddlewareResultHandler
{
    public Task HandleAsync(
        RequestDelegate next, HttpContext context, AuthorizationPolicy policy, PolicyAuthorizationResult authorizeResult)
    {
        if (authorizeResult.Succeeded)
        {
            return next(context);
        }

        var need = Need.Of(context);
        var keys = need?.Keys ?? "a key";
        if (KeyAuthentication.KeyOf(context.Request) is null)
        {
            return need is { IsPage: true }
                ? signIn.Ask(context, need)
                : throw new Problem(StatusCodes.Status401Unauthorized, $"This needs {keys}, sent as 'Authorization: Bearer KEY'.");
        }

        throw authorizeResult.Forbidden
            ? new Problem(StatusCodes.Status403Forbidden, $"This needs {keys}, and the key is of another kind.")
            : new Problem(StatusCodes.Status401Unauthorized, "The key is not valid here.");
    }
}
