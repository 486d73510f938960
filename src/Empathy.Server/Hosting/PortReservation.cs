using System.Net;
using System.Net.Sockets;

namespace Empathy.Server;

/// <summary>
/// A free port on loopback, which the system then gives to nobody else. Orleans must know its port long before it listens, and meanwhile
/// another listener or an outgoing connection could take it. It is a hosted service so that the host releases it.
/// </summary>
internal sealed class PortReservation : IHostedService, IDisposable
{
    private readonly Socket _socket = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);

    public PortReservation()
    {
        _socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        Port = ((IPEndPoint)_socket.LocalEndPoint!).Port;

        // Linux lets Orleans bind the port too, because both sockets have SO_REUSEADDR and this one never listens. Other systems may not.
        if (!OperatingSystem.IsLinux())
        {
            _socket.Dispose();
        }
    }

    public int Port { get; }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public void Dispose() => _socket.Dispose();
}
