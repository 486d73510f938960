namespace Empathy.Cluster.Tests;

public class PendingEditsTests
{
    [Fact]
    public void Edits_come_back_in_order_however_many_chunks_they_fill()
    {
        var random = new Random(5);
        var pending = default(PendingEdits);
        foreach (var count in new[] { 0, 1, 5_000, 3, 300, 0 })
        {
            var edits = Enumerable.Range(0, count).Select(_ => RandomEdit(random)).ToArray();
            foreach (var edit in edits)
            {
                pending.Add(edit);
            }

            var copied = new MoveEdit[pending.Count];
            pending.CopyTo(copied);
            pending.Clear();

            Assert.Equal(edits, copied);
        }
    }

    private static MoveEdit RandomEdit(Random random)
    {
        var end = DateTime.UnixEpoch.AddSeconds(1_700_000_000 + random.Next(100_000));
        var window = new Window(end.AddSeconds(-random.Next(2_000)), end);
        var move = new Move(random.Next(1_000_000), window, (byte)random.Next(3), random.Next(2) == 0);
        return new MoveEdit(move, (Side)random.Next(2), IsPresent: random.Next(4) > 0);
    }
}
