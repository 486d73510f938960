using System.Collections.Concurrent;
using Orleans.Storage;

namespace Empathy.Grains;

/// <summary>
/// A grain's durable state: a checkpoint and the log entries after it. A manifest document names the current checkpoint. One append can run
/// at the same time as one checkpoint. An <see cref="InconsistentStateException"/> means that the stored journal has changed without this
/// object's knowledge, so open a new one.
/// </summary>
/// <param name="documents">The storage.</param>
/// <param name="name">Its name within a generation.</param>
/// <param name="generation">The number of that generation, if it is not the one that this silo works on.</param>
internal sealed class Journal(Documents documents, string name, int? generation = null)
{
    /// <summary>The longest log. It bounds the reads of a recovery when batches are tiny.</summary>
    private const int MaxEntries = 2000;

    /// <summary>Reading one more entry costs about as much as replaying this many items.</summary>
    private const int EntryCost = 100;

    private const int Parallel = 8;

    /// <summary>How far beyond the log's apparent end to look for entries. The storage cannot list its documents.</summary>
    private static readonly int[] GapProbes = [1, 2, 3, 4, 6, 8, 16, 32, 64, 128, 256, 512];

    private readonly string _name = Generation.NameIn(generation ?? documents.Generation, name);
    private readonly ConcurrentDictionary<long, string?> _entryTags = [];
    private Manifest _manifest = Manifest.Empty;
    private string? _manifestTag;

    /// <summary>The number that the next entry will have.</summary>
    public long Next { get; private set; }

    private string ManifestName => $"{_name}/manifest";

    /// <summary>True when replaying the log, which holds so many items, costs more than reading a checkpoint of the given size.</summary>
    public bool HasOutgrown(long loggedItems, long checkpointItems) =>
        Next - _manifest.FirstEntry >= MaxEntries || loggedItems + ((Next - _manifest.FirstEntry) * EntryCost) >= checkpointItems;

    /// <summary>A name for a part of a checkpoint, or for an attachment, that no other activation will choose.</summary>
    public string NewName(string kind) => $"{_name}/{kind}-{Guid.NewGuid():n}";

    /// <summary>Gives the journal an empty manifest, unless it has one.</summary>
    public async Task Create()
    {
        try
        {
            await WriteManifest(Manifest.Empty).ConfigureAwait(false);
        }
        catch (InconsistentStateException)
        {
            // It has one.
        }
    }

    public async Task<bool> Exists() => (await ReadManifest().ConfigureAwait(false)).ETag is not null;

    /// <summary>Reads the checkpoint and then the log. The journal must have been created.</summary>
    public Task Open(Action<PackReader> readPart, Action<PackReader> readEntry) =>
        Open(readPart, () => Task.CompletedTask, (entry, _) => readEntry(entry));

    /// <summary>The same, for a reader that has work between the two, and keeps the entries in their stored form.</summary>
    public async Task Open(Action<PackReader> readPart, Func<Task> beforeLog, Action<PackReader, Document> readEntry)
    {
        (_manifest, _manifestTag) = await ReadManifest().ConfigureAwait(false);
        if (_manifestTag is null)
        {
            throw documents.Damaged(ManifestName);
        }

        var missing = await ReadCheckpoint(readPart).ConfigureAwait(false);
        if (missing is null)
        {
            await beforeLog().ConfigureAwait(false);
            missing = await ReadLog(readEntry).ConfigureAwait(false);
        }

        if ((await ReadManifest().ConfigureAwait(false)).ETag != _manifestTag)
        {
            throw new InconsistentStateException($"'{_name}' was checkpointed while it was being read.");
        }

        if (missing is not null)
        {
            throw documents.Damaged(missing);
        }
    }

    /// <summary>
    /// Returns once the entry is durable, which also proves that this object has seen every entry before it.
    /// After a failure the next append tries the same number, and so finds out whether this one was written after all.
    /// </summary>
    public async Task Append(Document entry)
    {
        var etag = await documents.Write(EntryName(Next), entry).ConfigureAwait(false);

        // A successful write does not prove that the number was never used. Another activation may have written that entry, checkpointed
        // and deleted it, or a reanalysis may have erased the journal. The manifest shows both cases.
        var (manifest, manifestTag) = await ReadManifest().ConfigureAwait(false);
        if (manifest.FirstEntry > Next || manifestTag is null)
        {
            await documents.Delete(EntryName(Next), etag).ConfigureAwait(false);
            throw new InconsistentStateException($"Another activation has taken over '{_name}'.");
        }

        _entryTags[Next++] = etag;
    }

    /// <summary>Reads an entry again. While the journal is opened and hands one out, its number is <see cref="Next"/>.</summary>
    public async Task<PackReader> ReadEntry(long number) =>
        (await documents.Read(EntryName(number)).ConfigureAwait(false)).Reader ?? throw documents.Damaged(EntryName(number));

    /// <summary>True when the store has an entry that this object has not read or finished writing.</summary>
    public async Task<bool> IsBehind()
    {
        var next = Next;
        return await HasEntry(next).ConfigureAwait(false) || (await ReadManifest().ConfigureAwait(false)).Manifest.FirstEntry > next;
    }

