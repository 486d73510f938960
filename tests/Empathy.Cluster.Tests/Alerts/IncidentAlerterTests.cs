using Empathy.Formats;

namespace Empathy.Cluster.Tests.Alerts;

/// <summary>
/// Histories of incidents that are hard to provoke through traceroutes. The state is stored and read back after every step.
/// </summary>
public sealed class IncidentAlerterTests : IIncidentLookup
{
    private readonly Dictionary<string, Incident> _incidents = [];
    private readonly List<MuteDocument> _mutes = [];
    private ReceiverState _state = new();
    private AlertRule _rule = new();
    private DateTime _now = new(2024, 3, 1, 12, 0, 0, DateTimeKind.Utc);
    private TimeSpan _feedBehind;
    private long _revision;
    private int _sourcesOfServer = 12;

    [Fact]
    public async Task An_update_that_is_seen_twice_and_a_new_id_say_nothing()
    {
        var first = Is("a");
        Assert.Equal("a opened", await Step(first));
        Assert.Equal("", await Step(first));
        Assert.Equal("", await Step(Is("b", first: "a"), Gone("a", successor: "b")));
        Assert.Equal("a restored", await Step(IsOver("b"), Is("r", IncidentKind.Recovery, recovers: "b")));
        Assert.Equal("", await Step(IsOver("b"), Is("r", IncidentKind.Recovery, recovers: "b")));
    }

    [Fact]
    public async Task Merged_incidents_open_nothing_new_and_each_is_closed()
    {
        Assert.Equal("a opened, b opened", await Step(Is("a"), Is("b")));
        Assert.Equal("", await Step(Is("c", first: "unannounced"), Gone("a", "c"), Gone("b", "c")));
        Assert.Equal("a restored, b restored", await Step(IsOver("c")));
    }

    [Fact]
    public async Task An_incident_that_was_over_before_it_was_seen_is_told_in_order()
    {
        Is("a");
        _now += TimeSpan.FromMinutes(12.5);
        Assert.Equal("a opened, a restored", await Step(Is("r", IncidentKind.Recovery, recovers: "a"), IsOver("a")));
        Assert.Equal(20 * 60, _state.Alerts.Single().Latest.Duration);
    }

    [Fact]
    public async Task A_partial_recovery_closes_nothing_and_the_end_closes_once()
    {
        await Step(Is("a"));
        Assert.Equal("", await Step(Is("r", IncidentKind.Recovery, recovers: "a")));
        Assert.Equal("", await Step(Gone("r")));
        Assert.Equal("", await After(TimeSpan.FromHours(2)));
        Assert.Equal("a restored", await Step(IsOver("a")));
        Assert.StartsWith("Restored after 2 h 8 min. Outage", _state.Alerts.Single().Latest.Summary);
        Assert.Equal("", await After(TimeSpan.FromHours(1)));
        Assert.Equal("", await Step(IsOver("a"), Is("s", IncidentKind.Recovery, recovers: "a")));
    }

    [Fact]
    public async Task An_alert_opens_again_when_its_end_is_withdrawn_or_its_incident_returns()
    {
        await Step(Is("a"));
        await Step(IsOver("a"));
        Assert.Equal("a opened", await Step(Is("a")));
        Assert.Equal("a withdrawn", await Step(Gone("a")));
        Assert.Equal("a opened", await Step(Is("b", first: "a")));
        Assert.Equal("msg_a_5", _state.Alerts.Single().Latest.Id());
    }

    [Fact]
    public async Task A_reroute_expires_after_a_day_and_an_outage_after_a_week_and_both_are_forgotten()
    {
        await Step(Is("a", IncidentKind.Reroute), Is("b"));
        Assert.Equal("", await After(TimeSpan.FromHours(23)));
        Assert.Equal("a expired", await After(TimeSpan.FromHours(2)));
        Assert.Equal("a restored", await Step(IsOver("a")));
        Assert.Equal("", await After(TimeSpan.FromDays(5)));
        Assert.Equal("b expired", await After(TimeSpan.FromDays(1)));
        Assert.Equal("", await After(TimeSpan.FromDays(12)));
        Assert.Empty(_state.Alerts);
    }

    [Fact]
    public async Task Flapping_settles_and_opens_again_when_it_resumes()
    {
        await Step(Is("a", IncidentKind.Flapping, changes: 3));
        Assert.Equal("a settled", await After(TimeSpan.FromHours(2)));
        Assert.Equal("a opened", await Step(Is("a", IncidentKind.Flapping, changes: 4)));
    }

