using Microsoft.Extensions.Configuration;

namespace Empathy.Cluster.Tests;

/// <summary>Which settings a server starts with. They are only read, so nothing here listens beyond loopback.</summary>
public class AccessSettingsTests
{
    private const string Cluster = "Empathy:Storage:ConnectionString=UseDevelopmentStorage=true";

    [Theory]
    [InlineData("urls=http://0.0.0.0:8080")]
    [InlineData("urls=http://*:8080")]
    [InlineData("urls=http://+:8080")]
    [InlineData("urls=http://[::]:8080")]
    [InlineData("urls=https://192.0.2.1")]
    [InlineData("urls=http://empathy.example:8080")]
    [InlineData("urls=http://localhost.example:8080")]
    [InlineData("urls=http://127.0.0.1:8080;http://0.0.0.0:8081")]
    [InlineData("http_ports=8080")]
    [InlineData("HTTPS_PORTS=8443;8444")]
    [InlineData("Kestrel:Endpoints:Web:Url=http://0.0.0.0:8080")]
    public void Beyond_loopback_it_needs_a_key_or_a_proxy(string address)
    {
        Assert.Contains("EMPATHY__ACCESS__READKEYS", Fault(address));
        Assert.Contains("needs keys", Fault(address, "Empathy:Access:BehindProxy=false"));
        Assert.False(Read(address, "Empathy:Access:BehindProxy=true").Access.HasKeys);
        Assert.True(Read(address, $"Empathy:Access:IngestKeys={Keys.Ingest}").Access.HasKeys);
    }

    [Theory]
    [InlineData]
    [InlineData("urls=http://localhost:8080;http://[::1]:8081;https://127.8.9.10")]
    [InlineData("urls=http://unix:/run/empathy.sock")]
    [InlineData("urls=http://127.0.0.1:8080", "http_ports=80")]
    [InlineData("Kestrel:Endpoints:Web:Url=http://localhost:8080", "http_ports=80")]
    [InlineData("Empathy:MetricsUrl=http://0.0.0.0:9464")]
    public void On_loopback_it_needs_neither(params string[] settings) => Assert.Empty(Read(settings).Listeners.Exposed);

    [Theory]
    [InlineData("must look like", "urls=127.0.0.1:8080")]
    [InlineData("must look like", "urls=http://127.0.0.1:eighty")]
    [InlineData("must look like", "urls=http://127.0.0.1:99999")]
    [InlineData("must look like", "urls=ftp://127.0.0.1")]
    [InlineData("port of its own", "Empathy:MetricsUrl=http://0.0.0.0:8080")]
    [InlineData("16 or more", "Empathy:Access:AdminKeys=secret")]
    [InlineData("does not exist", "Empathy:Access:AdminKey=secret-0123456789abcdef")]
    [InlineData("true or false", "Empathy:Access:BehindProxy=secret")]
    [InlineData("there is no key", "Empathy:Access:ReadKeys=")]
    [InlineData("no such folder", "Empathy:Access:KeyFolder=/no/such/folder")]
    [InlineData("tls.crt", "Empathy:Cluster:TlsFolder=/no/such/folder")]
    [InlineData("EMPATHY__CLUSTER__TLSFOLDER", Cluster, "Empathy:Cluster:AdvertisedIP=192.0.2.1")]
    [InlineData("EMPATHY__CLUSTER__TLSFOLDER", Cluster, "Empathy:Cluster:AdvertisedIP=0.0.0.0", "Empathy:Access:BehindProxy=true")]
    public void A_fault_is_named_and_a_key_is_not(string words, params string[] settings)
    {
        Assert.Contains(words, Fault(settings));
        Assert.DoesNotContain("secret", Fault(settings));
    }

    [Fact]
    public void Keys_come_as_lists_and_from_files()
    {
        using var folder = new ScratchFolder();
        var setting = $"Empathy:Access:KeyFolder={folder.Root}";
        Assert.Contains("holds no key", Fault(setting));
        folder.Write("read", $"# The wall screen\r\n{Keys.Read}\r\n\r\nsecret\r\n");
        Assert.Equal($"{folder["read"]}:4: a key must be {Key.Shape}.", Fault(setting));

        folder.Write("read", $"\uFEFF{Keys.Read}");
        var access =
            Read(setting, $"Empathy:Access:AdminKeys={Keys.Admin}, {Keys.Unknown}", $"Empathy:Access:IngestKeys:0={Keys.Ingest}").Access;
        Assert.Equal(
            [Rights.Ingest, Rights.All, Rights.All, Rights.Read], access.GivenKeys.Concat(access.FolderKeys).Select(key => key.Rights));
    }

    [Fact]
    public void Silos_beyond_loopback_need_usable_certificates_or_a_trusted_network()
    {
        using var folder = new ScratchFolder();
        string[] exposed = [Cluster, "Empathy:Cluster:AdvertisedIP=192.0.2.1"];
        var authority = new Authority();
        Assert.Null(Read([.. exposed, "Empathy:Cluster:TrustedNetwork=true"]).Tls);
        Assert.NotNull(Read(With(authority.Issue())).Tls);

        Assert.Contains("has expired", Fault(With(authority.Issue(days: -1))));
        Assert.Contains("server and client authentication", Fault(With(authority.Issue(uses: [Authority.ClientUse]))));
        Assert.Contains("does not come from an authority", Fault(With(authority.Issue(trusting: new Authority().Root))));
        Assert.Contains("does not come from an authority", Fault(With(authority.Issue(trusting: ""))));
        Assert.Contains("Cannot use tls.crt", Fault(With([.. authority.Issue(), authority.Issue()[1]])));

        string[] With((string, string)[] files) => [.. exposed, $"Empathy:Cluster:TlsFolder={Keys.Mount(folder.Root, files)}"];
    }

    [Fact]
    public void A_gateway_port_does_not_undo_the_keys_of_a_single_server_unasked()
    {
        using var folder = new ScratchFolder();
        string[] open = [$"Empathy:Access:ReadKeys={Keys.Read}", "Empathy:Cluster:GatewayPort=30000"];

        Assert.Contains("every user of this machine can reach the gateway port", Fault(open));
        Assert.Null(Read([.. open, "Empathy:Cluster:TrustedNetwork=true"]).Tls);
        Assert.NotNull(Read([.. open, $"Empathy:Cluster:TlsFolder={Keys.Mount(folder.Root, new Authority().Issue())}"]).Tls);
    }

    [Fact]
    public async Task The_command_refuses_with_code_2_before_it_makes_a_store()
    {
        using var folder = new ScratchFolder();
        var (code, _, error) =
            await Child.Empathy(new Dictionary<string, string> { ["ASPNETCORE_HTTP_PORTS"] = "0" }, "serve", "--data", folder["data"]);
        Assert.Equal((2, false), (code, Directory.Exists(folder["data"])));
        Assert.All(["--key-folder", "--behind-proxy", "openssl rand"], advice => Assert.Contains(advice, error));
    }

    private static Settings Read(params string[] settings) => SettingsReader.Read(new ConfigurationBuilder()
        .AddInMemoryCollection(settings.Select(setting => setting.Split('=', 2)).ToDictionary(pair => pair[0], string? (pair) => pair[1]))
        .Build());

    private static string Fault(params string[] settings) => Assert.Throws<SettingsException>(() => Read(settings)).Message;
}
