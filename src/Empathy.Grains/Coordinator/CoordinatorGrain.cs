using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;
using Orleans.Storage;

namespace Empathy.Grains;

/// <summary>The coordinator's calls for use inside the cluster. Clients use <see cref="ICoordinatorGrain"/>.</summary>
[Alias("empathy.coordinator-inside")]
internal interface ICoordinatorInside : ICoordinatorGrain
{
    /// <summary>True once a cycle has succeeded, and so the provisional reports are up to date.</summary>
    [Alias("caught-up")]
    Task<bool> HasCaughtUp();

    /// <summary>What a partition must know again after a change of the method.</summary>
    [Alias("open-work")]
    Task<OpenWork> OpenWork();

    /// <summary>Where the report with this id is, or the one that took its place.</summary>
    [Alias("locate")]
    Task<ReportPlace?> Locate(string id);

    /// <summary>The current <see cref="Standing"/> of the final incident with this id.</summary>
    [Alias("standing")]
    Task<(DateTime? Over, int? StillAffected)> StandingOf(string id);

    /// <summary>For each incident id, that id or the id of the incident that has replaced it. Null if it is unknown or withdrawn.</summary>
    [Alias("follow")]
    Task<string?[]> Follow(string[] ids);

    /// <summary>The first step of a backup.</summary>
    [Alias("plan-export")]
    Task<ExportPlan> PlanExport();

    /// <summary>What is known under these ids now. Provisional incidents are whole too.</summary>
    [Alias("export")]
    Task<ReportBundle> Export(string[] ids);

    /// <summary>Adds what the store lacks of a backup's bundle, and returns once that is durable.</summary>
    [Alias("restore"), ResponseTimeout(Epoch.Timeout)]
    Task Restore(ReportBundle bundle);

    /// <summary>Names the incident that each reported moment is part of.</summary>
    [Alias("attribute")]
    Task<MomentBatch> Attribute(MomentBatch moments);
}