    [Fact]
    public async Task An_outage_is_open_for_as_long_as_a_pair_is_down_and_measured()
    {
        Is("a");
        Is("b");
        Assert.Equal("a opened, b opened", await Step(Still("a", 12), Still("b", 1)));
        Assert.Equal("", await After(TimeSpan.FromDays(40)));
        Assert.Equal("a restored, b expired", await Step(IsOver("a"), Still("b", 0)));
        Assert.StartsWith("Closed with no end seen, since it is no longer watched. Outage", _state.Alerts[1].Latest.Summary);
    }

    [Fact]
    public async Task An_outage_is_announced_each_time_that_it_comes_again_even_if_it_is_over_by_then()
    {
        await Step(Is("a"));
        await Step(IsOver("a"));
        Assert.Equal("a opened", await Step(ComesAgain("a")));
        Assert.Matches("^Open again. Outage, .*: 2 times, last on 1 Mar at 12:52.$", _state.Alerts.Single().Latest.Summary);
        Assert.Equal("a restored", await Step(IsOver("a")));

        ComesAgain("a");
        Assert.Equal("a opened, a restored", await Step(IsOver("a")));
        Assert.Equal("", await Step(IsOver("a")));
    }

    [Theory]
    [InlineData(0, "a opened")]
    [InlineData(5, "")]
    public async Task A_silence_that_is_found_late_is_announced_unless_the_feed_is_a_replay(int hoursBehind, string told)
    {
        Is("a", IncidentKind.Silence, sources: 1);
        _now += TimeSpan.FromHours(9);
        _feedBehind = TimeSpan.FromHours(hoursBehind);
        Assert.Equal(told, await Step(Still("a", 12)));
    }

    [Theory]
    [InlineData(3, "a opened")]
    [InlineData(48, "")]
    public async Task An_outage_that_took_long_to_prove_is_announced_but_one_from_days_ago_is_not(int hours, string told)
    {
        Is("a");
        _now += TimeSpan.FromHours(hours);
        Assert.Equal(told, await Step(Still("a", 12)));
    }

    [Fact]
    public async Task A_silence_that_becomes_its_outage_keeps_its_one_alert()
    {
        Assert.Equal("a opened", await Step(Is("a", IncidentKind.Silence, sources: 1)));
        Assert.EndsWith(": The source s0 stopped reporting on 12 pairs, while other sources went on.", _state.Alerts.Single().Latest.Summary);
        Assert.Equal("", await After(TimeSpan.FromDays(2)));
        Assert.Equal("", await Step(Is("b", first: "a", sources: 1), Gone("a", "b")));
        Assert.Equal("a restored", await Step(IsOver("b")));
        Assert.Contains(". Outage, ", _state.Alerts.Single().Latest.Summary);
    }

    [Fact]
    public async Task An_alert_follows_a_successor_that_has_no_update_of_its_own()
    {
        await Step(Is("a", IncidentKind.Silence, sources: 1));
        Is("b");
        IsOver("b");
        Assert.Equal("a restored", await Step(Gone("a", "b")));
    }

    [Theory]
    [InlineData(15, 110, "a opened")]
    [InlineData(15, 130, "")]
    [InlineData(180, 600, "a opened")]
    [InlineData(180, 800, "")]
    public async Task What_counts_as_history_follows_how_often_pairs_are_measured(int roundMinutes, int ageMinutes, string expected)
    {
        var update = Is("a", roundMinutes: roundMinutes);
        _now += TimeSpan.FromMinutes(ageMinutes);
        Assert.Equal(expected, await Step(update));
    }

    [Fact]
    public async Task A_local_change_of_path_needs_a_rule_that_asks_for_it_and_local_harm_does_not()
    {
        Assert.Equal("c opened", await Step(Is("a", IncidentKind.Reroute, sources: 1), Is("c", sources: 1)));
        _rule = new AlertRule { Local = true };
        Assert.Equal("b opened", await Step(Is("b", IncidentKind.Reroute, sources: 1)));
        _rule = new AlertRule { Local = false };
        Assert.Equal("", await Step(Is("d", sources: 1)));
    }

