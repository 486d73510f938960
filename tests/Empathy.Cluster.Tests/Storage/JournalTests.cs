using Orleans.Storage;

namespace Empathy.Cluster.Tests;

/// <summary>Both kinds of storage, each as a silo sets it up.</summary>
public sealed class Stores : IAsyncLifetime
{
    private const string Idle = "Tuning:RoundInterval=01:00:00";

    private readonly Dictionary<string, LocalServer> _servers = [];
    private Azurite? _azurite;

    public async ValueTask InitializeAsync()
    {
        _servers["sqlite"] = await LocalServer.Start(Idle);
        if ((_azurite = await Azurite.Start()) is not null)
        {
            _servers["azure"] = await LocalServer.Start(
                Idle, $"Storage:ConnectionString={_azurite.ConnectionString}", $"Cluster:SiloPort={Child.FreePort()}", "Cluster:GatewayPort=0");
        }
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_servers.Values.Select(server => server.DisposeAsync().AsTask()));
        _azurite?.Dispose();
    }

    internal FaultyStorage Open(string kind)
    {
        Assert.SkipUnless(_servers.TryGetValue(kind, out var server), Azurite.Missing);
        return new FaultyStorage(server.Services);
    }
}

public class JournalTests(Stores stores) : IClassFixture<Stores>
{
    private readonly string _name = $"test-{Guid.NewGuid():n}";

    public static TheoryData<string> Kinds => ["sqlite", "azure"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task Of_two_activations_only_one_can_append(string kind)
    {
        var storage = stores.Open(kind);
        var (first, second) = ((await Open(storage)).Journal, (await Open(storage)).Journal);

        await first.Append(Entry(1));

        await Assert.ThrowsAsync<InconsistentStateException>(() => second.Append(Entry(2)));
        Assert.Equal([1], (await Open(storage)).Items);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task An_activation_that_slept_through_a_checkpoint_can_neither_append_nor_checkpoint(string kind)
    {
        var storage = stores.Open(kind);
        var (sleeper, awake) = ((await Open(storage)).Journal, (await Open(storage)).Journal);
        await awake.Append(Entry(1));
        await Checkpoint(awake, [1]);

        await Assert.ThrowsAsync<InconsistentStateException>(() => sleeper.Append(Entry(2)));
        await Assert.ThrowsAsync<InconsistentStateException>(() => Checkpoint(sleeper, [2]));
        Assert.Equal([1], (await Open(storage)).Items);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task A_crash_at_any_step_loses_no_entry_and_leaves_no_document_behind(string kind)
    {
        var storage = stores.Open(kind);
        List<long> acknowledged = [];
        for (var (step, crashed) = (1, true); crashed; step++)
        {
            var (journal, items) = await Open(storage);
            storage.CrashAt(step);
            try
            {
                await journal.Append(Entry(step));
                acknowledged.Add(step);
                await Checkpoint(journal, [.. items, step]);
                crashed = false;
            }
            catch (StoreException)
            {
            }

            storage.CrashAt(int.MaxValue);
            (journal, items) = await Open(storage);
            await Checkpoint(journal, [.. items]);

            // What is left is the manifest and the one part of the checkpoint.
            Assert.Equal(acknowledged, items.Where(acknowledged.Contains));
            Assert.Equal(2, storage.Names.Count);
        }

        Assert.True(acknowledged.Count > 4);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(9)]
    [InlineData(16)]
    public async Task A_hole_in_the_log_is_not_taken_for_its_end(int length)
    {
        var storage = stores.Open("sqlite");
        var journal = (await Open(storage)).Journal;
        for (var item = 0; item < 40; item++)
        {
            await journal.Append(Entry(item));
        }

        await Task.WhenAll(Enumerable.Range(7, length).Select(number => storage.Documents.Delete($"{_name}/log-{number:d12}")));

        Assert.Contains("log-000000000007' is damaged", (await Assert.ThrowsAsync<StoreException>(() => Open(storage))).Message);
    }

    [Theory]
    [InlineData(3, "format version")]
    [InlineData(0, "damaged")]
    [InlineData(7, "damaged")]
    [InlineData(13, "damaged")]
    [InlineData(20, "damaged")]
    [InlineData(-1, "damaged")]
    public void A_document_that_is_damaged_or_of_another_version_is_refused(int index, string reason)
    {
        var bytes = Document.Pack(writer => writer.Text("some text")).Bytes;
        bytes[index < 0 ? ^1 : index] ^= 0x10;

        Assert.Contains(reason, Assert.Throws<StoreException>(() => new Document { Bytes = bytes }.Open("name")).Message);
    }

    [Fact]
    public void No_flipped_bit_changes_what_a_document_says()
    {
        var text = string.Concat(Enumerable.Repeat("some text ", 30));
        var bytes = Document.Pack(writer => writer.Text(text)).Bytes;
        for (var bit = 0; bit < 8 * bytes.Length; bit++)
        {
            byte[] damaged = [.. bytes];
            damaged[bit / 8] ^= (byte)(1 << (bit % 8));

            // A few bits of a zstd header are unused.
            var failure = Record.Exception(() => Assert.Equal(text, new Document { Bytes = damaged }.Open("name").Text()));
            Assert.True(failure is null or StoreException, $"Bit {bit}: {failure}");
        }
    }

    private static Document Entry(long item) => Document.Pack(writer => writer.Number(item));

    private static async Task Checkpoint(Journal journal, long[] items)
    {
        await journal.Checkpoint(journal.Next, new CheckpointPlan([CheckpointPlan.Deferred(writer => writer.List(items, writer.Number))], [], []));
        await journal.Sweep();
    }

    private async Task<(Journal Journal, List<long> Items)> Open(FaultyStorage storage)
    {
        var journal = new Journal(storage.Documents, _name);
        await journal.Create();
        List<long> items = [];
        await journal.Open(part => items.AddRange(part.List(part.Number)), entry => items.Add(entry.Number()));
        return (journal, items);
    }
}
