using System.Security.Claims;

namespace Empathy.Server;

/// <summary>The claims of whoever sent a request. Each way of signing in makes these, and the policies read only the rights.</summary>
internal static class Caller
{
    private const string KeyClaim = "key";
    private const string RightsClaim = "rights";
    private const string SessionClaim = "session";

    /// <summary>Makes the caller who showed the key with this id.</summary>
    public static ClaimsPrincipal OfKey(string keyId, Rights rights, string scheme) => new(new ClaimsIdentity(
        [new(ClaimTypes.NameIdentifier, keyId), new(KeyClaim, keyId), new(RightsClaim, rights.ToString())], scheme));

    public static Rights Granted(this ClaimsPrincipal caller) =>
        caller.FindFirstValue(RightsClaim) is { } rights ? Enum.Parse<Rights>(rights) : Rights.None;

    /// <summary>The id of the key that the rights come from.</summary>
    public static string? KeyId(this ClaimsPrincipal caller) => caller.FindFirstValue(KeyClaim);

    /// <summary>Null unless the caller has signed in.</summary>
    public static string? SessionId(this ClaimsPrincipal caller) => caller.FindFirstValue(SessionClaim);

    public static void AddSession(this ClaimsPrincipal caller, string id) => caller.Identities.First().AddClaim(new(SessionClaim, id));
}
