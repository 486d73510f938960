using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.DataProtection.KeyManagement;
using Microsoft.AspNetCore.DataProtection.XmlEncryption;

namespace Empathy.Server;

internal static class AccessSetup
{
    private const string KeyOrSession = "key-or-session";

    public static void AddAccess(this IServiceCollection services, AccessSettings settings, Listeners listeners)
    {
        services.AddSingleton(settings).AddSingleton(listeners);
        services.AddSingleton<Keyring>().AddHostedService(provider => provider.GetRequiredService<Keyring>());
        services.AddSingleton<Sessions>().AddSingleton<SignIn>().AddSingleton<Guard>();
        services.AddAuthorization(options => Policies.Define(options, settings, listeners));
        services.AddSingleton<IAuthorizationMiddlewareResultHandler, Denials>();
        if (settings.HasKeys)
        {
            AddKeysAndSessions(services);
        }
    }

    public static void UseAccess(this WebApplication app)
    {
        app.Use(app.Services.GetRequiredService<Guard>().Invoke);
        if (app.Services.GetRequiredService<AccessSettings>().HasKeys)
        {
            app.UseAuthentication();
        }

        app.UseAuthorization();
    }

    /// <summary>The startup warning for a server that accepts keys over plain HTTP from other machines. Otherwise null.</summary>
    public static string? Warning(AccessSettings settings, Listeners listeners) =>
        settings is { HasKeys: true, BehindProxy: false }
        && listeners.Exposed.FirstOrDefault(address => address.Scheme.Equals("http", StringComparison.OrdinalIgnoreCase)) is { } plain
            ? $"Keys reach {plain} unencrypted. Listen on https, or give --behind-proxy if a proxy ends TLS."
            : null;

    private static void AddKeysAndSessions(IServiceCollection services)
    {
        services.AddAuthentication(KeyOrSession)
            .AddPolicyScheme(KeyOrSession, displayName: null, either => either.ForwardDefaultSelector =
                context => KeyAuthentication.KeyOf(context.Request) is null ? Sessions.Scheme : KeyAuthentication.Name)
            .AddScheme<AuthenticationSchemeOptions, KeyAuthentication>(KeyAuthentication.Name, configureOptions: null)
            .AddCookie(Sessions.Scheme, Sessions.Configure);

        // Silos read each other's cookies only if they have the same application name and the same keys.
        services.AddDataProtection().SetApplicationName("empathy");
        services.AddOptions<KeyManagementOptions>().Configure<Documents>((keys, documents) =>
        {
            keys.XmlRepository = new CookieKeyStore(documents);
            keys.XmlEncryptor = new NullXmlEncryptor();
        });
    }
}
