using Microsoft.Extensions.Logging;
using Orleans.Storage;

namespace Empathy.Grains;

/// <summary>
/// Saves every few seconds, not with each batch. A clock that has lost a little is only lenient for a while:
/// what must not be lost, the line before which all is sealed, each partition keeps in its own log.
/// </summary>
[GrainType("clock"), CollectionAgeLimit(AlwaysActive = true)]
internal sealed class ClockGrain(ClusterSettings settings, Documents documents, Instruments instruments, TimeProvider time, ILogger<ClockGrain> logger)
    : Grain, IClockGrain
{
    private const string Name = "clock";

    private static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(3);

    private readonly SourceClock _clock = new(settings.Lateness, settings.Analysis.MaxGap);
    private long _rejected;
    private DateTime? _lastReceived;
    private string? _etag;
    private bool _unsaved;

    private DateTime Now => time.GetUtcNow().UtcDateTime;

    public override async Task OnActivateAsync(CancellationToken cancellationToken)
    {
        (var reader, _etag) = await documents.Read(Name);
        if (reader is not null)
        {
            _rejected = reader.Number();
            _lastReceived = reader.Optional() is { } ticks ? new DateTime(ticks, DateTimeKind.Utc) : null;
            _clock.Read(reader);
        }

        this.RegisterGrainTimer(Tick, new GrainTimerCreationOptions(SaveInterval, SaveInterval) { Interleave = true });
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) =>
        Tick().WaitAsync(cancellationToken);

    public Task<ClockReading> Hear(SourceSpan[] spans, long rejected)
    {
        _clock.Hear(spans, Now);
        _rejected += rejected;
        _lastReceived = spans.Length > 0 ? Now : _lastReceived;
        _unsaved = true;
        instruments.Rejected.Add(rejected);
        return Read();
    }

    public Task<ClockReading> Read() =>
        Task.FromResult(
            new ClockReading(_clock.Time, _clock.LateBefore, settings.Partitions, _clock.SourceCount, _rejected, _lastReceived));

    public Task<DateTime> Flush(SourceSpan[] spans)
    {
        _unsaved = true;
        return Task.FromResult(_clock.Flush(spans, Now));
    }

    public Task<SilentSource[]> Silent(TimeSpan behind, int limit) => Task.FromResult(_clock.Silent(behind).Take(limit).ToArray());

    private async Task Tick()
    {
        var before = _clock.Time;
        _clock.Vote(Now);
        if (!_unsaved && _clock.Time == before)
        {
            return;
        }

        _clock.Forget(Now);
        _unsaved = false;
        try
        {
            _etag = await documents.Write(Name, Document.Pack(Write), _etag);
        }
        catch (InconsistentStateException)
        {
            DeactivateOnIdle();
        }
        catch (StoreException e)
        {
            _unsaved = true;
            Log.CheckpointFailed(logger, Name, e.Message);
        }
    }

    private void Write(PackWriter writer)
    {
        writer.Number(_rejected);
        writer.Optional(_lastReceived?.Ticks);
        _clock.Write(writer);
    }
}