    [Theory]
    [InlineData(1, 1, null, "a opened")]
    [InlineData(2, 1, null, "a opened")]
    [InlineData(3, 1, null, "")]
    [InlineData(3, 3, null, "a opened")]
    [InlineData(2, 1, false, "")]
    public async Task With_at_most_two_sources_the_default_rule_passes_local_incidents(int sources, int seenBy, bool? local, string told)
    {
        (_sourcesOfServer, _rule) = (sources, new AlertRule { Local = local });
        Assert.Equal(told, await Step(Is("a", IncidentKind.Reroute, sources: seenBy)));
    }

    [Fact]
    public async Task A_rule_can_ask_for_a_severity_which_an_incident_may_reach_later()
    {
        _rule = new AlertRule { Severities = [Severity.Major] };
        Is("a", IncidentKind.Reroute);
        Assert.Equal("", await Step(Update(_incidents["a"] with { Severity = Severity.Harmless })));
        Assert.Equal("a opened", await Step(Update(_incidents["a"] with { Severity = Severity.Major })));
        Assert.StartsWith("Major reroute, ", _state.Alerts.Single().Latest.Summary);
        Assert.Equal("major", _state.Alerts.Single().Latest.Severity());
    }

    [Fact]
    public async Task Only_a_rule_without_kinds_leaves_out_the_slowdowns_from_before_an_upgrade()
    {
        _state.EveryKindSince = _now;
        Assert.Equal("b opened", await Step(Is("a", IncidentKind.Slowdown), Is("b")));

        _rule = new AlertRule { Kinds = [IncidentKind.Slowdown] };
        Assert.Equal("a opened", await Step(Is("a", IncidentKind.Slowdown)));
    }

    [Fact]
    public async Task A_slowdown_says_only_once_that_it_recurs()
    {
        Is("a", IncidentKind.Slowdown);
        var first = _incidents["a"];
        List<string> told = [];
        List<string> summaries = [];

        foreach (var day in Enumerable.Range(1, 12))
        {
            told.Add(await Step(Update(day == 1 ? first : MadeUp.Daily(first, day))));
            summaries.Add(_state.Alerts.Single().Latest.Summary);
            told.Add(await After(TimeSpan.FromHours(3)));
            told.Add(await Step(IsOver("a")));
            told.Add(await After(TimeSpan.FromHours(21)));
        }

        Assert.Equal(["a opened", "a restored", "a opened", "a restored"], told.Where(notices => notices != ""));
        Assert.Matches("^It recurs, .*: every day at about 12:00, 2 times.$", summaries[1]);
    }

    [Fact]
    public async Task An_alert_that_the_first_release_closed_stays_closed_until_its_recovery_is_withdrawn()
    {
        await Step(Is("a"));
        _state.Alerts.Single().RecoveryId = "r";
        Assert.Equal("a restored", await Step());
        Assert.Equal("", await Step(Is("a"), Is("s", IncidentKind.Recovery, recovers: "a"), Gone("r", "s")));
        Assert.Equal("a opened", await Step(Gone("s")));
    }

    [Fact]
    public async Task A_state_of_format_version_1_is_read()
    {
        _state = ReceiverState.Parse(File.ReadAllText(Path.Combine(TestData.Repository, "tests/Empathy.Cluster.Tests/Alerts/book-1.json")));
        Assert.Equal((7, "msg_a_1"), (_state.Revision, _state.Waiting.Single().Id()));

        // An incident that the first release stored as undone is over with no update of its own.
        Is("b");
        IsOver("b");
        Assert.Equal("a opened, a restored", await Step(Is("r", IncidentKind.Recovery, recovers: "b")));
        Assert.Throws<StoreException>(() => ReceiverState.Parse("""{"version":2}"""));
    }

    [Fact]
    public async Task A_mute_holds_an_alert_back_until_it_ends_also_when_another_extends_it()
    {
        Mute(hours: 1);
        Assert.Equal("b opened", await Step(Is("a", sources: 1), Is("b")));
        Assert.Equal("", await Step(Is("c", first: "a", sources: 1), Gone("a", "c")));
        Mute(hours: 3);
        Assert.Equal("", await After(TimeSpan.FromHours(2)));
        Assert.Equal("a opened", await After(TimeSpan.FromHours(1)));
        Assert.Equal("a restored", await Step(IsOver("c")));
    }

