using System.Text.Json;
using Empathy.Web;

namespace Empathy.Server;

/// <summary>What <see cref="IncidentAlerter"/> asks about incidents.</summary>
internal interface IIncidentLookup
{
    /// <summary>The incident with its pairs, or null if it is gone.</summary>
    Task<Incident?> Find(string id);

    IncidentDocument DocumentOf(ReportSummary summary);
}

/// <summary>
/// Turns incident updates into notices. An update only changes the stored facts of an alert. A notice is queued when those facts imply a
/// different state from the one last sent. So a revised incident or a repeated update causes no duplicate notice.
/// </summary>
internal sealed class IncidentAlerter(AlertSettings settings, RuleTest passesRules, TimeSpan maxGap, IIncidentLookup lookup, AsnTable? asn)
{
    /// <summary>The analysis can need this many measuring intervals after a change to confirm it.</summary>
    private const int IntervalsToDetect = Robust.RoundsAhead + 1;

    /// <summary>The harm of a flaky pair can take this many to prove. It is allowed for only while the harm lasts.</summary>
    private const int IntervalsToProveHarm = 12;

    private const int MaxClosedAlerts = 2000;

    private readonly MuteWatch _muteWatch = new(lookup);

    /// <summary>When the store's latest reanalysis began.</summary>
    public DateTime ReanalyzedAt { get; init; }

    /// <summary>Applies updates in revision order. The updates of one revision must not be split across calls.</summary>
    public async Task Apply(
        ReceiverState state, IReadOnlyList<IncidentUpdate> updates, MuteSet mutes, int sourcesOfServer, DateTime? clock, DateTime now)
    {
        // Apply replacements first, so that an incident that absorbed an announced one is not mistaken for a new incident.
        foreach (var (_, id, _, _, successor) in updates.Where(update => update.Incident is null))
        {
            foreach (var alert in state.Alerts)
            {
                Redirect(alert, id, successor);
            }
        }

        foreach (var update in updates.Where(update => update.Incident is not null).Concat(await UnchangedSuccessors(state, updates)))
        {
            var isWanted = passesRules(update.Incident!, sourcesOfServer, state.EveryKindSince);
            await Observe(state, update, isWanted, clock, now);
        }

        await _muteWatch.Update(state.Alerts.FindAll(alert => WaitsToOpen(alert, now)), updates, mutes, now);
    }

    /// <summary>Adds a notice for each alert whose state has changed, and forgets the old closed ones.</summary>
    public void QueueNotices(ReceiverState state, DateTime now)
    {
        foreach (var alert in state.Alerts)
        {
            var next = StateOf(alert, now);
            if (IsHeldBack(alert, next, now))
            {
                continue;
            }

            var cameAndWent = alert.HasComeAgain && next == AlertState.Restored && !(alert.MutedUntil > now);
            if (cameAndWent || (alert.Latest.State == AlertState.New && next != AlertState.Opened))
            {
                QueueNotice(state, alert, AlertState.Opened, now);
            }

            alert.HasComeAgain = false;
            if (NeedsNotice(alert.Latest.State, next) && !IsHistory(alert) && !IsKnownToRecur(alert))
            {
                QueueNotice(state, alert, next, now);
            }
        }

        var closed = state.Alerts.Where(alert => alert.Latest.State != AlertState.Opened).OrderByDescending(LastActive);
        var retention = Robust.Memory + (maxGap * IntervalsToDetect);
        var old = closed.Where((alert, rank) => rank >= MaxClosedAlerts || now - LastActive(alert) > retention).ToHashSet();
        state.Alerts.RemoveAll(old.Contains);
    }

    /// <summary>A closed alert gets another notice only if it reopens, or if it had expired and its end is then seen.</summary>
    private static bool NeedsNotice(AlertState previous, AlertState next) => (previous, next) switch
    {
        _ when previous == next => false,
        (AlertState.New or AlertState.Opened, _) => true,
        (_, AlertState.Opened) => true,
        (AlertState.Expired, AlertState.Restored) => true,
        _ => false,
    };

    /// <summary>A mute only stops an alert from opening. An alert that was open before the mute is closed as usual.</summary>
    private static bool IsHeldBack(IncidentAlert alert, AlertState next, DateTime now) => next == AlertState.Opened
        ? alert.MutedUntil > now
        : alert is { WasMuted: true, Latest.State: AlertState.New };

    /// <summary>Points an alert at the successor of an incident that is gone. A withdrawn incident has none.</summary>
    private static void Redirect(IncidentAlert alert, string id, string? successor)
    {
        if (alert.RecoveryId == id)
        {
            alert.RecoveryId = successor;
        }

        if (alert.IncidentId == id)
        {
            alert.IncidentId = successor ?? id;
            alert.IsGone = successor is null;
        }
    }

