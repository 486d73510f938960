using Microsoft.Extensions.Logging;
using Orleans.Storage;

namespace Empathy.Grains;

/// <summary>
/// Reads and writes the <see cref="Label"/>, and checks a starting silo's options against it. A silo with other options cannot join, unless
/// it starts a reanalysis. A release with an earlier format cannot join either, since it cannot read the label.
/// </summary>
/// <remarks>
/// Each silo of a cluster adds itself to the label, and the generation changes only when all listed silos have stopped. Both are
/// ETag-checked writes of the same document. So if two silos start at once with different options, one of them sees the other.
/// </remarks>
internal sealed class StoreLabel(
    Documents documents, ClusterSettings settings, StoreRequest request, TimeProvider time, ILogger<StoreLabel> logger,
    ISiloRoster? roster = null, IStoreCopier? copier = null) : ILifecycleParticipant<ISiloLifecycle>
{
    public const string Name = "store";

    /// <summary>After the storage provider has started, and before the silo can be given grains.</summary>
    public const int Stage = ServiceLifecycleStage.ApplicationServices + 2;

    /// <summary>Numbers are used again, so a store's generation is among the first few.</summary>
    private const int LikelyGenerations = 8;

    public void Participate(ISiloLifecycle lifecycle)
    {
        lifecycle.Subscribe(nameof(StoreLabel), Stage, cancellation => RepeatOnConflict(() => Open(cancellation)));
        lifecycle.Subscribe(nameof(StoreLabel), ServiceLifecycleStage.BecomeActive + 1, _ => RequireSameGeneration());
    }

    public async Task<Label> Read() => Label.Read((await documents.Read(Name)).Reader ?? throw documents.Damaged(Name));

    public Task Update(Func<Label, Label> change) => RepeatOnConflict(async () =>
    {
        var (reader, etag) = await documents.Read(Name);
        await Write(change(Label.Read(reader ?? throw documents.Damaged(Name))), etag);
    });

    private static async Task RepeatOnConflict(Func<Task> attempt)
    {
        while (true)
        {
            try
            {
                await attempt();
                return;
            }
            catch (InconsistentStateException)
            {
                // Another silo has written the label meanwhile.
            }
        }
    }

    private async Task Open(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var (reader, etag) = await documents.Read(Name);
        var stored = reader is null ? await LabelOfNewStore() : request.Upgrade(Label.Read(reader), reader.Version);
        var label = request.Apply(stored, settings, time.GetUtcNow().UtcDateTime);
        var changesGeneration = label.Current.Number != stored.Current.Number;
        if (roster is not null)
        {
            await roster.WaitUntilGone(changesGeneration ? stored.Silos : [], cancellation);
            label = label with { Silos = await roster.Join(label.Silos, cancellation) };
        }

        if (reader?.Version < PackFormat.Latest && copier is not null)
        {
            var copy = copier.KeepCopy(reader.Version);
            Log.StoreCopied(logger, copy);
        }

        // Create the journals before the label. Then, in a store with a label, a missing manifest always means damage.
        var isUpToDate = reader?.Version == PackFormat.Latest;
        if (!isUpToDate)
        {
            await CreateJournals(stored.Current);
        }

        if (!isUpToDate || label != stored)
        {
            await Write(label, etag);
        }

        // The journals of a reanalysis are created after the label, so that a crash leaves no journal that the label does not list.
        if (label.Source is not null)
        {
            await CreateJournals(label.Current);
        }

        Adopt(label);
        if (reader?.Version < PackFormat.Latest)
        {
            // Other documents are upgraded when they are next written, and until then read in their old form.
            Log.StoreUpgraded(logger, reader.Version, PackFormat.Latest);
        }

        if (changesGeneration && label.Source is null)
        {
            ReanalysisLog.Cancelled(logger, label.Current.Options);
        }
    }

    private void Adopt(Label label)
    {
        var whole = label.Current.Options.FillIn(settings, request.Omitted);
        settings.Analysis = whole.Analysis;
        settings.Partitions = whole.Partitions;
        documents.Label = label;
    }

    /// <summary>
    /// Creates the label for an empty store. Throws if the store has data: it has then lost its label, and must not get new options.
    /// </summary>
    private async Task<Label> LabelOfNewStore()
    {
        var first = Generation.First(StoreOptions.Of(settings));
        var written = first.Journals(documents).Select(journal => journal.IsBehind());
        var reanalysed = Enumerable.Range(1, LikelyGenerations).Select(n => new Journal(documents, Archive.JournalName, n).Exists());
        var used = await Task.WhenAll(written.Concat(reanalysed));
        if (used.Contains(true) && (await documents.Read(Name)).Reader is null)
        {
            throw documents.Damaged(Name);
        }

        // Record --discard-after as already applied, so that a restart with the same flag does not discard new data.
        return new Label(first with { Discards = request.DiscardAfter is { } discard ? [discard] : [] }, null, [], []);
    }

    /// <summary>
    /// Checks that the generation has not changed during startup. A silo has no heartbeat until it is active, so another may have taken it
    /// for dead and started a reanalysis.
    /// </summary>
    private async Task RequireSameGeneration()
    {
        if (roster is not null && (await Read()).Current.Number != documents.Generation)
        {
            throw new StoreException("Another silo changed the store's options while this one was starting. Start it again.");
        }
    }

    private Task CreateJournals(Generation generation) => Task.WhenAll(generation.Journals(documents).Select(journal => journal.Create()));

    private Task<string> Write(Label label, string? etag) => documents.Write(Name, Document.Pack(label.Write), etag);
}