    [Fact]
    public async Task What_ends_or_is_withdrawn_under_a_mute_is_never_announced()
    {
        Mute(hours: 1);
        Assert.Equal("", await Step(Is("a", sources: 1), Is("b", sources: 1)));
        Assert.Equal("", await Step(IsOver("a"), Gone("b")));

        // This one is found only after the mute has ended.
        Is("c", sources: 1);
        var late = IsOver("c");
        Assert.Equal("", await After(TimeSpan.FromMinutes(61)));
        Assert.Equal("", await Step(late));
        _mutes.Clear();
        Assert.Equal("", await After(TimeSpan.FromHours(1)));
    }

    [Fact]
    public async Task A_mute_lets_an_open_alert_close_and_one_that_outgrows_it_open()
    {
        _rule = new AlertRule { Local = true };
        Assert.Equal("a opened", await Step(Is("a", sources: 1)));
        Mute(hours: 1);
        Assert.Equal("a restored", await Step(IsOver("a"), Is("b", sources: 1)));
        Assert.Equal("", await Step(Is("a", sources: 1)));
        Assert.Equal("b opened", await Step(Is("c", first: "b"), Gone("b", "c")));
        Assert.Equal("a opened", await After(TimeSpan.FromHours(1)));
    }

    Task<Incident?> IIncidentLookup.Find(string id) => Task.FromResult(_incidents.GetValueOrDefault(id));

    IncidentDocument IIncidentLookup.DocumentOf(ReportSummary summary) =>
        IncidentDocument.From(_incidents[summary.Id], ReportDetail.Summary);

    private IncidentUpdate Is(
        string id, IncidentKind kind = IncidentKind.Outage, string? first = null, string? recovers = null, int changes = 1,
            int sources = 12, int roundMinutes = 15)
    {
        var window = new Window(_now.AddMinutes(-roundMinutes), _now);
        var incident = new Incident
        {
            Id = id,
            Window = window,
            Type = EventType.Down,
            Addresses = [],
            Transitions = [.. Enumerable.Range(0, 12)
                .Select(i => new Transition(new Pair($"s{i % sources}", $"d{i}"), window, TracePath.Empty, TracePath.Empty, [], []))],
            Kind = kind,
            State = IncidentState.Provisional,
            Severity = Severity.Major,
            Suspects = [],
            Events = [],
            Recovers = recovers,
            Duration = recovers is null ? null : TimeSpan.FromMinutes(20),
            Changes = changes,
        };
        return Update(incident, first);
    }

    /// <summary>From now on, for what is local to the first source.</summary>
    private void Mute(int hours)
    {
        _rule = new AlertRule { Local = true };
        _mutes.Add(new MuteDocument($"m{_mutes.Count}", _now, _now.AddHours(hours), "works") { Source = "s0" });
    }

    private IncidentUpdate IsOver(string id) => Update(_incidents[id].With(new Standing(_now, null)));

    private IncidentUpdate Still(string id, int affected) => Update(_incidents[id].With(new Standing(null, affected)));

    /// <summary>An hour later.</summary>
    private IncidentUpdate ComesAgain(string id)
    {
        _now += TimeSpan.FromHours(1);
        _incidents[id] = _incidents[id] with { Changes = _incidents[id].Changes + 1, LastBegan = new Window(_now.AddMinutes(-15), _now) };
        return Still(id, 12);
    }

    private IncidentUpdate Update(Incident incident, string? first = null)
    {
        _incidents[incident.Id] = incident;
        return new IncidentUpdate(++_revision, incident.Id, first ?? incident.Id, ReportSummary.Of(incident, incident.State), null);
    }

    private IncidentUpdate Gone(string id, string? successor = null)
    {
        _incidents.Remove(id);
        return new IncidentUpdate(++_revision, id, id, null, successor);
    }

    private Task<string> After(TimeSpan time)
    {
        _now += time;
        return Step();
    }

    private async Task<string> Step(params IncidentUpdate[] updates)
    {
        var watch = new IncidentAlerter(new AlertSettings(), _rule.Compile(ReportSearch.PrefixOrName), TimeSpan.FromHours(24), this, null);
        await watch.Apply(_state, updates, new MuteSet(_mutes, ReportSearch.PrefixOrName), _sourcesOfServer, _now - _feedBehind, _now);
        watch.QueueNotices(_state, _now);
        _state = ReceiverState.Parse(_state.ToJson());
        var told = string.Join(", ", _state.Waiting.Select(notice => $"{notice.Alert} {notice.Type()["incident.".Length..]}"));
        _state.Waiting.Clear();
        return told;
    }
}
