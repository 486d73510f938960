using System.Text;
using System.Text.Json;
using Empathy.Formats;

namespace Empathy.Tests.Json;

/// <summary>However records are laid out in a file, and wherever it is cut into chunks, each is read once.</summary>
public class FramingTests
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };

    public static TheoryData<string> Layouts =>
        ["lines", "crlf", "glued", "array", "arrays", "comma first", "pretty", "pretty array", "wrapped"];

    [Theory]
    [MemberData(nameof(Layouts))]
    public void Every_layout_gives_the_same_traceroutes(string layout)
    {
        var records = Records(60);
        var expected = Read(Lay("lines", records), 1 << 20).Traceroutes;
        Assert.Equal(60, expected.Count);

        foreach (var chunkSize in new[] { 100, 777, 5000, 1 << 20 })
        {
            var actual = Read(Lay(layout, records), chunkSize);

            Assert.Empty(actual.Skipped);
            Assert.Equal(expected, actual.Traceroutes);
        }
    }

    [Theory]
    [InlineData("lines")]
    [InlineData("glued")]
    [InlineData("array")]
    [InlineData("comma first")]
    public void A_record_that_is_cut_short_costs_only_itself(string layout)
    {
        for (var seed = 0; seed < 150; seed++)
        {
            var random = new Random(seed);
            var records = Records(12);
            var victim = random.Next(11);
            var expected = Read(Lay("lines", [.. records.Where((_, i) => i != victim)]), 1 << 20).Traceroutes;
            records[victim] = records[victim][..random.Next(1, records[victim].Length - 1)];

            var actual = Read(Lay(layout, records), random.Next(200, 6000));

            Assert.Equal(expected, actual.Traceroutes);
            Assert.Equal(layout is "lines" or "comma first" ? victim + 1 : 1, actual.Skipped[0].Line);
        }
    }

    [Fact]
    public void Each_bad_line_is_counted_and_named()
    {
        var good = Records(1)[0];
        var text = $"{good}\nnonsense\n[1,2]\n{{\"a\":1}}\n\n{{\"source\":\"s\",\"destination\":\"d\",\"time\":\"noon\",\"hops\":[]}}\n"
            + $"{{\"cut\":\n {good}\n";

        var batch = Read(text, 1 << 20);

        Assert.Equal(2, batch.Traceroutes.Count);
        Assert.Equal(
            [(2, SkipReason.Malformed), (3, SkipReason.Unknown), (4, SkipReason.Unknown), (6, SkipReason.Invalid),
                (7, SkipReason.Malformed)],
            batch.Skipped.Select(s => ((int)s.Line, s.Reason)));
    }

    [Theory]
    [InlineData("lines", 1000)]
    [InlineData("lines", 1 << 20)]
    [InlineData("array", 1000)]
    public void A_record_past_the_limit_is_skipped_without_being_held_whole(string layout, int chunkSize)
    {
        var records = Records(5);
        records[2] = $"{{\"padding\":\"{new string('x', 200_000)}\",{records[2][1..]}";
        var bytes = Encoding.UTF8.GetBytes(Lay(layout, records));

        var batch = Read(Lay(layout, records), chunkSize, maxRecordBytes: 5000);

        Assert.Equal((4, SkipReason.TooLarge), (batch.Traceroutes.Count, Assert.Single(batch.Skipped).Reason));
        Assert.All(JsonChunker.Cut(new MemoryStream(bytes), 5000, chunkSize), chunk =>
            Assert.InRange(chunk.Length, 0, Math.Max(chunkSize, 10_000)));
    }

    private static string[] Records(int count)
    {
        var records = new RandomRecords(new Random(count), oddness: 0);
        return [.. Enumerable.Range(0, count).Select(_ => JsonSerializer.Serialize(JsonElement.Parse(records.Next())))];
    }

    private static string Lay(string layout, string[] records) => layout switch
    {
        "lines" => string.Join('\n', records) + "\n",
        "crlf" => string.Join("\r\n\r\n", records),
        "glued" => string.Concat(records),
        "array" => $"[{string.Join(',', records)}]",
        "arrays" => string.Concat(records.Chunk(7).Select(some => Lay("array", some) + "[]\n")),
        "comma first" => $"[{string.Join("\n,", records)}]",
        "pretty" => string.Join('\n', records.Select(record => JsonSerializer.Serialize(JsonElement.Parse(record), Indented))),
        "pretty array" => JsonSerializer.Serialize(JsonElement.Parse(Lay("array", records)), Indented),
        _ => $"{{\"count\": 60, \"some\": {Lay("array", records[..20])}, \"by\": {{}}, \"more\": {Lay("pretty array", records[20..])}, "
            + "\"next\": null}",
    };

    private static ReadBatch Read(string text, int chunkSize, int maxRecordBytes = 1 << 20)
    {
        var options = new ReadOptions { MaxRecordBytes = maxRecordBytes };
        var batches = JsonChunker.Cut(new MemoryStream(Encoding.UTF8.GetBytes(text)), maxRecordBytes, chunkSize)
            .Select(chunk => JsonInput.Parse(chunk, "input", options, fast: true).Batch).ToArray();
        return new ReadBatch([.. batches.SelectMany(batch => batch.Traceroutes)], [.. batches.SelectMany(batch => batch.Skipped)]);
    }
}
