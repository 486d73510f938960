using System.Text;
using Empathy.Formats;

namespace Empathy.Tests.FileFormats;

public sealed class CompressionTests
{
    public static TheoryData<string> Methods => ["gzip", "bzip2", "zstd"];

    [Theory]
    [InlineData("gzip", 0)]
    [InlineData("gzip", 1)]
    [InlineData("bzip2", 1)]
    [InlineData("zstd", 1)]
    public void A_cut_at_any_byte_is_reported_and_what_came_before_is_read(string method, int level)
    {
        var stream = Packing.Pack(method, Samples.Bytes("linux.txt"), level);
        for (var cut = 1; cut < stream.Length; cut++)
        {
            var reading = Reading.Of([.. stream, .. stream[..cut]]);
            Assert.Equal($"in: could not be read to its end: the {method} data is cut off", reading.Fault?.Message);
            Assert.Equal([Samples.Path], reading.Paths.Distinct());
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Something_after_the_last_stream_is_reported(string method)
    {
        var reading = Reading.Of([.. Packing.Pack(method, Samples.Bytes("plain.jsonl")), .. Samples.Bytes("plain.jsonl")]);
        Assert.Equal([Samples.Path], reading.Paths);
        Assert.EndsWith($"something else follows the end of the {method} data", reading.Fault?.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("gzip")]
    [InlineData("bzip2")]
    public void Zeros_after_the_last_stream_are_padding(string method) =>
        Assert.All([1, 512, 100_000], zeros => Assert.Equal(
            Samples.Path, Reading.Of([.. Packing.Pack(method, Samples.Bytes("plain.jsonl")), .. new byte[zeros]]).Only.Path.ToString()));

    [Theory]
    [InlineData("gzip")]
    [InlineData("bzip2")]
    public void A_flipped_bit_never_gives_other_data_unnoticed(string method)
    {
        var text = Samples.Bytes("linux.txt");
        var packed = Packing.Pack(method, text);
        var noticed = 0;
        for (var bit = 5 * 8; bit < packed.Length * 8; bit++)
        {
            byte[] damaged = [.. packed];
            damaged[bit / 8] ^= (byte)(1 << (bit % 8));
            try
            {
                Assert.Equal(text, Packing.Unpack(damaged));
            }
            catch (InputException)
            {
                noticed++;
            }
        }

        Assert.InRange(noticed, packed.Length * 6, packed.Length * 8);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_bomb_is_refused_at_the_limit(string method)
    {
        // Packed twice, this is 20 GB in a few kilobytes.
        var stream = Packing.Pack(method, Encoding.ASCII.GetBytes(new string('\n', 1_000_000)));
        var bomb = Packing.Pack(method == "bzip2" ? "zstd" : method, [.. Enumerable.Repeat(stream, 20_000).SelectMany(bytes => bytes)]);
        Assert.Equal(InputFault.TooLarge, Reading.Of(bomb, new ReadOptions { MaxUnpackedBytes = 4 << 20 }).Fault?.Fault);
    }

    [Fact]
    public void An_input_of_nothing_but_bad_records_is_given_up()
    {
        var reading = Reading.Of(Samples.Text("plain.jsonl") + string.Concat(Enumerable.Repeat("{\"id\":123456789}\n", 500_000)),
            new ReadOptions { MaxBadRecordsInARow = 1000 });
        Assert.Equal("in: given up after more than 1,000 bad records in a row", reading.Fault?.Message);
        Assert.InRange(reading.Skipped.Length, 1000, 100_000);
    }

    [Fact]
    public void Endless_prose_after_a_run_is_given_up()
    {
        var text = Samples.Text("linux.txt") + string.Concat(Enumerable.Repeat("and so on\n", 5000));
        Assert.Equal("in:1001: given up after 1,001 lines without a run",
            Reading.Of(text, new ReadOptions { MaxBadRecordsInARow = 1000 }).Fault?.Message);
    }

    [Fact]
    public void Bzip2_gives_back_data_of_every_shape()
    {
        var random = new Random(5);
        byte[] Noise(int length, int values) => [.. Enumerable.Range(0, length).Select(_ => (byte)(random.Next(values) + 1))];
        byte[][] shapes =
        [
            [], [7], [7, 7, 7, 7], Noise(300_000, 255), Noise(250_000, 2), Noise(2049, 5),
            [.. Enumerable.Range(0, 600).SelectMany(length => Enumerable.Repeat((byte)(length + 1), length))],
            [.. Enumerable.Repeat((byte)'a', 255 * 40)],
            [.. Enumerable.Repeat("abc"u8.ToArray(), 50).SelectMany(bytes => bytes)],
            [.. Enumerable.Range(0, 200_000).Select(_ => (byte)(1 + Math.Min(250, -4 * Math.Log(random.NextDouble()))))],
        ];
        Assert.All(shapes, bytes => Assert.Equal(bytes, Packing.Unpack(Packing.Pack("bzip2", bytes))));
    }

    [Fact]
    public void Bzip2_blocks_may_be_randomised()
    {
        byte[] bytes = [.. Enumerable.Repeat(Samples.Bytes("plain.jsonl"), 3000).SelectMany(line => line)];
        var packed = Packing.Pack("bzip2", bytes, level: 9);
        Assert.Equal(0x80, packed[14] & 0x80);
        Assert.True(bytes.AsSpan().SequenceEqual(Packing.Unpack(packed)));
    }

    /// <summary>A block lists the byte values that it uses as a bitmap, so the right ones spell the marker inside it.</summary>
    [Fact]
    public void A_bzip2_block_may_contain_the_marker_of_a_block()
    {
        byte[] bytes =
            [.. Enumerable.Range(0, 48).Where(bit => ((0x314159265359 >> (47 - bit)) & 1) == 1).Select(bit => (byte)(0x40 + bit))];
        var packed = Packing.Pack("bzip2", bytes);
        Assert.Equal(3, Bzip2Pieces.Cut(new MemoryStream(packed[4..])).Count());
        Assert.Equal([.. bytes, .. bytes], Packing.Unpack([.. packed, .. packed]));
    }

    [Theory]
    [InlineData("pbzip2", "-b1")]
    [InlineData("lbzip2", "-9")]
    [InlineData("pzstd", "-q")]
    public void Reads_what_the_parallel_compressors_write(string tool, string option)
    {
        var noise = new byte[3_000_000];
        new Random(1).NextBytes(noise);
        byte[] bytes = [.. Enumerable.Repeat(Samples.Bytes("atlas.json"), 500).SelectMany(line => line), .. noise, .. new byte[3_000_000]];
        using var folder = new ScratchFolder();
        Assert.True(bytes.AsSpan().SequenceEqual(Packing.Unpack(Packing.RunTool(tool, option, "-c", folder.Write("data", bytes)))));
    }
}
