using System.Net;
using System.Text;

namespace Empathy.Tests.FileFormats;

/// <summary>Writes small warts files.</summary>
internal static class Warts
{
    public static byte[] Record(int type, params byte[] body) => [0x12, 0x05, .. U16(type), .. U32(body.Length), .. body];

    public static byte[] List(string? monitor = null) =>
        Record(1,
            [.. U32(1), .. U32(0), .. "default\0"u8, .. Parameters(monitor is null ? [] : [(2, Encoding.UTF8.GetBytes(monitor + "\0"))])]);

    /// <summary>
    /// A udp-paris trace from 192.0.2.7 to 203.0.113.9 through a given router, with one reply for each word, as "ttl=address".
    /// </summary>
    public static byte[] Trace(string replies, int hopCount = 4, int start = 1714618800)
    {
        var table = new List<string>();
        byte[] Address(string address)
        {
            var known = table.IndexOf(address);
            table.AddRange(known < 0 ? [address] : []);
            return known < 0 ? InFull(address) : [0, .. U32(known)];
        }

        var trace = Parameters(
            (1, U32(1)), (5, [.. U32(start), .. U32(250_000)]), (6, [1]), (11, [5]), (15, [1]), (19, U16(hopCount)),
            (26, Address("192.0.2.7")), (27, Address("203.0.113.9")), (30, InFull("192.0.2.254")));
        byte[][] hops = [.. replies.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(reply => reply.Split('='))
            .Select(reply => Parameters((2, [byte.Parse(reply[0], null)]), (6, U32(9500)), (7, [11, 0]), (18, Address(reply[1])),
                (19, [.. U32(1714618801), .. U32(0)])))];
        return Record(6, [.. trace, .. U16(hops.Length), .. hops.SelectMany(hop => hop), 0, 0]);
    }

    /// <summary>As scamper wrote before 2008: addresses are records of their own, and a trace refers to them by number.</summary>
    public static byte[] OldTrace(params string[] sourceDestinationAndHops) =>
    [
        .. sourceDestinationAndHops.SelectMany((address, i) => Record(5, [(byte)(i + 1), .. InFull(address)[1..]])),
        .. Record(6,
        [
            .. Parameters((1, U32(1)), (3, U32(1)), (4, U32(2)), (5, [.. U32(1200000000), .. U32(0)]), (11, [2]), (15, [1]),
                (19, U16(sourceDestinationAndHops.Length - 2))),
            .. U16(sourceDestinationAndHops.Length - 2),
            .. sourceDestinationAndHops[2..].SelectMany(
                (_, i) => Parameters((1, U32(i + 3)), (2, [(byte)(i + 1)]), (6, U32(500)), (7, [11, 0]))),
            0, 0,
        ]),
    ];

    private static byte[] InFull(string address) =>
        IPAddress.Parse(address).GetAddressBytes() is var bytes && bytes.Length == 4 ? [4, 1, .. bytes] : [16, 2, .. bytes];

    private static byte[] Parameters(params (int Flag, byte[] Value)[] parameters)
    {
        if (parameters.Length == 0)
        {
            return [0];
        }

        var flags = Enumerable.Repeat((byte)0x80, (parameters[^1].Flag + 6) / 7).ToArray();
        flags[^1] = 0;
        Array.ForEach(parameters, parameter => flags[(parameter.Flag - 1) / 7] |= (byte)(1 << ((parameter.Flag - 1) % 7)));
        return
        [
            .. flags, .. U16(parameters.Sum(parameter => parameter.Value.Length)), .. parameters.SelectMany(parameter => parameter.Value),
        ];
    }

    private static byte[] U16(int value) => [(byte)(value >> 8), (byte)value];

    private static byte[] U32(int value) => [.. U16(value >> 16), .. U16(value)];
}
