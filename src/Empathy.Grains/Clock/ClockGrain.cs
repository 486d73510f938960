using Microsoft.Extensions.Logging;
using Orleans.Storage;

namespace Empathy.Grains;

/// <summary>
/// Holds the <see cref="Watermark"/>, and saves it every few seconds rather than with each batch. A crash can set it back a little, so that
/// some traceroutes count as on time for longer. That is safe, because each partition keeps the late line for final reports in its own log.
/// </summary>
[GrainType("clock"), CollectionAgeLimit(AlwaysActive = true)]
internal sealed class ClockGrain(
    ClusterSettings settings, Documents documents, Instruments instruments, TimeProvider time, ILogger<ClockGrain> logger)
    : Grain, IClockGrain
{
    private static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(3);

    private ClockState _state = new(settings);
    private string? _etag;
    private bool _unsaved;
    private DateTime? _savedTime;
    private Task _saving = Task.CompletedTask;
    private Window? _loggedJump;
    private int _loggedSourcesAhead;

    private string Name => ClockState.NameIn(documents.Generation);

    private Watermark Watermark => _state.Watermark;

    private DateTime Now => time.GetUtcNow().UtcDateTime;

    public override async Task OnActivateAsync(CancellationToken cancellationToken)
    {
        (_state, _etag) = await ClockState.Load(documents, documents.Generation, settings);
        _loggedJump = Watermark.LastJump;
        _savedTime = Watermark.Time;
        if (_etag is null && documents.Label is { Source: { } source } label)
        {
            _state.Inherit((await ClockState.Load(documents, source.Number, settings)).State, label.DiscardAfter);
            _unsaved = true;
        }

        if (Watermark.Time is { } stored && stored > Now + Watermark.MaxSkew)
        {
            Log.ClockInFuture(logger, stored);
        }

        this.RegisterGrainTimer(Tick, new GrainTimerCreationOptions(SaveInterval, SaveInterval) { Interleave = true });
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) =>
        SaveNow().WaitAsync(cancellationToken);

    public async Task<ClockReading> Observe(SourceSpan[] spans, long rejected)
    {
        Watermark.Observe(spans, Now);
        _state.Rejected += rejected;
        if (spans.Length > 0 && !ReplayContext.IsReplay)
        {
            _state.LastReceived = Now;
        }

        _unsaved = true;
        instruments.Rejected.Add(rejected);
        LogJumps();

        // A replay can cover days between two saves. After a crash, the step from the last save would look like a jump.
        if (Watermark.Time is { } reached && reached - (_savedTime ?? DateTime.MinValue) > settings.LongestPause / 4)
        {
            await SaveNow();
        }

        return await Read();
    }

    public Task<ClockReading> Read() => Task.FromResult(
        new ClockReading(
            Watermark.Time, Watermark.LateBefore, settings.Partitions, Watermark.SourceCount, _state.Rejected, _state.LastReceived)
        {
            LongestPause = settings.LongestPause,
            JumpedFrom = Watermark.LastJump?.Start,
            JumpedTo = Watermark.LastJump?.End,
            SourcesAhead = Watermark.SourcesAhead,
            Front = Watermark.Front(Now),
            TraceroutesExpireBefore = Watermark.ExpiresBefore(settings.Retention, Now),
            ReportsExpireBefore = Watermark.ExpiresBefore(settings.ReportRetention, Now),
        });

    public Task<DateTime> Flush(SourceSpan[] spans)
    {
        var flushedAt = Watermark.Flush(spans, Now);
        _unsaved = true;
        LogJumps();
        return Task.FromResult(flushedAt);
    }

    public Task<SilentSource[]> Silent(TimeSpan behind, int limit) => Task.FromResult(Watermark.Silent(behind).Take(limit).ToArray());

    /// <summary>A save that is under way may hold an older state, so it is followed by another.</summary>
    private async Task SaveNow()
    {
        await _saving.ConfigureAwait(ConfigureAwaitOptions.ContinueOnCapturedContext | ConfigureAwaitOptions.SuppressThrowing);
        await Tick();
    }

    private Task Tick()
    {
        if (_saving.IsCompleted)
        {
            _saving = AdvanceAndSave();
        }

        return _saving;
    }

    private async Task AdvanceAndSave()
    {
        var before = Watermark.Time;
        Watermark.Advance(Now);
        LogJumps();
        if (!_unsaved && Watermark.Time == before)
        {
            return;
        }

        Watermark.ForgetSilentSources(Now);
        _unsaved = false;
        var savedBefore = _savedTime;
        _savedTime = Watermark.Time;
        try
        {
            _etag = await documents.Write(Name, Document.Pack(_state.Write), _etag);
        }
        catch (InconsistentStateException)
        {
            DeactivateOnIdle();
        }
        catch (StoreException e)
        {
            _unsaved = true;
            _savedTime = savedBefore;
            Log.CheckpointFailed(logger, Name, e);
        }
    }

    private void LogJumps()
    {
        if (Watermark.LastJump is { } jump && jump != _loggedJump)
        {
            _loggedJump = jump;
            Log.ClockJumped(logger, jump.Start, jump.End);
        }

        // Sources jump one by one, so only each doubling is logged.
        var ahead = Watermark.SourcesAhead;
        if (ahead == 0)
        {
            _loggedSourcesAhead = 0;
        }
        else if (ahead >= 2 * _loggedSourcesAhead)
        {
            _loggedSourcesAhead = ahead;
            Log.SourcesAhead(logger, ahead, Watermark.Time!.Value);
        }
    }
}