/// <summary>Runs one cycle at a time on a timer. Reentrant, so that it answers queries while a cycle waits.</summary>
[GrainType("coordinator"), Reentrant, CollectionAgeLimit(AlwaysActive = true)]
internal sealed class CoordinatorGrain(
    ClusterSettings settings, Documents documents, AddressTestParser parser, NameLookup names, PartitionAssignment assignment,
    Instruments instruments, IHostApplicationLifetime lifetime, TimeProvider time, ILogger<CoordinatorGrain> logger)
    : Grain, ICoordinatorInside
{
    private const int FlushAttempts = 10;

    private static readonly TimeSpan LongPoll = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan FlushPoll = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan FirstCycleWait = TimeSpan.FromSeconds(10);

    private readonly CycleScheduler _scheduler = new(settings, time);
    private readonly AnalysisHealth _health = new(time, logger);
    private readonly List<TaskCompletionSource> _flushes = [];
    private readonly TaskCompletionSource _firstCycle = new();
    private Task<Archive>? _opening;
    private Archive? _staleArchive;
    private AnalysisCycles? _cycles;
    private IGrainTimer _timer = null!;
    private StatusCollector _statusCollector = null!;

    private IClockGrain Clock => GrainFactory.GetGrain<IClockGrain>(0);

    private bool IsSiloStopping => assignment.IsLeaving || lifetime.ApplicationStopping.IsCancellationRequested;

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        _statusCollector = new StatusCollector(GrainFactory, settings, assignment, time);
        _timer =
            this.RegisterGrainTimer(Tick, new GrainTimerCreationOptions(TimeSpan.Zero, Timeout.InfiniteTimeSpan) { Interleave = true });
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        instruments.Status = null;
        return Task.CompletedTask;
    }

    public async Task<ReportPage> ListIncidents(ReportQuery query) =>
        ReportSearch.Page((await Open()).Incidents.Listed, query, parser, names);

    public async Task<ReportPage> ListEvents(ReportQuery query) =>
        ReportSearch.Page((await OpenAfterFirstCycle()).Events, query, parser, names);

    public async Task<UpdatePage> GetUpdates(long afterRevision)
    {
        // A subscriber with a higher revision than ours got it either from another activation or from a different store. In the first case
        // we must reload. Only in the second may the subscriber be sent back to our revision.
        var archive = await Open();
        var incidents = archive.Incidents;
        if (afterRevision > incidents.Revision && await archive.IsBehind())
        {
            _staleArchive = archive;
            throw new OutOfStepException("The reports are being reloaded.");
        }

        if (afterRevision == incidents.Revision)
        {
            await incidents.Changed.EndsWithin(LongPoll, time);
        }

        return incidents.After(afterRevision);
    }

    public async Task<ClusterStatus> GetStatus()
    {
        var status = await _statusCollector.Read(await Open(), _scheduler.Lag, _health.Failure);
        instruments.Status = status;
        return status;
    }

    public Task<bool> HasCaughtUp() => Task.FromResult(_firstCycle.Task.IsCompleted);

    public async Task<OpenWork> OpenWork() => Grains.OpenWork.Of((await Open()).Progress.State);

    public async Task<ReportPlace?> Locate(string id) =>
        (await Open()).Locate(id) ?? (await OpenAfterFirstCycle()).Locate(id, throwIfRebuilding: true);

    public async Task<(DateTime? Over, int? StillAffected)> StandingOf(string id)
    {
        var (over, stillAffected) = (await Open()).StandingOf(id);
        return (over, stillAffected);
    }

    public async Task<string?[]> Follow(string[] ids)
    {
        var ledger = (await Open()).Incidents;
        return Array.ConvertAll(ids, id => ledger[ledger.Follow(id)]?.Update.Incident?.Id);
    }

    public async Task<MomentBatch> Attribute(MomentBatch moments) => new((await OpenAfterFirstCycle()).Attribute(moments.Moments));

    public async Task<ExportPlan> PlanExport() => (await Open()).PlanExport();

    public async Task<ReportBundle> Export(string[] ids) => await (await OpenAfterFirstCycle()).Export(ids, documents);

    public async Task Restore(ReportBundle bundle)
    {
        // A period hides reports of the analysis, so a store that has traceroutes of its own must not get one.
        var period = bundle.Period is { } saved && (await Clock.Read()).LastReceived is null
            ? saved with { End = Sequences.Min(saved.End, time.GetUtcNow().UtcDateTime) }
            : null;
        var archive = await Open();
        try
        {
            await archive.Restore(bundle with { Period = period });
        }
        catch (InconsistentStateException)
        {
            _staleArchive = archive;
            throw;
        }
    }

    /// <summary>Finalizes all reports. It calls <see cref="Tick"/> itself, because the timer stops once deactivation is pending.</summary>
    public async Task Flush()
    {
        var done = new TaskCompletionSource();
        _flushes.Add(done);
        while (!done.Task.IsCompleted)
        {
            await Tick();
            await done.Task.EndsWithin(FlushPoll, time);
        }

        await done.Task;
    }

    private async Task Tick()
    {
        // On a stopping silo the calls would only fail. The coordinator resumes on another silo, or after the restart.
        if ((IsSiloStopping && _flushes.Count == 0) || !_scheduler.TryStartCycle())
        {
            return;
        }

        var flushes = _flushes.ToList();
        var isFirstOfEpoch = _cycles is null;
        try
        {
            var endedScan = await Cycle(flush: flushes.Count > 0);
            _firstCycle.TrySetResult();
            flushes.ForEach(flush => flush.SetResult());
            _scheduler.Succeeded(endedScan, didAllAtOnce: isFirstOfEpoch || flushes.Count > 0);

            // The first cycle of an epoch can succeed while every later one fails, so it does not count as a recovery.
            if (endedScan && !isFirstOfEpoch)
            {
                _health.CaughtUp();
            }
        }
        catch (Exception e)
        {
            EndEpoch(e, flushes);
        }

        _flushes.RemoveAll(flush => flush.Task.IsCompleted);
        ScheduleNextCycle();
    }

    private void EndEpoch(Exception failure, List<TaskCompletionSource> flushes)
    {
        _cycles = null;
        _scheduler.Failed();
        _health.CycleFailed(failure, IsSiloStopping);
        if (failure is InconsistentStateException)
        {
            _opening = null;
        }

        if (_scheduler.Failures >= FlushAttempts)
        {
            flushes.ForEach(flush => flush.SetException(failure));
        }
    }

    private void ScheduleNextCycle()
    {
        try
        {
            _timer.Change(_scheduler.Pause, Timeout.InfiniteTimeSpan);
        }
        catch (ObjectDisposedException)
        {
            // The grain is being deactivated.
        }
    }

    /// <summary>True if it ended a scan.</summary>
    private async Task<bool> Cycle(bool flush)
    {
        var archive = await Open();
        if (archive == _staleArchive)
        {
            _staleArchive = null;
            throw new InconsistentStateException("Another activation has logged reports.");
        }

        if (_cycles is null)
        {
            var epoch = await Epoch.Connect(GrainFactory, settings, assignment, time);
            _cycles = new AnalysisCycles(epoch, settings.Analysis, archive, time);
        }

        var cycles = _cycles;
        if (flush)
        {
            using var flushTiming = instruments.TimeCycle("flush");
            await cycles.Flush(Clock);
            return true;
        }

        if (!cycles.IsScanning && (_scheduler.IsScanDue || !cycles.HasBegun))
        {
            var clock = await cycles.ReadClock();
            cycles.StartScan(_scheduler.StartScan(archive.Progress.LateBefore, clock.LateBefore), clock);
        }

        using var timing = instruments.TimeCycle(cycles.Kind);
        return await cycles.Update();
    }

    // Loading can take too long for OnActivateAsync, so the first call starts it. If it fails, the next call tries again.
    private Task<Archive> Open()
    {
        if (_opening is null || _opening.IsFaulted)
        {
            _opening = Task.Run(() => Archive.Open(documents, settings, instruments, logger));
        }

        return _opening;
    }

    /// <summary>
    /// Opens the archive after a bounded wait for the first cycle. Provisional events and transitions are not stored, so after a recovery
    /// they are missing until that cycle has run.
    /// </summary>
    private async Task<Archive> OpenAfterFirstCycle()
    {
        await _firstCycle.Task.EndsWithin(FirstCycleWait, time);
        return await Open();
    }
}