    /// <summary>True for the kinds whose alerts stay open for as long as the incident is, whatever <see cref="AlertSettings.ExpireAfter"/> says.</summary>
    private static bool IsCutOff(IncidentKind kind) => kind is IncidentKind.Outage or IncidentKind.Silence;

    /// <summary>
    /// When the incident was last news. A silence is found only once it is longer than its source's usual gaps, so it is as new as the
    /// traceroutes for as long as it lasts.
    /// </summary>
    private static DateTime LastNews(Incident incident, DateTime? clock) =>
        incident is { Kind: IncidentKind.Silence, StillAffected: > 0 } && clock is { } reached ? reached : incident.Extent().End;

    /// <summary>How long the analysis can need to find the incident.</summary>
    private static TimeSpan TimeToDetect(Incident whole) =>
        MeasuringInterval(whole) * (whole.Kind.IsHarm() && whole.StillAffected > 0 ? IntervalsToProveHarm : IntervalsToDetect);

    /// <summary>The usual time between two traceroutes of the incident's pairs.</summary>
    private static TimeSpan MeasuringInterval(Incident whole) =>
        whole.Transitions.Select(t => t.Window.Duration).Order().ElementAt(whole.Impact / 2);

    private static DateTime LastActive(IncidentAlert alert) => Sequences.Max(alert.Latest.Time, alert.End);

    /// <summary>True for a closed alert whose receiver has been told that it recurs, once it has come again after that.</summary>
    private static bool IsKnownToRecur(IncidentAlert alert) =>
        alert.Occurrences > alert.RecurrenceToldAt && alert.Latest.State is not (AlertState.Opened or AlertState.Expired);

    private static void NoteEnd(IncidentAlert alert, IncidentDocument incident)
    {
        alert.IsOver = incident.Lasted is not null;
        if (incident.Lasted is { } lasted)
        {
            alert.Duration = (long)lasted.TotalSeconds;
            alert.RecoveryId = null;
        }
    }

    private static void QueueNotice(ReceiverState state, IncidentAlert alert, AlertState next, DateTime now)
    {
        var tellsRecurrence = next == AlertState.Opened && alert.Occurrences is not null && alert.RecurrenceToldAt is null;
        if (tellsRecurrence)
        {
            alert.RecurrenceToldAt = alert.Occurrences;
        }

        var outcome = next switch
        {
            AlertState.Restored => $"Restored after {Wording.Duration(TimeSpan.FromSeconds(alert.Duration ?? 0))}. ",
            AlertState.Withdrawn => "Withdrawn, since later traceroutes did not bear it out. ",
            AlertState.Settled => "The flapping has stopped. ",
            AlertState.Expired when alert.StillAffected == 0 => "Closed with no end seen, since it is no longer watched. ",
            AlertState.Expired => "Closed with no recovery seen. ",
            _ when tellsRecurrence => "It recurs, and later returns will not be announced. ",
            _ when alert.Latest.State != AlertState.New => "Open again. ",
            _ => alert.WasMuted ? "Still open after its mute. " : "",
        };
        alert.Latest = alert.Latest with
        {
            Number = alert.Latest.Number + 1,
            State = next,
            OpenedAt = next == AlertState.Opened ? now : alert.Latest.OpenedAt,
            Time = now,
            Summary = outcome + alert.Description,
            Duration = next == AlertState.Restored ? alert.Duration : null,
        };
        state.Waiting.Add(alert.Latest);
    }

    /// <summary>
    /// A reanalysis with different options can remove the end that closed an alert. That must not reopen the alert, unless the incident has
    /// continued since.
    /// </summary>
    private bool IsHistory(IncidentAlert alert)
    {
        var wasOver = alert.Latest.State is AlertState.Restored or AlertState.Withdrawn or AlertState.Settled;
        return wasOver && alert.Latest.Time < ReanalyzedAt && alert.End <= alert.Latest.Time;
    }

    private bool WaitsToOpen(IncidentAlert alert, DateTime now) =>
        alert is { Latest.State: AlertState.New, WasMuted: false } or { HasComeAgain: true }
        || (alert.Latest.State != AlertState.Opened && StateOf(alert, now) == AlertState.Opened);

    private AlertState StateOf(IncidentAlert alert, DateTime now) => alert switch
    {
        { RecoveryId: not null } or { IsOver: true } => AlertState.Restored,
        { IsGone: true } or { Kind: IncidentKind.Recovery } => AlertState.Withdrawn,
        { CalmAt: { } calm } when calm <= now => AlertState.Settled,
        { StillAffected: 0 } => AlertState.Expired,
        _ when IsCutOff(alert.Kind) && Openness.IsOpen(new Standing(null, alert.StillAffected), alert.End, alert.Kind, Severity.Major, now) =>
            AlertState.Opened,
        _ => now - Sequences.Max(alert.Latest.OpenedAt, alert.End) > settings.ExpireAfter ? AlertState.Expired : AlertState.Opened,
    };

