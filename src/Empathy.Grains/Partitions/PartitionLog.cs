using System.Diagnostics.CodeAnalysis;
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

    private readonly Journal _journal = new(documents, JournalName(partition));
    private readonly Queue<Request> _waiting = [];
    private readonly StateGate _gate = new(JournalName(partition), onClosed: deactivate);
    private long _backlog;
    private bool _writing;

    public PartitionState State { get; } = new(partition, settings, new History(documents, settings.Retention));

    private string Name => JournalName(partition);

    // When more has expired, an empty entry starts the next checkpoint, also if the feed has ended.
    private PartitionCheckpointer Checkpointer => field ??= new(
        partition, settings, State, _journal, _gate, time, OnCheckpointFailed, onMoreExpired: () => Append([], State.LateBefore).Ignore());

    public static string JournalName(int partition) => $"partition-{partition:d3}";

    public async Task Recover()
    {
        var started = time.GetTimestamp();
        var checkpoint = new PartitionCheckpoint(State);
        await _journal.Open(
            checkpoint.ReadPart,
            beforeLog: () => checkpoint.LacksPairs ? RebuildPairs() : Task.CompletedTask,
            (entry, stored) => State.Replay(LogEntry.Read(entry), stored));

        // So far the position has counted only the entries that were replayed.
        State.CheckpointPosition = _journal.Next - State.Position;
        State.Position = _journal.Next;
        if (checkpoint.LacksPairs)
        {
            // Another rebuild could give the pairs other ids, so these must be durable before any address hears of them.
            await Checkpointer.WriteNow();
            State.Sink.TakeUnsent();
            State.CheckpointPosition = State.Position;
        }

        Log.Recovered(logger, Name, State.PairCount, State.History.Logged, time.GetElapsedTime(started).TotalSeconds);
    }

    /// <summary>
    /// Queues a batch, and completes once it is stored and applied. An empty batch still writes an entry. That write fails if another
    /// activation has added to the log, so success proves that this one is up to date.
    /// </summary>
    public Task<StoreResult> Append(Traceroute[] traceroutes, DateTime lateBefore)
    {
        var behind = Math.Max(Math.Max(_backlog, State.Sink.Unsent), Checkpointer.Overrun);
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
        await Checkpointer.Idle;
        Checkpointer.IsWanted = true;
        await Append([], State.LateBefore);
        await Checkpointer.Idle;
    }

    private async Task RebuildPairs()
    {
        Log.Rebuilding(logger, Name);
        var work = await grains.GetGrain<ICoordinatorInside>(0).OpenWork();
        var replayed = await new PairRebuild(State, work, settings.Analysis).Run();
        Log.Rebuilt(logger, Name, replayed, State.Traceroutes);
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

            var results = await _gate.Run(() => WriteOrClose(group), Timeout.InfiniteTimeSpan);
            Checkpointer.StartIfDue();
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

    private async Task<List<StoreResult>> WriteOrClose(List<Request> group)
    {
        try
        {
            return await Write(group);
        }
        catch (Exception e) when (e is not StoreException)
        {
            // A storage failure happens before the entry is applied, so the state is intact. The journal's next append detects whether the
            // write went through after all. Any other failure needs a reload.
            _gate.Close();
            throw;
        }
    }

    private async Task<List<StoreResult>> Write(List<Request> group)
    {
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
        for (var first = 0; first < works.Count; first += PairsAtOnce)
        {
            await Observe(works.GetRange(first, Math.Min(PairsAtOnce, works.Count - first)));
        }

        foreach (var wave in State.FinishEntry().Chunk(PairsAtOnce))
        {
            await Task.WhenAll(wave.Select(pair => pair.Grain?.Release() ?? Task.CompletedTask));
        }

        instruments.Transitions.Add(Math.Max(0, State.Sink.Changes - changesBefore));
    }

    [SuppressMessage("Reliability", "CA2012", Justification = "Each call is awaited once. A Task for each would be garbage for each traceroute.")]
    private async Task Observe(List<PairWork> works)
    {
        var calls = works.ConvertAll(work => GrainOf(work.Pair).Observe(work));

        // The last call is likely to end last, so this order seldom has to wait more than once.
        for (var i = calls.Count - 1; i >= 0; i--)
        {
            var newInstants = await calls[i];
            State.Traceroutes += newInstants;
        }
    }

    private IPairGrain GrainOf(TrackedPair pair) => pair.Grain ??= grains.GetGrain<IPairGrain>((long)pair.Pair.Hash);

    private void OnCheckpointFailed(Exception failure)
    {
        if (failure is InconsistentStateException)
        {
            _gate.Close();
        }

        Log.CheckpointFailed(logger, Name, failure);
    }

    private sealed record Request(Traceroute[] Traceroutes, DateTime LateBefore)
    {
        public TaskCompletionSource<StoreResult> Done { get; } = new();
    }
}
