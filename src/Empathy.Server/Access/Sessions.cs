using System.Security.Claims;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Authentication.Cookies;

namespace Empathy.Server;

/// <summary>
/// Ties ASP.NET Core's cookies to the cluster's table of sessions. A cookie counts only while its session is in that table, so signing
/// out ends every copy of it on every silo.
/// </summary>
internal sealed class Sessions(IGrainFactory grains, Keyring keyring) : CookieAuthenticationEvents
{
    public const string Scheme = CookieAuthenticationDefaults.AuthenticationScheme;

    private ISessionsGrain Table => grains.GetGrain<ISessionsGrain>(0);

    public static void Configure(CookieAuthenticationOptions options)
    {
        options.Cookie.Name = "empathy-session";

        // Lax, so that a link in an alert opens signed in.
        options.Cookie.SameSite = SameSiteMode.Lax;
        options.ExpireTimeSpan = SessionTable.Lifetime;
        options.SlidingExpiration = false;
        options.EventsType = typeof(Sessions);
    }

    /// <summary>False once the caller's key has lost its rights, or the session has ended. A stream asks this before each event.</summary>
    public async Task<bool> IsValid(ClaimsPrincipal caller)
    {
        if (caller.KeyId() is { } keyId && !keyring.RightsOf(keyId).HasFlag(caller.Granted()))
        {
            return false;
        }

        return caller.SessionId() is not { } session || await Table.IsOpen(Digest(session));
    }

    public override async Task ValidatePrincipal(CookieValidatePrincipalContext context)
    {
        if (!await IsValid(context.Principal!))
        {
            context.RejectPrincipal();
        }
    }

    public override async Task SigningIn(CookieSigningInContext context)
    {
        // The browser is about to forget its earlier cookie, and could then never sign that one out.
        await End(context.HttpContext.User);

        var session = RandomNumberGenerator.GetHexString(32);
        await Table.Begin(Digest(session), owner: Digest(context.Principal!.FindFirstValue(ClaimTypes.NameIdentifier)!));
        context.Principal!.AddSession(session);
        context.Properties.IsPersistent = true;

        // The Origin header reveals HTTPS when a proxy terminates TLS.
        context.CookieOptions.Secure |= context.Request.Headers.Origin.ToString().StartsWith("https:", StringComparison.Ordinal);
    }

    public override Task SigningOut(CookieSigningOutContext context) => End(context.HttpContext.User);

    /// <summary>The table has only digests, so that a copy of the store is not enough to make a cookie.</summary>
    private static string Digest(string secret) => Key.IdOf(secret);

    private Task End(ClaimsPrincipal caller) => caller.SessionId() is { } session ? Table.End(Digest(session)) : Task.CompletedTask;
}
