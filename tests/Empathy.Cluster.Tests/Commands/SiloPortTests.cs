using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Orleans.Configuration;

namespace Empathy.Cluster.Tests;

public class SiloPortTests
{
    [Fact]
    public async Task A_single_server_holds_the_port_that_it_picked_before_it_listens()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux lets the silo bind a port that is held.");
        using var folder = new ScratchFolder();
        await using var app = EmpathyServer.Build([new("Empathy:Data", folder.Root)]);
        var port = app.Services.GetRequiredService<IOptions<EndpointOptions>>().Value.SiloPort;

        // With ProtocolType.Tcp, .NET would set SO_REUSEADDR, and the bind would succeed as that of Orleans does.
        using var other = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Unspecified);
        var error = Assert.Throws<SocketException>(() => other.Bind(new IPEndPoint(IPAddress.Loopback, port)));

        Assert.Equal(SocketError.AddressAlreadyInUse, error.SocketErrorCode);
    }
}
