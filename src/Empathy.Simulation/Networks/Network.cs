using System.Buffers.Binary;
using System.Net;

namespace Empathy.Simulation;

/// <summary>One direction of a link.</summary>
/// <param name="Link">The link, which fails as a whole.</param>
/// <param name="From">The router that sends.</param>
/// <param name="To">The router that receives.</param>
/// <param name="Inbound">The receiving interface, which is what a traceroute shows.</param>
/// <param name="Cost">The routing metric.</param>
/// <param name="Delay">Milliseconds, one way.</param>
internal sealed record Arc(int Link, int From, int To, Address Inbound, int Cost, float Delay);

/// <summary>A destination, and the router that it is attached to.</summary>
internal sealed record Host(Address Address, int Router);

/// <summary>Routers, the links between them, and where the sources and destinations are. All addresses are from reserved ranges.</summary>
internal sealed class Network
{
    private const uint LinkRange = 0xC6120000; // 198.18.0.0/16
    private const uint DestinationRange = 0xC6130000; // 198.19.0.0/16
    private const uint MovingRange = 0xC613F000; // 198.19.240.0/20, above the last destination
    private const int MovingAddresses = 4094;
    private const uint AccessRange = 0xF0000000; // 240.0.0.0/4

    private readonly List<List<Arc>> _into = [];
    private readonly List<List<Arc>> _ofLink = [];
    private readonly List<Host> _destinations = [];

    public int RouterCount => _into.Count;

    /// <summary>The router of each source.</summary>
    public List<int> Sources { get; } = [];

    public IReadOnlyList<Host> Destinations => _destinations;

    /// <summary>The address of one of the hops between a source and its router, the router included.</summary>
    public static Address AccessAddress(int source, int hop) => ToAddress(AccessRange + ((uint)source << 8) + (4 * (uint)hop) + 1);

    /// <summary>The address that a pair is given in one round, for a name that has another on every run.</summary>
    public static Address MovingAddress(int pair, long round) =>
        ToAddress(MovingRange + 1 + (uint)(((Dice.Mix((ulong)pair) >> 32) + (ulong)round) % MovingAddresses));

    public int AddRouter()
    {
        _into.Add([]);
        return _into.Count - 1;
    }

    public int[] AddRouters(int count) => [.. Enumerable.Range(0, count).Select(_ => AddRouter())];

    public void AddDestination(int router) => _destinations.Add(new(ToAddress(DestinationRange + (uint)_destinations.Count + 1), router));

    /// <summary>Adds a /30 link.</summary>
    public int Connect(int one, int other, int cost, double delay)
    {
        var link = Offer([one], other, cost, delay);
        Add(new Arc(link, other, one, ToAddress(LinkRange + (4 * (uint)link) + 1), cost, (float)delay));
        return link;
    }

    /// <summary>Adds a one-way link from the senders to a router, which models a BGP announcement.</summary>
    public int Offer(IEnumerable<int> senders, int receiver, int cost, double delay)
    {
        var link = _ofLink.Count;
        _ofLink.Add([]);
        var inbound = ToAddress(LinkRange + (4 * (uint)link) + 2);
        foreach (var sender in senders)
        {
            Add(new Arc(link, sender, receiver, inbound, cost, (float)delay));
        }

        return link;
    }

    public List<Arc> ArcsInto(int router) => _into[router];

    public IEnumerable<Address> AddressesOf(int link) => _ofLink[link].Select(arc => arc.Inbound).Distinct();

    private static Address ToAddress(uint bits)
    {
        Span<byte> bytes = stackalloc byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, bits);
        return Address.From(new IPAddress(bytes));
    }

    private void Add(Arc arc)
    {
        _into[arc.To].Add(arc);
        _ofLink[arc.Link].Add(arc);
    }
}
