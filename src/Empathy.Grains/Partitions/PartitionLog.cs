using Microsoft.Extensions.Logging;
using Orleans.Storage;

namespace Empathy.Grains;

/// <summary>
/// A partition's write-ahead log, and the only writer of its state. It stores an entry and then applies it, one entry at a time, on the
/// grain's scheduler. If a failure may have left memory and storage different, it calls <paramref name="deactivate"/> and rejects all
/// further writes.
/// </summary>
internal sealed class PartitionLog(
    int partition, ClusterSettings settings, Documents documents, IGrainFactory grains, MemoryGuard memory,
    MemoryGuard.PairAccount pairAccount, Instruments instruments, TimeProvider time, ILogger logger, Action deactivate)
{
    private const int TraceroutesPerEntry = 50_000;

    /// <summary>More calls at once would only lengthen the queue in which queries wait.</summary>
    private const int PairsAtOnce = 128;

    /// <summary>
    /// A checkpoint is due at this many logged traceroutes per pair. Replaying them takes several times as long as reading the pair from a
    /// checkpoint.
    /// </summary>
    private const int LoggedPerPair = 8;

    private static readonly TimeSpan CheckpointRetry = TimeSpan.FromSeconds(10);

    /// <summary>Keeps one stuck partition from holding up the checkpoints of the others.</summary>
    private static readonly TimeSpan LongestGateWait = TimeSpan.FromSeconds(30);

    // All partitions tend to need a checkpoint at the same time. This limits how many run at once, to leave CPU for ingest.
    private static readonly SemaphoreSlim CheckpointLimiter = new(Math.Max(1, Environment.ProcessorCount / 2));

    private readonly Journal _journal = new(documents, JournalName(partition));
    private readonly Queue<Request> _waiting = [];

    // Held while an entry is written and applied, and while a checkpoint packs the state.
    private readonly SemaphoreSlim _stateGate = new(1);
    private long _backlog;
    private bool _writing;
    private bool _isDeactivating;
    private bool _checkpointWanted;
    private Task _checkpoint = Task.CompletedTask;
    private DateTimeOffset _noCheckpointBefore;

    public PartitionState State { get; } = new(partition, settings, new History(documents, settings.Retention));

    private string Name => JournalName(partition);

    /// <summary>
    /// The number of logged traceroutes at which a checkpoint is due. It differs by up to a quarter between the partitions, so that they do
    /// not all hold a snapshot at the same time, or all have a full log at a crash.
    /// </summary>
    private long CheckpointSize
    {
        get
        {
            var usual = Math.Max(settings.CheckpointAfter, (long)State.PairCount * LoggedPerPair);
            return usual + (usual * partition / (4 * settings.Partitions));
        }
    }

    public static string JournalName(int partition) => $"partition-{partition:d3}";

    public async Task Recover()
    {
        var started = time.GetTimestamp();
        var checkpoint = new PartitionCheckpoint(State);
        await _journal.OpenWithBytes(checkpoint.ReadPart, (entry, stored) =>
        {
            checkpoint.Complete();
            State.Replay(LogEntry.Read(entry), stored);
        });
        checkpoint.Complete();

        // So far the position has counted only the entries that were replayed.
        State.CheckpointPosition = _journal.Next - State.Position;
        State.Position = _journal.Next;
        Log.Recovered(logger, Name, State.PairCount, State.History.Logged, time.GetElapsedTime(started).TotalSeconds);
    }

    /// <summary>
    /// Queues a batch, and completes once it is stored and applied. An empty batch still writes an entry. That write fails if another
    /// activation has added to the log, so success proves that this one is up to date.
    /// </summary>
    public Task<StoreResult> Append(Traceroute[] traceroutes, DateTime lateBefore)
    {
        var beyondCheckpoint = _checkpoint.IsCompleted ? 0 : State.History.Logged - (2 * CheckpointSize);
        var behind = Math.Max(Math.Max(_backlog, State.Sink.Unsent), beyondCheckpoint);
        if (traceroutes.Length > 0 && behind > settings.MaxBacklog)
        {
            throw new OverloadedException("The analysis is behind. Send the batch again shortly.");
        }

        var request = new Request(traceroutes, lateBefore);
        _waiting.Enqueue(request);
        _backlog += traceroutes.Length;
        WriteAll().Ignore();
        return request.Done.Task;
    }

    /// <summary>Asks for a checkpoint of everything logged so far, and waits for it. A failed checkpoint is logged, not thrown.</summary>
    public async Task Checkpoint()
    {
        await _checkpoint;
        _checkpointWanted = true;
        await Append([], State.LateBefore);
        await _checkpoint;
    }

    private async Task WriteAll()
    {
        if (_writing)
        {
            return;
        }

        _writing = true;
        while (_waiting.Count > 0)
        {
            await WriteAndAnswer(TakeGroup());
        }

        _writing = false;
    }

    /// <summary>The waiting requests that will share the next entry.</summary>
    private List<Request> TakeGroup()
    {
        var most = Math.Min(TraceroutesPerEntry, memory.MaxInFlight);
        List<Request> group = [];
        for (var size = 0; size < most && _waiting.TryDequeue(out var request); size += request.Traceroutes.Length)
        {
            group.Add(request);
        }

        return group;
    }

    private async Task WriteAndAnswer(List<Request> group)
    {
        var size = group.Sum(request => request.Traceroutes.Length);
        try
        {
            using var turn = await memory.WaitForTurn(size);
            if (size > 0 && await memory.IsFull())
            {
                RefuseTraceroutes(group);
            }

            var results = await WriteUnderGate(group);
            StartCheckpointIfDue();
            foreach (var (request, result) in group.Zip(results))
            {
                request.Done.SetResult(result);
            }
        }
        catch (Exception e)
        {
            group.ForEach(request => request.Done.SetException(e));
        }

        _backlog -= size;
        pairAccount.Set(State.PairCount);
    }

    /// <summary>
    /// Fails the requests that carry traceroutes. The empty ones stay, because they advance the late line for the coordinator, and the
    /// analysis must continue when memory is full.
    /// </summary>
    private static void RefuseTraceroutes(List<Request> group)
    {
        foreach (var request in group.FindAll(request => request.Traceroutes.Length > 0))
        {
            request.Done.SetException(new OverloadedException(MemoryGuard.FullMessage));
            group.Remove(request);
        }
    }

    private async Task<List<StoreResult>> WriteUnderGate(List<Request> group)
    {
        await _stateGate.WaitAsync();
        try
        {
            return await Write(group);
        }
        catch (Exception e) when (e is not StoreException)
        {
            // A storage failure happens before the entry is applied, so the state is intact. The journal's next append detects whether the
            // write went through after all. Any other failure needs a reload.
            Deactivate();
            throw;
        }
        finally
        {
            _stateGate.Release();
        }
    }

    private async Task<List<StoreResult>> Write(List<Request> group)
    {
        ThrowIfDeactivating();
        var admission = new Admission(State, time.GetUtcNow().UtcDateTime, memory, pairAccount);
        List<StoreResult> results = [];
        foreach (var request in group)
        {
            results.Add(await admission.Admit(request.Traceroutes, request.LateBefore));
        }

        var entry = admission.Entry;
        var hasTraceroutes = entry.OnTime.Length + entry.Late.Length > 0;
        var hasEmptyRequest = group.Exists(request => request.Traceroutes.Length == 0);
        if (hasTraceroutes || hasEmptyRequest)
        {
            var document = Document.Pack(entry.Write);
            await _journal.Append(document);
            await Apply(entry, document);
        }

        results.ForEach(instruments.Count);
        return results;
    }

    private async Task Apply(LogEntry entry, Document document)
    {
        var changesBefore = State.Sink.Changes;
        var works = State.StartEntry(entry, document);
        var calls = new ValueTask<int>[Math.Min(PairsAtOnce, works.Count)];
        for (var first = 0; first < works.Count; first += PairsAtOnce)
        {
            var count = Math.Min(PairsAtOnce, works.Count - first);
            for (var i = 0; i < count; i++)
            {
                var pair = works[first + i].Pair;
                pair.Grain ??= grains.GetGrain<IPairGrain>((long)pair.Pair.Hash);
                calls[i] = pair.Grain.Observe(works[first + i]);
            }

            // The last call is likely to end last, so this order seldom has to wait more than once.
            for (var i = count - 1; i >= 0; i--)
            {
                var newInstants = await calls[i];
                State.Traceroutes += newInstants;
            }
        }

        foreach (var wave in State.FinishEntry().Chunk(PairsAtOnce))
        {
            await Task.WhenAll(wave.Select(pair => pair.Grain?.Release() ?? Task.CompletedTask));
        }

        instruments.Transitions.Add(Math.Max(0, State.Sink.Changes - changesBefore));
    }

    private void StartCheckpointIfDue()
    {
        var isDue = _checkpointWanted || _journal.HasOutgrown(State.History.Logged, CheckpointSize) || State.History.HasExpired;
        if (isDue && _checkpoint.IsCompleted && time.GetUtcNow() >= _noCheckpointBefore)
        {
            _checkpointWanted = false;
            _checkpoint = RunCheckpoint();
        }
    }

    /// <summary>Runs off the grain's scheduler, so that queries are answered meanwhile.</summary>
    private async Task<Compaction> WriteCheckpoint()
    {
        await CheckpointLimiter.WaitAsync();
        try
        {
            var (before, parts, compaction) = await PackState();
            await _journal.Checkpoint(before, compaction.Plan(_journal, parts));
            return compaction;
        }
        finally
        {
            CheckpointLimiter.Release();
        }
    }

    /// <summary>Packs the state between two entries. Pairs change in place, so the next entry waits until that is done.</summary>
    private async Task<(long Before, List<Document> Parts, Compaction Compaction)> PackState()
    {
        if (!await _stateGate.WaitAsync(LongestGateWait))
        {
            throw new TimeoutException($"{Name} is still writing an entry.");
        }

        try
        {
            ThrowIfDeactivating();
            return (_journal.Next, PartitionCheckpoint.Pack(State), State.History.StartCompaction(time.GetUtcNow().UtcDateTime));
        }
        finally
        {
            _stateGate.Release();
        }
    }

    private async Task RunCheckpoint()
    {
        try
        {
            var compaction = await Task.Run(WriteCheckpoint);
            State.History.CompleteCompaction(compaction);
            await _journal.Sweep();
            if (State.History.HasExpired)
            {
                // More has expired while this was written. An empty entry starts the next checkpoint, also if the feed has ended.
                Append([], State.LateBefore).Ignore();
            }
        }
        catch (Exception e)
        {
            _noCheckpointBefore = time.GetUtcNow() + CheckpointRetry;
            if (e is InconsistentStateException)
            {
                Deactivate();
            }

            Log.CheckpointFailed(logger, Name, e);
        }
    }

    private void ThrowIfDeactivating()
    {
        if (_isDeactivating)
        {
            throw new OutOfStepException($"{Name} is being reloaded.");
        }
    }

    private void Deactivate()
    {
        if (!_isDeactivating)
        {
            _isDeactivating = true;
            deactivate();
        }
    }

    private sealed record Request(Traceroute[] Traceroutes, DateTime LateBefore)
    {
        public TaskCompletionSource<StoreResult> Done { get; } = new();
    }
}
