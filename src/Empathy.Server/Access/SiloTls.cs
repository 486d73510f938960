using System.Net;

namespace Empathy.Server;

/// <summary>
/// Reads the TLS settings of the silo and gateway ports. Anyone who can call grains has full access, so exposing these ports requires TLS
/// or an explicit opt-out.
/// </summary>
internal static partial class SiloTls
{
    /// <summary>Null when there is no TLS.</summary>
    public static TlsFolder? Read(ServerOptions options, AccessSettings access, List<string> faults)
    {
        var cluster = options.Cluster;
        try
        {
            if (!string.IsNullOrEmpty(cluster.TlsFolder))
            {
                return new TlsFolder(cluster.TlsFolder, isSilo: true);
            }
        }
        catch (IOException e)
        {
            faults.Add(e.Message);
            return null;
        }

        if (!cluster.TrustedNetwork && WhoGetsIn(options, access) is { } danger)
        {
            faults.Add($"{danger} For mutual TLS, set EMPATHY__CLUSTER__TLSFOLDER to a folder with tls.crt, tls.key and ca.crt. "
                + "If all who can connect may do everything, set EMPATHY__CLUSTER__TRUSTEDNETWORK=true.");
        }

        return null;
    }

    /// <summary>Logs each new reason for which renewed certificates cannot be used.</summary>
    public static void LogFaults(this TlsFolder folder, ILogger logger)
    {
        string? last = null;
        folder.Complain = fault =>
        {
            if (Interlocked.Exchange(ref last, fault) != fault)
            {
                Unusable(logger, fault);
            }
        };
    }

    /// <summary>Says who would get more through these ports than through HTTP. Null if nobody would.</summary>
    private static string? WhoGetsIn(ServerOptions options, AccessSettings access)
    {
        if (options.Storage.IsAzure)
        {
            return IPAddress.TryParse(options.Cluster.AdvertisedIP, out var address) && !IPAddress.IsLoopback(address)
                ? $"Other machines can reach the silo and gateway ports on {address}, which take no keys."
                : null;
        }

        return access.HasKeys && options.Cluster.GatewayPort > 0
            ? "This server has keys, but every user of this machine can reach the gateway port, which takes none."
            : null;
    }

    [LoggerMessage(31, LogLevel.Warning, "{Fault} The earlier certificates stay in use.")]
    private static partial void Unusable(ILogger logger, string fault);
}
