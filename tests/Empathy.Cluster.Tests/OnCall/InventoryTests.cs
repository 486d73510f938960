using System.Text.Json;
using Empathy.Formats;

namespace Empathy.Cluster.Tests.OnCall;

public sealed class InventoryTests
{
    [Fact]
    public async Task The_lists_say_what_the_latest_traceroutes_say_page_by_page_and_after_a_restart()
    {
        using var folder = new ScratchFolder();
        var random = new Random(5);
        Traceroute[] all =
        [
            .. from round in Enumerable.Range(0, 4)
               from source in Enumerable.Range(0, 23)
               from destination in Enumerable.Range(0, 9)
               where random.Next(4) > 0
               let pair = new Pair($"s,{source}", $"203.0.113.{destination}", random.Next(5) == 0 ? "udp" : null)
               let path = TracePath.Parse(random.Next(3) == 0 ? "192.0.2.1" : $"192.0.2.1 {pair.Destination}")
               select new Traceroute(pair, Mesh.TimeOf(round).AddSeconds(source), path),
        ];
        Traceroute[] latest = [.. all.GroupBy(t => t.Pair, (_, own) => own.MaxBy(t => t.Time)).OrderBy(t => t.Pair)];
        await using var server = await LocalServer.Start("Tuning:CheckpointAfter=1", $"Names={folder.Write("names.csv", "203.0.113.3,Shop")}");
        random.Shuffle(all);
        foreach (var batch in all.Chunk(150))
        {
            await server.Ingest(batch);
        }

        await AssertLists();
        await server.Restart();
        await AssertLists();

        var csv = await server.Http.GetStringAsync("v1/pairs?format=csv&limit=50", Wait.Cancellation);
        Assert.Equal(latest.Length + 1, csv.Count(c => c == '\n'));
        Assert.StartsWith("source,sourceName,destination,destinationName,series,lastSeen,arrives,target\n\"s,0\",,203.0.113.", csv);
        Assert.Equal("Shop", (await server.Http.Json("v1/destinations?search=shop")).GetProperty("items")[0].GetProperty("name").GetString());
        foreach (var wrong in new[] { "cursor=x", "cursor=WzFd", "arrives=2", "limit=1001", "destination=1/2", "search=AS1" })
        {
            Assert.StartsWith("400 ", await server.Http.Outcome($"GET /v1/pairs?{wrong}"));
        }

        async Task AssertLists()
        {
            (string Query, Func<Traceroute, bool> Keeps)[] filters =
            [
                ("", _ => true), ("arrives=false", t => !Arrives(t)), ("source=s,7", t => t.Pair.Source == "s,7"),
                ("destination=203.0.113.4/30&arrives=true", t => t.Pair.Destination[^1] is >= '4' and <= '7' && Arrives(t)),
            ];
            foreach (var (query, keeps) in filters)
            {
                Traceroute[] kept = [.. latest.Where(keeps)];
                Assert.Equal(kept.Select(PairLine), await Walk($"pairs?limit=37&{query}", "source", "destination", "series", "lastSeen", "arrives"));
                Assert.Equal(HostLines(kept, t => t.Pair.Source), await Walk($"sources?limit=4&{query}", "host", "lastSeen", "pairs", "arriving"));
                Assert.Equal(
                    HostLines(kept, t => t.Pair.Destination), await Walk($"destinations?limit=3&{query}", "host", "lastSeen", "pairs", "arriving"));
            }

            Assert.Equal(latest.Where(t => t.Pair.Destination == "203.0.113.3").Select(t => t.Pair.Source), await Walk("pairs?search=SHOP", "source"));
        }

        async Task<List<string>> Walk(string path, params string[] fields)
        {
            List<string> lines = [];
            for (var cursor = ""; cursor is not null;)
            {
                var page = await server.Http.Json($"v1/{path}&cursor={cursor}");
                lines.AddRange(page.GetProperty("items").EnumerateArray().Select(item => string.Join(' ', fields.Select(field => Field(item, field)))));
                cursor = page.GetProperty("next").GetString();
            }

            return lines;
        }
    }

    [Fact]
    public async Task An_address_says_how_many_pairs_cross_it_now()
    {
        await using var server = await LocalServer.Start();
        Traceroute[] home = [.. Enumerable.Range(0, 3).Select(i => Mesh.One($"h{i}", Mesh.TimeOf(5), via: "192.168.1.1"))];
        await server.Ingest([.. Mesh.Rounds(0, 5, sources: 20), .. Mesh.Round(5, Mesh.Detour, sources: 14), .. home]);

        foreach (var (address, words) in new[]
        {
            (Mesh.Usual, "6 pairs cross"), (Mesh.Detour, "14 pairs cross"), ("192.0.2.1", "23 pairs cross"), ("192.168.1.1", "3 pairs cross"),
            ("192.0.2.99", "No pair crosses"),
        })
        {
            Assert.Contains($">{words} it now.", await server.Http.GetStringAsync($"address?name={address}", Wait.Cancellation));
        }
    }

    private static bool Arrives(Traceroute traceroute) => traceroute.Path.Length == 2;

    private static string Field(JsonElement item, string name) => item.TryGetProperty(name, out var value) ? $"{value}" : "";

    private static string PairLine(Traceroute t) => $"{t.Pair.Source} {t.Pair.Destination} {t.Pair.Series} {Timestamps.Format(t.Time)} {Arrives(t)}";

    private static IEnumerable<string> HostLines(Traceroute[] latest, Func<Traceroute, string> host) =>
        latest.GroupBy(host).OrderBy(own => own.Key, StringComparer.Ordinal)
            .Select(own => $"{own.Key} {Timestamps.Format(own.Max(t => t.Time))} {own.Count()} {own.Count(Arrives)}");
}
