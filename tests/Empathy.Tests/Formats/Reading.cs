using System.Globalization;
using System.Text;
using Empathy.Formats;

namespace Empathy.Tests.FileFormats;

/// <summary>All that reading one input gave.</summary>
internal sealed record Reading(Traceroute[] Traceroutes, SkippedRecord[] Skipped, InputNote[] Notes, InputException? Fault)
{
    public static ReadOptions Defaults { get; } = new() { Source = "milan", Time = Utc("2024-05-02 03:00") };

    public string[] Paths => [.. Traceroutes.Select(traceroute => traceroute.Path.ToString())];

    /// <summary>The one traceroute of an input that has nothing else.</summary>
    public Traceroute Only
    {
        get
        {
            Assert.Null(Fault);
            Assert.Empty(Skipped);
            return Assert.Single(Traceroutes);
        }
    }

    public static DateTime Utc(string time) =>
        DateTime.Parse(time, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal);

    public static Reading Of(string text, ReadOptions? options = null) => Of(Encoding.UTF8.GetBytes(text), options);

    public static Reading OfFile(string path) => Of(File.ReadAllBytes(path));

    public static Reading Of(byte[] bytes, ReadOptions? options = null)
    {
        var batches = new List<ReadBatch>();
        InputException? fault = null;
        try
        {
            using var pipe = new Pipe(bytes);
            foreach (var batch in TracerouteReader.Read(pipe, "in", options ?? Defaults))
            {
                batches.Add(batch);
            }
        }
        catch (InputException e)
        {
            fault = e;
        }

        return new([.. batches.SelectMany(b => b.Traceroutes)], [.. batches.SelectMany(b => b.Skipped)],
            [.. batches.SelectMany(b => b.Notes)], fault);
    }

    /// <summary>Cannot seek, and gives its bytes in pieces of uneven size.</summary>
    internal sealed class Pipe(byte[] bytes) : ForwardStream
    {
        private int _position;

        public override int Read(Span<byte> buffer)
        {
            var count = Math.Min(Math.Min(buffer.Length, 1 + (_position % 4093)), bytes.Length - _position);
            bytes.AsSpan(_position, count).CopyTo(buffer);
            _position += count;
            return count;
        }
    }
}
