using System.Text;

namespace Empathy.Tests.Json;

/// <summary>Writes Atlas and plain records with their keys reordered, re-spaced and escaped, and with the oddities of real ones.</summary>
internal sealed class RandomRecords(Random random, int oddness)
{
    private static readonly string[] Addresses =
        ["192.0.2.1", "192.0.2.77", "203.0.113.9", "2001:DB8:0:0:0:0:0:1", "2001:db8:1:2:3::4", "::ffff:203.0.113.9", "r1.example"];
    private static readonly string[] OddValues =
    [
        "null", "true", "0", "-1", "-0", "1e3", "1.50", "255", "12345678901234567890", "1700000000000", "0.00000000000000001",
        "\"\"", "\" \"", "\"*\"",
        "\"7\"", "\"é\"", "\"a\\\"b\"", "\" 192.0.2.1 \"", "\"2023-11-14T22:13:20Z\"", "\"2023-02-30T22:13:20Z\"", "\"ping\"", "[]", "{}",
        "[[null],{\"from\":\"x\"}]",
        "\"0.0.0.0\"", "\"255.255.255.255\"", "\"192.000.002.001\"", "\"192.0.2.256\"", "\"192.0.2\"", "\"10.0.0.1\"",
    ];

    public string Next() => random.Next(3) == 0 ? Plain() : Atlas();

    public byte[] Damage(string record)
    {
        var bytes = Encoding.UTF8.GetBytes(record).ToList();
        var at = random.Next(1, bytes.Count);
        var stray = random.Next(4) == 0 ? (byte)random.Next(256) : "{}[]\",:0.e-\\ \n"u8[random.Next(14)];
        switch (random.Next(4))
        {
            case 0:
                bytes.RemoveAt(at);
                break;
            case 1:
                bytes.Insert(at, stray);
                break;
            case 2:
                bytes[at] = stray;
                break;
            default:
                bytes.RemoveRange(at, bytes.Count - at);
                break;
        }

        return [.. bytes];
    }

    private string Atlas() => Object(
        ("prb_id", $"{random.Next(1, 5)}"), ("msm_id", "5004"), ("dst_addr", "\"203.0.113.9\""), ("from", Address()),
        ("type", "\"traceroute\""),
        ("timestamp", $"{1_700_000_000 + random.Next(1000)}"), ("paris_id", $"{random.Next(16)}"),
        ("result", List(random.Next(6), i =>
            Object(("hop", $"{(random.Next(12) == 0 ? 255 : i + 1)}"), ("result", List(random.Next(4), _ => Reply()))))));

    private string Reply() => random.Next(12) switch
    {
        0 => Object(("x", "\"*\"")),
        1 => Object(("from", Address()), ("late", "1")),
        2 => Object(("from", Address()), ("dup", "true"), ("rtt", "1")),
        3 => Object(("from", Address()), ("err", "\"N\""), ("edst", Address()),
            ("icmpext", Object(("obj", List(2, _ => Object(("from", "1"), ("ttl", "2"))))))),
        _ => Object(("from", Address()), ("rtt", Milliseconds()), ("size", "28"), ("ttl", "250")),
    };

    private string Plain()
    {
        var hops = random.Next(6);
        return Object(
            ("source", "\"Milan-1\""), ("destination", Address()),
            ("time", $"1700000{random.Next(100, 999)}{(random.Next(2) == 0 ? ".25" : "")}"), ("series", "\"udp\""),
            ("flow", "3"), ("rtt", "12.5"),
            ("hops", List(hops, _ => random.Next(5) switch { 0 => "null", 1 => List(random.Next(4), _ => Address()), _ => Address() })),
            (random.Next(4) == 0 ? "times" : "rtts", List(hops, _ => random.Next(5) == 0 ? "null" : Milliseconds())),
            (random.Next(4) == 0 ? "lost" : "loss", List(hops, _ => random.Next(3) == 0 ? "1" : $"0.{random.Next(100_000)}")));
    }

    private string Milliseconds() =>
        $"{random.Next(1 << random.Next(19))}{(random.Next(5) == 0 ? "" : $".{random.Next(1 << random.Next(20))}")}";

    private string Address() => Text(Addresses[random.Next(Addresses.Length)]);

    private bool IsOdd() => oddness > 0 && random.Next(oddness) == 0;

    private string Text(string text) => IsOdd() ? $"\"\\u{(int)text[0]:x4}{text[1..]}\"" : $"\"{text}\"";

    private string Space() => random.Next(8) == 0 ? " \t\r"[..random.Next(1, 4)] : "";

    private string Value(string value) => Space() + (IsOdd() ? OddValues[random.Next(OddValues.Length)] : value) + Space();

    private string List(int count, Func<int, string> item) =>
        $"[{Space()}{string.Join(',', Enumerable.Range(0, count).Select(i => Value(item(i))))}]";

    private string Object(params (string Key, string Value)[] fields) =>
        $"{{{Space()}{string.Join(',', fields.Where(_ => !IsOdd()).Concat(fields.Where(_ => IsOdd())).OrderBy(_ => random.Next())
            .Select(field => $"{Space()}{Text(field.Key)}{(IsOdd() ? " " : "")}:{Value(field.Value)}"))}}}";
}
