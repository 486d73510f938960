using Orleans.Storage;

namespace Empathy.Grains;

/// <summary>Decides when a partition needs a checkpoint, and writes it beside the ingest. Call it on the partition's scheduler.</summary>
/// <param name="partition">The partition's number.</param>
/// <param name="settings">The settings.</param>
/// <param name="state">What it writes.</param>
/// <param name="journal">Where it writes.</param>
/// <param name="gate">Keeps log entries out while the state is packed.</param>
/// <param name="time">The real time.</param>
/// <param name="onFailure">Is told of a checkpoint that failed. An <see cref="InconsistentStateException"/> means that the state is stale.</param>
/// <param name="onMoreExpired">Is told when more has expired while a checkpoint was written, so that another one is due.</param>
internal sealed class PartitionCheckpointer(
    int partition, ClusterSettings settings, PartitionState state, Journal journal, StateGate gate, TimeProvider time,
    Action<Exception> onFailure, Action onMoreExpired)
{
    /// <summary>
    /// A checkpoint is due at this many logged traceroutes per pair. Replaying them takes several times as long as reading the pair from a
    /// checkpoint.
    /// </summary>
    private const int LoggedPerPair = 8;

    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(10);

    /// <summary>Keeps one stuck partition from holding up the checkpoints of the others.</summary>
    private static readonly TimeSpan LongestGateWait = TimeSpan.FromSeconds(30);

    // All partitions tend to need a checkpoint at the same time. This limits how many run at once, to leave CPU for ingest.
    private static readonly SemaphoreSlim Limiter = new(Math.Max(1, Environment.ProcessorCount / 2));

    private DateTimeOffset _notBefore;

    /// <summary>Completes when no checkpoint is being written. It never fails.</summary>
    public Task Idle { get; private set; } = Task.CompletedTask;

    /// <summary>Set it to have the next call of <see cref="StartIfDue"/> start one, however short the log is.</summary>
    public bool IsWanted { get; set; }

    /// <summary>While a checkpoint is being written: by how many traceroutes the log has outgrown twice its usual size.</summary>
    public long Overrun => Idle.IsCompleted ? 0 : state.History.Logged - (2 * DueSize);

    /// <summary>
    /// The number of logged traceroutes at which a checkpoint is due. It differs by up to a quarter between the partitions, so that they do
    /// not all write at the same time, or all have a full log at a crash.
    /// </summary>
    private long DueSize
    {
        get
        {
            var usual = Math.Max(settings.CheckpointAfter, (long)state.PairCount * LoggedPerPair);
            return usual + (usual * partition / (4 * settings.Partitions));
        }
    }

    public void StartIfDue()
    {
        var isDue = IsWanted || journal.HasOutgrown(state.History.Logged, DueSize) || state.History.HasExpired;
        if (isDue && Idle.IsCompleted && time.GetUtcNow() >= _notBefore)
        {
            IsWanted = false;
            Idle = Run();
        }
    }

    /// <summary>Writes a checkpoint, and throws if that fails. No other one may be under way.</summary>
    public async Task WriteNow()
    {
        // Off the grain's scheduler, so that queries are answered meanwhile.
        var compaction = await Task.Run(Write);
        state.History.CompleteCompaction(compaction);
        await journal.Sweep();
    }

    private async Task Run()
    {
        try
        {
            await WriteNow();
            if (state.History.HasExpired)
            {
                onMoreExpired();
            }
        }
        catch (Exception e)
        {
            _notBefore = time.GetUtcNow() + RetryPause;
            onFailure(e);
        }
    }

    private async Task<Compaction> Write()
    {
        await Limiter.WaitAsync();

        // The packed state waits here until it is stored.
        var buffer = new DocumentBuffer();
        try
        {
            var (before, parts, compaction) = await gate.Run(() => Task.FromResult(Pack(buffer)), LongestGateWait);
            await journal.Checkpoint(before, compaction.Plan(journal, parts));
            return compaction;
        }
        finally
        {
            buffer.DropBefore(kept: null);
            Limiter.Release();
        }
    }

    private (long Before, List<Func<Document>> Parts, Compaction Compaction) Pack(DocumentBuffer buffer) =>
        (journal.Next, PartitionCheckpoint.Pack(state, buffer), state.History.StartCompaction(time.GetUtcNow().UtcDateTime));
}
