using System.Net.Sockets;

namespace Empathy.Probing;

/// <summary>
/// One target in one address family. Its failures do not affect other targets, and a repeated failure is logged only once.
/// </summary>
internal sealed class MeasuredTarget(
    string name, TargetResolver resolver, Tracer tracer, ProbeOptions options, IProbeLog log, TimeProvider time)
{
    private string? _lastFault;

    public string Name => name;

    /// <summary>Blocks until the traceroute is done. Its path is empty for lack of a route or a DNS answer. Null for other faults.</summary>
    public Traceroute? Measure(int flowNumber, CancellationToken cancellation)
    {
        var address = resolver.CurrentAddress();
        var destination = address ?? resolver.UnknownAddress;
        var pair = new Pair(options.Source, destination.ToString(), Flow.SeriesOf(options.Protocol, flowNumber)).WithTargetName(name);
        if (address is null)
        {
            return resolver.LacksAnswer ? FailedRun(pair.Tracked) : null;
        }

        try
        {
            var traceroute = tracer.Trace(pair, Flow.Of(options.Protocol, address, flowNumber), cancellation);
            if (Interlocked.Exchange(ref _lastFault, null) is not null)
            {
                log.Note($"{name} is being measured again.");
            }

            return traceroute;
        }
        catch (Exception e) when (e is SocketException or ProbeException)
        {
            if (Interlocked.Exchange(ref _lastFault, e.Message) != e.Message)
            {
                log.Warn($"Cannot measure {name}: {e.Message}.");
            }

            return IsLackOfRoute(e) ? FailedRun(pair) : null;
        }
    }

    /// <summary>Linux gives "access denied" for a prohibited route, and "invalid argument" for a black hole.</summary>
    private static bool IsLackOfRoute(Exception e) => e is SocketException
    {
        SocketErrorCode: SocketError.NetworkUnreachable or SocketError.HostUnreachable or SocketError.NetworkDown or SocketError.HostDown
            or SocketError.AddressNotAvailable or SocketError.AccessDenied or SocketError.InvalidArgument,
    };

    private Traceroute FailedRun(Pair pair) =>
        new(pair, DateTime.UnixEpoch.AddMilliseconds(time.GetUtcNow().ToUnixTimeMilliseconds()), TracePath.Empty);
}