    /// <summary>Replaces the checkpoint by one that covers the entries before a number. Call <see cref="Sweep"/> afterwards.</summary>
    public async Task Checkpoint(long before, CheckpointPlan plan)
    {
        var parts = plan.Parts.Select(pack => (Name: NewName("checkpoint"), Pack: pack)).ToArray();
        var fresh = parts.Concat(plan.Attachments).ToArray();

        // First list the new documents as garbage, so that a crash cannot leak them. This write also changes the ETag, so no other
        // activation can finish its checkpoint, and the garbage that was listed before is safe to delete.
        var old = _manifest;
        await WriteManifest(old with { Garbage = [.. old.Garbage, .. fresh.Select(document => document.Name)] }).ConfigureAwait(false);
        await Delete(old).ConfigureAwait(false);
        _manifest = _manifest with { GarbageFromEntry = old.FirstEntry, Garbage = [.. _manifest.Garbage.Except(old.Garbage)] };
        foreach (var document in fresh)
        {
            await documents.Write(document.Name, document.Pack()).ConfigureAwait(false);
        }

        await WriteManifest(new(before, [.. parts.Select(part => part.Name)], old.FirstEntry, [.. old.Checkpoint, .. plan.Expired]))
            .ConfigureAwait(false);
    }

    /// <summary>Deletes what the checkpoint just written has replaced. What this misses, the next checkpoint deletes.</summary>
    public async Task Sweep()
    {
        await Delete(_manifest).ConfigureAwait(false);
        _manifest = _manifest with { GarbageFromEntry = _manifest.FirstEntry, Garbage = [] };
    }

    /// <summary>Deletes an opened journal with its attachments. The manifest goes last, and names all that is left until then.</summary>
    public async Task Erase(IReadOnlyList<string> attachments)
    {
        await Checkpoint(Next, new CheckpointPlan([], [], attachments)).ConfigureAwait(false);
        await Sweep().ConfigureAwait(false);
        await documents.Delete(ManifestName).ConfigureAwait(false);
    }

    /// <summary>Returns the name of a part that is missing, or null.</summary>
    private async Task<string?> ReadCheckpoint(Action<PackReader> readPart)
    {
        foreach (var part in _manifest.Checkpoint)
        {
            if ((await documents.Read(part).ConfigureAwait(false)).Reader is not { } reader)
            {
                return part;
            }

            readPart(reader);
        }

        return null;
    }

    /// <summary>Returns the name of an entry that is missing although a later one exists, or null.</summary>
    private async Task<string?> ReadLog(Action<PackReader, Document> readEntry)
    {
        Next = _manifest.FirstEntry;
        while (true)
        {
            await ReadEntriesUntilGap(readEntry).ConfigureAwait(false);
            var later = await Task.WhenAll(GapProbes.Select(distance => HasEntry(Next + distance))).ConfigureAwait(false);
            if (!later.Contains(true))
            {
                return null;
            }

            // Entries are written in order. So unless another activation has just written this one, it is lost.
            if (!await HasEntry(Next).ConfigureAwait(false))
            {
                return EntryName(Next);
            }
        }
    }

    private async Task ReadEntriesUntilGap(Action<PackReader, Document> readEntry)
    {
        while (true)
        {
            var reads = Enumerable.Range(0, Parallel).Select(i => documents.ReadWithBytes(EntryName(Next + i)));
            foreach (var (stored, reader, etag) in await Task.WhenAll(reads).ConfigureAwait(false))
            {
                if (reader is null)
                {
                    return;
                }

                readEntry(reader, stored!);
                _entryTags[Next++] = etag;
            }
        }
    }

    private async Task<bool> HasEntry(long number) => (await documents.Read(EntryName(number)).ConfigureAwait(false)).Reader is not null;

    private async Task Delete(Manifest manifest)
    {
        var entries = Enumerable.Range(0, (int)(manifest.FirstEntry - manifest.GarbageFromEntry)).Select(i => manifest.GarbageFromEntry + i)
            .Select(number => (Name: EntryName(number), ETag: _entryTags.TryRemove(number, out var etag) ? etag : null));
        foreach (var some in entries.Concat(manifest.Garbage.Select(garbage => (Name: garbage, ETag: (string?)null))).Chunk(Parallel))
        {
            await Task.WhenAll(some.Select(document => documents.Delete(document.Name, document.ETag))).ConfigureAwait(false);
        }
    }

    private string EntryName(long number) => $"{_name}/log-{number:d12}";

    private async Task<(Manifest Manifest, string? ETag)> ReadManifest() =>
        await documents.Read(ManifestName).ConfigureAwait(false) is ({ } reader, var etag)
            ? (new Manifest(reader.Number(), reader.List(reader.Text), reader.Number(), reader.List(reader.Text)), etag)
            : (Manifest.Empty, null);

    private async Task WriteManifest(Manifest manifest)
    {
        var document = Document.Pack(writer =>
        {
            writer.Number(manifest.FirstEntry);
            writer.List(manifest.Checkpoint, writer.Text);
            writer.Number(manifest.GarbageFromEntry);
            writer.List(manifest.Garbage, writer.Text);
        });
        _manifestTag = await documents.Write(ManifestName, document, _manifestTag).ConfigureAwait(false);
        _manifest = manifest;
    }

    /// <param name="FirstEntry">The first log entry that the checkpoint does not cover.</param>
    /// <param name="Checkpoint">The names of the checkpoint's parts, in order.</param>
    /// <param name="GarbageFromEntry">
    /// The entries from this one up to <c>FirstEntry</c> are obsolete, but may not have been deleted yet.
    /// </param>
    /// <param name="Garbage">Other documents that may exist although nothing needs them.</param>
    private sealed record Manifest(long FirstEntry, string[] Checkpoint, long GarbageFromEntry, string[] Garbage)
    {
        public static Manifest Empty { get; } = new(0, [], 0, []);
    }
}
