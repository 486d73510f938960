using System.Net;
using System.Net.Sockets;

namespace Empathy.Probing;

/// <summary>
/// Chooses the address to measure for one target. Paths are compared only toward the same address. So a name keeps its address as long
/// as DNS still returns it, and also while lookups fail.
/// </summary>
internal sealed class TargetResolver(Target target, NameFamily family, INetwork network, IProbeLog log, TimeProvider time)
{
    public static readonly TimeSpan RefreshAfter = TimeSpan.FromMinutes(10);

    /// <summary>For a name that has no address yet.</summary>
    public static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(30);

    private readonly Lock _lock = new();
    private IPAddress? _address = target.Address;
    private long? _lookedUpAt;
    private bool _isFailing;

    /// <summary>True if the last look-up gave an error, rather than addresses of another family.</summary>
    public bool LacksAnswer { get; private set; }

    /// <summary>Stands for the address of a name that has none yet.</summary>
    public IPAddress UnknownAddress => family == NameFamily.Ipv6 ? IPAddress.IPv6Any : IPAddress.Any;

    /// <summary>Looks a name up if that is due, which blocks. Null when the name has never had an address.</summary>
    public IPAddress? CurrentAddress()
    {
        lock (_lock)
        {
            var lifetime = _address is null ? RetryAfter : RefreshAfter;
            var isFresh = _lookedUpAt is { } last && time.GetElapsedTime(last) < lifetime;
            if (target.Address is null && !isFresh)
            {
                LookUp();
                _lookedUpAt = time.GetTimestamp();
            }

            return _address;
        }
    }

    private void LookUp()
    {
        IPAddress[] answers;
        try
        {
            answers = [.. network.Resolve(target.Text).Where(IsWanted)];
            LacksAnswer = false;
        }
        catch (SocketException e)
        {
            LacksAnswer = true;
            var cause = e.SocketErrorCode == SocketError.TryAgain ? "No name server gave an answer" : e.Message;
            Fail($"Cannot look up {target.Text}: {cause}.");
            return;
        }

        if (answers.Length == 0)
        {
            var kind = family switch { NameFamily.Ipv4 => "IPv4", NameFamily.Ipv6 => "IPv6", _ => "usable" };
            Fail($"{target.Text} has no {kind} address.");
            return;
        }

        _isFailing = false;
        if (!answers.Contains(_address))
        {
            // Name servers shuffle their answers. Sorting them makes a restart choose the same one.
            var chosen = answers.OrderBy(answer => answer.AddressFamily).ThenBy(answer => Address.From(answer).Bits).First();
            log.Note(_address is null ? $"{target.Text} is {chosen}." : $"{target.Text} has moved from {_address} to {chosen}.");
            _address = chosen;
        }
    }

    private bool IsWanted(IPAddress address) => Target.AddressFault(address) is null && !address.IsIPv4MappedToIPv6 && family switch
    {
        NameFamily.Ipv4 => address.AddressFamily == AddressFamily.InterNetwork,
        NameFamily.Ipv6 => address.AddressFamily == AddressFamily.InterNetworkV6,
        _ => true,
    };

    private void Fail(string fault)
    {
        if (!_isFailing)
        {
            log.Warn(_address is null ? fault : $"{fault} Still measuring {_address}.");
        }

        _isFailing = true;
    }
}