    /// <summary>An announced incident can be replaced by one that is not updated with it, as a silence is by an outage that was known.</summary>
    private async Task<List<IncidentUpdate>> UnchangedSuccessors(ReceiverState state, IReadOnlyList<IncidentUpdate> updates)
    {
        var unchanged = state.Alerts.Select(alert => alert.IncidentId).Except(updates.Select(update => update.Id)).ToHashSet();
        List<IncidentUpdate> successors = [];
        foreach (var gone in updates.Where(update => update.Successor is { } id && unchanged.Remove(id)))
        {
            if (await lookup.Find(gone.Successor!) is { } successor)
            {
                successors.Add(new IncidentUpdate(gone.Revision, gone.Successor!, gone.FirstId, ReportSummary.Of(successor, successor.State), null));
            }
        }

        return successors;
    }

    private async Task Observe(ReceiverState state, IncidentUpdate update, bool isWanted, DateTime? clock, DateTime now)
    {
        var summary = update.Incident!;
        var incident = (Incident)summary.Head;
        await ObserveRecovery(state, summary);

        var alerts = state.Alerts.FindAll(
            alert => alert.IncidentId == update.Id || (alert.IsGone && alert.Latest.Alert == update.FirstId));
        var age = now - LastNews(incident, clock);
        if (alerts.Count == 0 && !(isWanted && age <= settings.MaxAge + (maxGap * IntervalsToDetect)))
        {
            return;
        }

        var whole = await lookup.Find(update.Id);
        if (alerts.Count == 0)
        {
            // If the incident has already been replaced, a later update will bring its successor.
            if (whole is null || age > settings.MaxAge + TimeToDetect(whole))
            {
                return;
            }

            var isKeyTaken = state.Alerts.Exists(alert => alert.Latest.Alert == update.FirstId);
            var key = isKeyTaken ? $"{update.Id}r{update.Revision}" : update.FirstId;
            var unsent = new Notice(key, 0, ReportJson.Name(incident.Kind), AlertState.New, now, now, "");
            alerts.Add(new IncidentAlert { IncidentId = update.Id, Latest = unsent });
            state.Alerts.AddRange(alerts);
        }

        var document = lookup.DocumentOf(summary);
        var isNews = whole is not null && age <= settings.MaxAge + TimeToDetect(whole);
        foreach (var alert in alerts)
        {
            var isSinceRestored = alert.Latest.State == AlertState.Restored && incident.LastBegan?.Start >= alert.End;
            alert.HasComeAgain = isNews && isSinceRestored && (alert.Kind, incident.Kind) is (IncidentKind.Outage, IncidentKind.Outage);
            Describe(alert, document, whole);
            NoteEnd(alert, document);
        }
    }

    /// <summary>
    /// An incident that release 0.1.0 stored can end without an update of its own, so a recovery triggers a check of the incidents that it
    /// undoes.
    /// </summary>
    private async Task ObserveRecovery(ReceiverState state, ReportSummary recovery)
    {
        foreach (var alert in state.Alerts.FindAll(alert => !alert.IsOver && ((Incident)recovery.Head).Undoes(alert.IncidentId)))
        {
            if (await lookup.Find(alert.IncidentId) is { Over: not null } undone)
            {
                NoteEnd(alert, IncidentDocument.From(undone, ReportDetail.Summary));
            }
        }
    }

    private void Describe(IncidentAlert alert, IncidentDocument incident, Incident? whole)
    {
        var contact = incident.WhomToCall is { } host ? Wording.Visible($" Contact for {host.Name}: {host.Contact}") : "";
        var side = IncidentWords.Side(incident) is { } near ? $" Probably {near}." : "";
        (alert.IncidentId, alert.IsGone, alert.Kind) = (incident.Id, false, incident.Kind);
        alert.End = incident.LastBegan?.End ?? incident.End;
        alert.Occurrences = incident.Kind.IsDegradation() ? incident.Changes : null;
        alert.StillAffected = incident.StillAffected;
        alert.CalmAt = incident is { Kind: IncidentKind.Flapping, Changes: not null }
            ? incident.End + Sequences.Max(Robust.FastFlap, whole is null ? default : MeasuringInterval(whole) * IntervalsToDetect)
            : null;
        alert.Description =
            $"{Wording.Headline(incident)}, {Wording.Span(incident.Start, incident.End)}: {new Sentence(incident, asn)}{side}{contact}";
        alert.Latest = alert.Latest with
        {
            Summary = alert.Description,
            Link = settings.PublicUrl is { } root ? new Uri(root, $"incidents/{incident.Id}") : null,
            Incident = JsonSerializer.SerializeToElement(incident, ReportJson.Default.IncidentDocument),
        };
    }
}
