using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Authentication;
using Microsoft.Extensions.Options;

namespace Empathy.Server;

/// <summary>Authenticates a request by the key in its header "Authorization: Bearer KEY".</summary>
internal sealed class KeyAuthentication(
    Keyring keyring, IOptionsMonitor<AuthenticationSchemeOptions> options, ILoggerFactory loggers, UrlEncoder encoder)
    : AuthenticationHandler<AuthenticationSchemeOptions>(options, loggers, encoder)
{
    public const string Name = "key";

    private const string Prefix = "Bearer ";

    /// <summary>Null if the request has no such header.</summary>
    public static string? KeyOf(HttpRequest request) =>
        request.Headers.Authorization.ToString() is var header && header.StartsWith(Prefix, StringComparison.OrdinalIgnoreCase)
            ? header[Prefix.Length..].Trim()
            : null;

    protected override Task<AuthenticateResult> HandleAuthenticateAsync()
    {
        var keyId = Key.IdOf(KeyOf(Request) ?? "");
        var rights = keyring.RightsOf(keyId);
        return Task.FromResult(rights == Rights.None
            ? AuthenticateResult.NoResult()
            : AuthenticateResult.Success(new AuthenticationTicket(Caller.OfKey(keyId, rights, Name), Name)));
    }
}
