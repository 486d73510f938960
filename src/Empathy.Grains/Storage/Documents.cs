using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Orleans.Storage;

namespace Empathy.Grains;

/// <summary>
/// Named documents in the grain storage. A write with a stale ETag, or with none over an existing document, throws
/// <see cref="InconsistentStateException"/>. Any other failure is a <see cref="StoreException"/>, and its outcome is unknown.
/// </summary>
internal sealed class Documents(
    [FromKeyedServices(Documents.Provider)] IGrainStorage storage, Instruments instruments, ILogger<Documents> logger)
{
    public const string Provider = "empathy";

    private const string StateName = "document";

    private readonly ConcurrentDictionary<string, bool> _loggedAsDamaged = [];

    /// <summary>The store's label as it was when this silo joined. It is set before any grain runs.</summary>
    public Label? Label { get; set; }

    /// <summary>The number of the generation that this silo works on, for as long as it runs.</summary>
    public int Generation => Label?.Current.Number ?? 0;

    /// <summary>The document's values and its ETag, or nulls if there is none.</summary>
    public async Task<(PackReader? Reader, string? ETag)> Read(string name)
    {
        var (_, reader, etag) = await ReadWithBytes(name).ConfigureAwait(false);
        return (reader, etag);
    }

    /// <summary>Like <see cref="Read"/>, and also returns the document as it is stored.</summary>
    public async Task<(Document? Stored, PackReader? Reader, string? ETag)> ReadWithBytes(string name)
    {
        var state = await Run("read", name, new GrainState<Document>(new()), storage.ReadStateAsync).ConfigureAwait(false);
        if (!state.RecordExists)
        {
            // For a blob that is there but empty, Orleans gives an ETag and no record. No document is ever written empty.
            return state.ETag is null ? default : throw Damaged(name);
        }

        try
        {
            return (state.State, state.State!.Open(name), state.ETag);
        }
        catch (StoreException e) when (e.IsDamage)
        {
            throw Damaged(name);
        }
    }

    /// <summary>The exception for a document that is needed and cannot be had. Each such document is logged once.</summary>
    public StoreException Damaged(string name, string? consequence = null)
    {
        var damage = StoreException.Damaged(name, consequence);
        if (_loggedAsDamaged.TryAdd(name, true))
        {
            instruments.DamagedDocuments.Add(1);
            Log.DocumentDamaged(logger, damage);
        }

        return damage;
    }

    /// <summary>Returns the new ETag once the document is durable.</summary>
    public async Task<string> Write(string name, Document document, string? etag = null)
    {
        var state = await Run("write", name, new GrainState<Document>(document) { ETag = etag }, storage.WriteStateAsync)
            .ConfigureAwait(false);
        instruments.StorageWritten.Add(document.Bytes.Length);
        return state.ETag!;
    }

    /// <summary>Deletes a document that is never rewritten, if it exists. Knowing its ETag saves a read.</summary>
    public async Task Delete(string name, string? etag = null)
    {
        var state = new GrainState<Document>(new()) { ETag = etag, RecordExists = true };
        if (etag is not null || (await Run("read", name, state, storage.ReadStateAsync).ConfigureAwait(false)).ETag is not null)
        {
            try
            {
                await Run("delete", name, state, storage.ClearStateAsync).ConfigureAwait(false);
            }
            catch (InconsistentStateException)
            {
                // Another activation deleted it first.
            }
        }
    }

    private async Task<GrainState<Document>> Run(
        string operation, string name, GrainState<Document> state, Func<string, GrainId, IGrainState<Document>, Task> call)
    {
        using var timing = instruments.TimeStorage(operation);
        try
        {
            await call(StateName, GrainId.Create(Provider, name), state).ConfigureAwait(false);
            return state;
        }
        catch (Exception e) when (e is not InconsistentStateException)
        {
            timing.Fail();
            throw new StoreException($"Storage could not {operation} '{name}': {e.GetBaseException().Message.Split('\n')[0].Trim()}");
        }
    }
}
