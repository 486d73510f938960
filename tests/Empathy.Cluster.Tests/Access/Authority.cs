using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Empathy.Cluster.Tests;

/// <summary>A certificate authority that exists for one test.</summary>
internal sealed class Authority
{
    public const string ServerUse = "1.3.6.1.5.5.7.3.1";
    public const string ClientUse = "1.3.6.1.5.5.7.3.2";

    private static readonly DateTimeOffset Now = TimeProvider.System.GetUtcNow();

    private readonly X509Certificate2 _own;
    private readonly string _intermediate = "";

    /// <summary>With a parent, this is an intermediate authority that only the certificates it issues name.</summary>
    public Authority(Authority? parent = null)
    {
        var (request, key) = Request();
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        _own = parent is null ? request.CreateSelfSigned(Now.AddDays(-9), Now.AddDays(9)) : parent.Sign(request, 8).CopyWithPrivateKey(key);
        Root = parent?.Root ?? $"{_own.ExportCertificatePem()}\n";
        _intermediate = parent is null ? "" : _own.ExportCertificatePem();
    }

    public string Root { get; }

    /// <summary>The files of a TLS folder, for 127.0.0.1. Negative days give a certificate that has expired.</summary>
    public (string Name, string Text)[] Issue(string? trusting = null, int days = 1, string[]? uses = null)
    {
        var (request, key) = Request();
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        OidCollection allowed = [.. (uses ?? [ServerUse, ClientUse]).Select(use => new Oid(use))];
        request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension(allowed, critical: false));
        var certificate = Sign(request, days).ExportCertificatePem();
        return [("tls.crt", $"{certificate}\n{_intermediate}"), ("tls.key", key.ExportPkcs8PrivateKeyPem()), ("ca.crt", trusting ?? Root)];
    }

    private static (CertificateRequest, ECDsa) Request()
    {
        var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        return (new CertificateRequest($"CN={Guid.NewGuid()}", key, HashAlgorithmName.SHA256), key);
    }

    private X509Certificate2 Sign(CertificateRequest request, int days) =>
        request.Create(_own, Now.AddDays(-8), Now.AddDays(days), RandomNumberGenerator.GetBytes(8));
}
