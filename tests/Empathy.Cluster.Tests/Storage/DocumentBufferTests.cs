namespace Empathy.Cluster.Tests;

public class DocumentBufferTests
{
    [Fact]
    public void Documents_come_back_whole_while_earlier_ones_are_dropped_and_their_chunks_reused_by_any_buffer()
    {
        var random = new Random(7);
        (DocumentBuffer Buffer, List<(BufferPlace Place, byte[] Bytes)> Kept)[] buffers = [(new(), []), (new(), []), (new(), [])];
        for (var step = 0; step < 400; step++)
        {
            var (buffer, kept) = buffers[random.Next(buffers.Length)];
            var bytes = new byte[1 + random.Next(random.Next(5) == 0 ? 200_000 : 20_000)];
            random.NextBytes(bytes);
            kept.Add((buffer.Add(new Document { Bytes = bytes }), bytes));
            if (random.Next(6) == 0)
            {
                kept.RemoveRange(0, random.Next(kept.Count + 1));
                buffer.DropBefore(kept.Count > 0 ? kept[0].Place : null);
            }

            Assert.All(kept, one => Assert.True(one.Bytes.AsSpan().SequenceEqual(buffer.Read(one.Place).Bytes)));
        }
    }
}
