using System.Diagnostics.Metrics;
using Orleans.Placement;

namespace Empathy.Server;

/// <summary>
/// Sends the alerts of one receiver, whose name is the grain key. There is one activation per cluster, so alerts are not duplicated.
/// </summary>
[Alias("empathy.receiver")]
internal interface IReceiverGrain : IGrainWithStringKey
{
    /// <summary>Keeps the grain active and returns its health. Returns null until the stored state has been loaded.</summary>
    [Alias("check")]
    Task<ReceiverHealth?> Check();
}

[GenerateSerializer, Immutable, Alias("empathy.receiver-health")]
internal sealed record ReceiverHealth(
    [property: Id(0)] long Revision,
    [property: Id(1)] int Open,
    [property: Id(2)] int Waiting,
    [property: Id(3)] long GivenUp,
    [property: Id(4)] DateTime? LastDelivery,
    [property: Id(5)] string? Trouble);

/// <summary>
/// Reads incident updates, stores the resulting notices, and only then sends them. After a crash, a notice can be sent twice with the same
/// id, but none is lost or created twice. Each receiver has its own cursor and queue, so a dead one does not delay the others.
/// </summary>
[GrainType("receiver"), PreferLocalPlacement, CollectionAgeLimit(AlwaysActive = true)]
internal sealed partial class ReceiverGrain(
    AlertSettings settings, ClusterSettings cluster, Documents documents, IIncidentLookup lookup, AddressTestParser parser,
    WebhookSender sender, IHostApplicationLifetime lifetime, TimeProvider time, IMeterFactory meters, ILogger<ReceiverGrain> logger,
    Notebook notebook, AsnTable? asn = null) : Grain, IReceiverGrain
{
    private const int MaxWaiting = 1000;
    private const int MaxSentPerTick = 50;

    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromSeconds(2);

    private ReceiverState? _state;
    private string? _etag;
    private ReceiverHealth? _health;
    private bool _isConfigured;
    private bool _hasWarnedOfRules;

    /// <summary>Why the last tick failed, if it did.</summary>
    private string? _error;

    private string DocumentName => $"alerts-{this.GetPrimaryKeyString()}";

    private IClockGrain Clock => GrainFactory.GetGrain<IClockGrain>(0);

    private DateTime Now => time.GetUtcNow().UtcDateTime;

    private bool IsStopping => lifetime.ApplicationStopping.IsCancellationRequested;

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        if (settings.Receivers.FirstOrDefault(receiver => receiver.Name == this.GetPrimaryKeyString()) is not { } receiver)
        {
            return Task.CompletedTask;
        }

        RuleTest[] rules = [.. receiver.Rules.Select(rule => rule.Compile(parser))];
        RuleTest passesAnyRule = (summary, sources, since) => Array.Exists(rules, rule => rule(summary, sources, since));
        var maxGap = cluster.Analysis.MaxGap;
        var pipeline = new Pipeline(
            receiver,
            new IncidentAlerter(settings, passesAnyRule, maxGap, lookup, asn)
            {
                ReanalyzedAt = documents.Label?.Current.Began ?? DateTime.MinValue,
            },
            new FeedAlerter(settings, maxGap, Now),
            new Outbox(receiver, sender, time, meters, logger),
            new RetryLog($"Alerting the receiver {receiver.Name}", logger, time));
        this.RegisterGrainTimer(Tick, pipeline, new GrainTimerCreationOptions(TimeSpan.Zero, TickInterval) { Interleave = true });
        _isConfigured = true;
        return Task.CompletedTask;
    }

    public Task<ReceiverHealth?> Check()
    {
        // During a rolling update, this silo may not have the receiver's settings yet. Deactivate, so that the next call places the grain
        // on a silo that has them.
        if (!_isConfigured)
        {
            DeactivateOnIdle();
        }

        if (_error is null)
        {
            return Task.FromResult(_health);
        }

        var lastKnown = _health ?? new ReceiverHealth(0, 0, 0, 0, null, null);
        return Task.FromResult<ReceiverHealth?>(lastKnown with { Trouble = _error });
    }

    [LoggerMessage(25, LogLevel.Warning, "{Warning}")]
    private static partial void RulesDoNotFit(ILogger logger, string warning);

    private void WarnOfRules(Receiver receiver, int sources)
    {
        if (!_hasWarnedOfRules && receiver.WarningFor(sources) is { } warning)
        {
            _hasWarnedOfRules = true;
            RulesDoNotFit(logger, warning);
        }
    }

    private async Task Tick(Pipeline pipeline, CancellationToken cancellation)
    {
        // During shutdown, the grains that this one calls stop first. The next activation resumes from the stored state.
        if (IsStopping)
        {
            return;
        }

        try
        {
            // Send the stored notices first, so that delivery works even if the coordinator is down. A request in flight may finish during
            // shutdown.
            _state ??= await Load();
            await Deliver(_state, pipeline.Outbox, cancellation);

            using var stopping = CancellationTokenSource.CreateLinkedTokenSource(cancellation, lifetime.ApplicationStopping);
            await QueueNotices(_state, pipeline, stopping.Token);
            pipeline.Log.Succeeded();
            _error = null;
        }
        catch (Exception e)
        {
            // The state in memory may have unsaved changes, or another activation may have stored a newer one. Reload it on the next tick.
            _state = null;
            if (IsStopping || cancellation.IsCancellationRequested)
            {
                return;
            }

            pipeline.Log.Failed(e);
            _error = e.Message;
            await Task.Delay(PauseAfterFailure, time, CancellationToken.None);
        }
    }

    private async Task Deliver(ReceiverState state, Outbox outbox, CancellationToken cancellation)
    {
        for (var sent = 0; sent < MaxSentPerTick && !IsStopping && await outbox.SendNext(state, cancellation); sent++)
        {
            await Store(state);
        }

        if (await outbox.Repeat(state, cancellation))
        {
            await Store(state);
        }

        _health = new ReceiverHealth(
            state.Revision, state.Open().Length, state.Waiting.Count, state.GivenUp, state.LastDelivery, outbox.Error);
    }

    private async Task QueueNotices(ReceiverState state, Pipeline pipeline, CancellationToken cancellation)
    {
        var waitingBefore = state.Waiting.Count;
        var (updates, revision) = await UpdatesAfter(state.Revision, cancellation);
        cancellation.ThrowIfCancellationRequested();
        var clock = await Clock.Read();
        WarnOfRules(pipeline.Receiver, clock.Sources);
        await pipeline.Incidents.Apply(state, updates, await notebook.Mutes(cancellation), clock.Sources, clock.Clock, Now);
        pipeline.Incidents.QueueNotices(state, Now);
        state.Revision = revision;
        if (pipeline.Receiver.Feed || state.Silence is not null)
        {
            pipeline.Feed.QueueNotices(state, clock.Clock, clock.LastReceived, Now);
        }

        var hasChanged = updates.Count > 0 || state.Waiting.Count > waitingBefore;
        if (state.Waiting.Count > MaxWaiting)
        {
            pipeline.Outbox.GiveUp(state, state.Waiting.Count - MaxWaiting);
        }

        if (hasChanged)
        {
            await Store(state);
        }
    }

    /// <summary>Reads pages until it reaches the coordinator's latest revision, so that no revision is split.</summary>
    private async Task<(List<IncidentUpdate> Updates, long Revision)> UpdatesAfter(long revision, CancellationToken cancellation)
    {
        var coordinator = GrainFactory.GetGrain<ICoordinatorGrain>(0);
        List<IncidentUpdate> updates = [];
        for (var more = true; more;)
        {
            cancellation.ThrowIfCancellationRequested();
            var page = await coordinator.GetUpdates(revision).WaitAsync(cancellation);
            updates.AddRange(page.Updates);
            (revision, more) = (page.Revision, page.Updates.Count >= IncidentLedger.PageSize);
        }

        // If an incident changed again between two pages, keep only its latest update.
        return ([.. updates.AsEnumerable().Reverse().DistinctBy(update => update.Id).Reverse()], revision);
    }

    private async Task<ReceiverState> Load()
    {
        (var reader, _etag) = await documents.Read(DocumentName);
        var state = reader is null ? new ReceiverState { EveryKindSince = DateTime.MinValue } : ReceiverState.Parse(reader.Text());
        if (state.EveryKindSince is null)
        {
            state.EveryKindSince = (await Clock.Read()).Clock ?? DateTime.MinValue;
            await Store(state);
        }

        return state;
    }

    private async Task Store(ReceiverState state) =>
        _etag = await documents.Write(DocumentName, Document.Pack(writer => writer.Text(state.ToJson())), _etag);

    private sealed record Pipeline(Receiver Receiver, IncidentAlerter Incidents, FeedAlerter Feed, Outbox Outbox, RetryLog Log);
}
