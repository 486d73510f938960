using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Connections.Security;

namespace Empathy.Cluster.Tests;

public class MutualTlsTests
{
    [Fact]
    public async Task Silo_and_gateway_ports_turn_away_a_client_without_a_certificate_of_their_authority()
    {
        using var folder = new ScratchFolder();
        var (ours, theirs) = (new Authority(new Authority()), new Authority());
        var (gateway, silo) = (Child.FreePort(), new IPEndPoint(IPAddress.Loopback, Child.FreePort()));
        using var azurite = await Azurite.Start();
        Assert.SkipWhen(azurite is null, Azurite.Missing);
        await using var server = await LocalServer.Start(
            $"Storage:ConnectionString={azurite.ConnectionString}", $"Cluster:GatewayPort={gateway}", $"Cluster:SiloPort={silo.Port}",
            $"Cluster:TlsFolder={Keys.Mount(folder["silo"], ours.Issue())}");
        var member = Keys.Mount(folder["member"], ours.Issue(uses: [Authority.ClientUse]));
        var stranger = Keys.Mount(folder["stranger"], theirs.Issue(trusting: theirs.Root + ours.Root));

        Assert.Equal(12, await Ingest(gateway, member));
        Assert.Null(await Ingest(gateway, stranger));
        Assert.Null(await Ingest(gateway, _ => { }));
        Assert.Null(await Ingest(gateway, client => client.UseTls(tls =>
        {
            tls.ClientCertificateMode = RemoteCertificateMode.NoCertificate;
            tls.OnAuthenticateAsClient = (_, options) => options.TargetHost = "empathy";
            tls.AllowAnyRemoteCertificate();
        })));

        Assert.True(await IsGreeted(silo, ours.Issue()));
        Assert.False(await IsGreeted(silo, null));
        Assert.False(await IsGreeted(silo, theirs.Issue()));
        Assert.False(await IsGreeted(silo, ours.Issue(days: -1)));
        Assert.False(await IsGreeted(silo, ours.Issue(uses: [Authority.ServerUse])));

        // A renewal that is half done changes nothing.
        Keys.Mount(folder["silo"], [.. theirs.Issue(), ours.Issue()[1]]);
        Assert.Equal(12, await Ingest(gateway, member));

        // The silo would still take the member, but the member does not trust the silo's new certificate.
        Keys.Mount(folder["silo"], theirs.Issue(trusting: theirs.Root + ours.Root));
        Assert.Equal(12, await Ingest(gateway, stranger));
        Assert.Null(await Ingest(gateway, member));
    }

    private static Task<long?> Ingest(int gateway, string tlsFolder) => Ingest(gateway, client => client.UseMutualTls(tlsFolder));

    /// <summary>How many traceroutes an Orleans client had accepted, or null if it could not connect.</summary>
    private static async Task<long?> Ingest(int gateway, Action<IClientBuilder> secure)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.UseOrleansClient(client =>
        {
            client.UseLocalhostClustering(gateway, "empathy", "empathy").UseConnectionRetryFilter((_, _) => Task.FromResult(false));
            secure(client.Configure<Orleans.Configuration.ConnectionOptions>(options => options.OpenConnectionTimeout = Wait.Limit));
        });
        using var host = builder.Build();
        try
        {
            await host.StartAsync(Wait.Cancellation);
        }
        catch (OrleansException)
        {
            return null;
        }

        var result = await new EmpathyClient(host.Services.GetRequiredService<IClusterClient>())
            .IngestAsync(Mesh.Round(0), Wait.Cancellation);
        await host.StopAsync(Wait.Cancellation);
        return result.Accepted;
    }

    /// <summary>Whether a connection to a silo port lives to hear the silo's first words.</summary>
    internal static async Task<bool> IsGreeted(IPEndPoint port, (string Name, string Text)[]? files)
    {
        using var tcp = new TcpClient();
        await tcp.ConnectAsync(port, Wait.Cancellation);
        await using var tls = new SslStream(tcp.GetStream());
        X509Certificate2Collection chain = [];
        chain.ImportFromPem(files?[0].Text);
        try
        {
            await tls.AuthenticateAsClientAsync(
                new SslClientAuthenticationOptions
                {
                    TargetHost = "empathy",
                    AllowTlsResume = false,
                    RemoteCertificateValidationCallback = (_, certificate, _, _) => certificate is not null,
                    ClientCertificateContext = files is null
                        ? null
                        : SslStreamCertificateContext.Create(X509Certificate2.CreateFromPem(files[0].Text, files[1].Text), chain, offline: true),
                },
                Wait.Cancellation);
            return await tls.ReadAsync(new byte[1], Wait.Cancellation).AsTask().WaitAsync(Wait.Limit, Wait.Cancellation) == 1;
        }
        catch (Exception e) when (e is IOException or AuthenticationException)
        {
            return false;
        }
    }
}
