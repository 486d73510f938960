namespace Empathy.Tests.Method;

public class RobustMethodTests
{
    [Theory]
    [InlineData(10, 0)]
    [InlineData(11, 1)]
    public void A_calm_address_needs_only_the_threshold_even_in_two_rounds(int pairs, int incidents) =>
        Assert.Equal(incidents, Mesh.Of(pairs, 2, (_, round) => round == 0 ? "a b d" : "a c d").Analyze().Incidents.Count);

    [Fact]
    public void A_detour_and_its_end_are_a_reroute_and_a_linked_recovery()
    {
        var incidents = Mesh.Of(12, 12, (_, round) => round is >= 4 and < 8 ? "a x y d" : "a b d")
            .Select(t => t with { Rtt = t.Path.Length * 10 }).Analyze().Incidents;

        Assert.Equal([(IncidentKind.Reroute, 30f, 40f), (IncidentKind.Recovery, 40f, 30f)],
            incidents.Select(i => (i.Kind, i.RttBefore!.Value, i.RttAfter!.Value)));
        Assert.Equal(new Suspect(Address.Parse("b"), SuspectRole.Left, 12, 0, 0), incidents[0].Suspects[0]);
        Assert.Equal(new Suspect(Address.Parse("b"), SuspectRole.Joined, 0, 12, 0), incidents[1].Suspects[0]);
        Assert.Equal((incidents[0].Id, incidents[0].Over - incidents[0].Window.Middle), (incidents[1].Recovers, incidents[1].Duration));
        Assert.All(incidents, incident => Assert.False(incident.IsLocal));
    }

    [Fact]
    public void A_change_that_lasts_one_round_is_reported_with_its_recovery() => Assert.Equal(
        [IncidentKind.Reroute, IncidentKind.Recovery],
        Mesh.Of(12, 3, (_, round) => round == 1 ? "a c d" : "a b d").Analyze().Incidents.Select(i => i.Kind));

    [Fact]
    public void An_outage_names_the_first_hop_lost_and_the_last_that_answers()
    {
        var incidents = Mesh.Of(
            15, 9, (pair, round) => round is >= 3 and < 6 ? $"e{pair} a * * *" : $"e{pair} a b c d").Analyze().Incidents;

        Assert.Equal(
            [(IncidentKind.Outage, EventType.Down), (IncidentKind.Recovery, EventType.Up)], incidents.Select(i => (i.Kind, i.Type)));
        Assert.Equal([("b", SuspectRole.Left), ("a", SuspectRole.LastAnswering)],
            incidents[0].Suspects.Take(2).Select(s => (s.Address.Text, s.Role)));
        Assert.Equal(incidents[0].Id, incidents[1].Recovers);
    }

    [Fact]
    public void An_outage_has_no_time_after_just_because_a_few_pairs_got_through()
    {
        var outage = Assert.Single(Mesh.Of(15, 2, (pair, round) => round == 0 ? "a b d" : pair < 3 ? "a x d" : "a")
            .Select(t => t with { Rtt = t.Path.Length == 3 ? 20 : null }).Analyze().Incidents);

        Assert.Equal((20, null), (outage.RttBefore, outage.RttAfter));
    }

    [Fact]
    public void An_address_that_others_still_cross_ranks_below_one_that_nobody_does()
    {
        var incident = Assert.Single(
            Mesh.Of(30, 6, (pair, round) => pair >= 15 ? "a busy other d" : round < 3 ? "a busy broken d" : "a x d").Analyze().Incidents);

        Assert.Equal("broken", incident.Addresses[0].Text);
        Assert.Contains(new Suspect(Address.Parse("busy"), SuspectRole.Left, 15, 0, 15), incident.Suspects);
    }

    [Theory]
    [InlineData(15)]
    [InlineData(7)]
    public void The_interfaces_of_one_router_are_one_incident_even_if_each_is_under_the_threshold(int pairsEach)
    {
        var analysis = Mesh.Of(3 * pairsEach, 12, (pair, round) =>
            round < 6 ? $"e{pair % 3} in{pair % 3} out d" : $"e{pair % 3} x{pair % 3} y{pair % 3} d").Analyze();

        Assert.Equal(3 * pairsEach, Assert.Single(analysis.Incidents).Impact);
    }

    [Fact]
    public void Both_directions_of_a_link_are_one_incident_though_neither_passes_the_threshold()
    {
        var analysis = Mesh.Of(
            16, 12, (pair, round) => round < 6 ? $"e{pair % 2} 192.0.2.{1 + (pair % 2)} d" : $"e{pair % 2} x{pair % 2} d").Analyze(Mesh.FixedThreshold);

        Assert.Equal(["192.0.2.1", "192.0.2.2"], Assert.Single(analysis.Incidents).Addresses.Take(2).Select(a => a.Text).Order());
        Assert.Equal(16, Assert.Single(analysis.Events).Impact);
    }

    [Fact]
    public void Two_unrelated_failures_at_one_moment_stay_apart() => Assert.Equal(
        [15, 15],
        Mesh.Of(30, 6, (pair, round) => $"a{pair % 2} {(round < 3 ? "b" : "x")}{pair % 2} c d").Analyze().Incidents.Select(i => i.Impact));

    [Fact]
    public void A_source_that_goes_dark_does_not_swallow_what_others_see_in_that_round()
    {
        var others = Mesh.Of(20, 10, (_, round) => round < 5 ? "e b d" : "e x d");
        var dark = Mesh.Of(30, 10, (pair, round) => round < 5 ? $"home isp {(pair < 6 ? "b" : "c")} t{pair}" : "home", pair =>
            new Pair("dark", $"t{pair}"));

        Assert.Equal(
            [(26, "b"), (30, "isp")], others.Concat(dark).Analyze().Incidents.Select(i => (i.Impact, i.Addresses[0].Text)).Order());
    }

    [Fact]
    public void Convergence_that_takes_two_rounds_is_one_incident() =>
        Assert.Equal(
            40, Assert.Single(Mesh.Of(40, 10, (pair, round) => round < 4 + (pair % 2) ? "a b d" : "a c d").Analyze().Incidents).Impact);

    [Fact]
    public void A_change_hidden_for_a_round_spans_from_the_last_sight_to_the_first()
    {
        var transition = Assert.Single(Mesh.Of(1, 3, (_, round) => $"a {"b*c"[round]} d").Analyze().Transitions);

        Assert.Equal((new Window(RandomTraceroutes.At(0), RandomTraceroutes.At(2 * Mesh.Round)), "b", "c"),
            (transition.Window, transition.Pre.Single().Text, transition.Post.Single().Text));
    }

    [Theory]
    [InlineData("a b c d", "a * * d")]
    [InlineData("a b c e f g h i d", "a * * * * * d")]
    [InlineData("a b c d", "a b b c d")]
    [InlineData("a b|c d", "a c|b d")]
    [InlineData("a b c d", "a b c b d")]
    public void The_same_addresses_or_silence_in_their_place_are_no_change(string one, string other) =>
        Assert.Empty(Mesh.Of(1, 4, (_, round) => round % 2 == 0 ? one : other).Analyze().Transitions);

    [Fact]
    public void Parallel_paths_of_different_length_are_aligned_by_address()
    {
        var transition = Assert.Single(Mesh.Of(1, 2, (_, round) => round == 0 ? "a b m n d" : "a x y m n d").Analyze().Transitions);

        Assert.Equal(("b", "x y"), (string.Join(' ', transition.Pre), string.Join(' ', transition.Post)));
    }

    [Theory]
    [InlineData(2, 24)]
    [InlineData(8, 90)]
    [InlineData(8, 400)]
    public void Load_balancing_and_lost_replies_raise_no_incident(int routers, int pairs)
    {
        var random = new Random(routers * pairs);
        string Answer(string hop) => random.Next(20) == 0 ? "*" : hop;

        var analysis = Mesh.Of(
            pairs, 60, (_, _) => $"{Answer("a")} {Answer($"b{random.Next(routers)}")} {Answer("c")} {Answer("d")}").Analyze();

        Assert.True(analysis.TransitionCount > 20 * pairs);
        Assert.Empty(analysis.Incidents);
    }

    [Fact]
    public void Pairs_that_swap_addresses_are_balanced_even_if_one_half_is_measured_a_moment_later()
    {
        var swap = Mesh.Of(40, 2, (pair, round) => $"a b{(pair + round) % 2} d")
            .Select((t, i) => t with { Time = RandomTraceroutes.At((i / 40 * Mesh.Round) + (i % 2 * 0.02)) });

        Assert.Empty(swap.Analyze().Incidents);
    }

    [Fact]
    public void The_loss_of_one_member_of_a_balanced_group_is_found()
    {
        var random = new Random(1);
        var analysis = Mesh.Of(80, 20, (_, round) => $"a b{random.Next(round < 10 ? 0 : 1, 4)} c d").Analyze();

        Assert.Equal("b0", Assert.Single(analysis.Incidents).Addresses[0].Text);
        Assert.Contains(analysis.Explain(Address.Parse("b1")), moment => moment.Verdict == Verdict.Balanced);
        Assert.Equal(analysis.Incidents[0].Id,
            Assert.Single(analysis.Explain(Address.Parse("b0")), m => m is { Verdict: Verdict.Reported, Pairs: > 10 }).Incident);
    }

    [Fact]
    public void Probes_that_stop_reporting_together_are_one_silence()
    {
        var silence = Assert.Single(Mesh.Of(40, 200, (pair, round) => pair < 20 && round is > 10 and < 150 ? null : "a b d").Analyze().Incidents);

        Assert.Equal((IncidentKind.Silence, 20, 20), (silence.Kind, silence.Impact, silence.Sources));
    }

    [Theory]
    [InlineData(10)]
    [InlineData(9)]
    public void A_source_that_measures_other_targets_or_fewer_is_not_silent(int retired)
    {
        var mesh = Mesh.Of(
            30, 60, (pair, round) => (pair < retired && round >= 30) || (pair is >= 20 && (round < 30 || retired < 10)) ? null : "a b d",
            pair => new Pair(pair is >= 10 and < 20 ? "other" : "one", $"t{pair}"));

        Assert.Empty(mesh.Analyze().Incidents);
    }

    [Theory]
    [InlineData(1, 2)]
    [InlineData(3, 2)]
    [InlineData(12, 4)]
    public void Flapping_is_folded_after_its_first_changes(int roundsPerChange, int reportedAlone)
    {
        var analysis = Mesh.Of(15, 11 * roundsPerChange, (_, round) => round / roundsPerChange % 2 == 0 ? "a b d" : "a c d").Analyze(Mesh.FixedThreshold);

        var flapping = analysis.Incidents[^1];
        Assert.Equal(
            (reportedAlone + 1, IncidentKind.Flapping, 10 - reportedAlone), (analysis.Incidents.Count, flapping.Kind, flapping.Changes));
        Assert.Equal(
            (analysis.Events[reportedAlone].Window.Start, analysis.Events[^1].Window.End), (flapping.Window.Start, flapping.Window.End));
        Assert.Equal(analysis.Events.Select(e => e.Id).Order(), analysis.Incidents.SelectMany(i => i.Events).Order());
    }

    [Fact]
    public void One_source_wandering_over_gateways_is_one_local_flapping_incident()
    {
        var incidents = Mesh.Of(
            15, 40, (pair, round) => $"gw{round / 2} core t{pair}", pair => new Pair("home", $"t{pair}")).Analyze(Mesh.FixedThreshold).Incidents;

        Assert.Equal([IncidentKind.Reroute, IncidentKind.Reroute, IncidentKind.Flapping], incidents.Select(i => i.Kind));
        Assert.All(incidents, incident => Assert.True(incident.IsLocal));
    }

    [Theory]
    [InlineData("192.168.1.{0} a d", PrivateAddresses.Edge, 0)]
    [InlineData("a fe80::{0} d", PrivateAddresses.Edge, 0)]
    [InlineData("10.0.0.{0} a d", PrivateAddresses.Edge, 0)]
    [InlineData("a 10.0.0.{0} d", PrivateAddresses.Edge, 1)]
    [InlineData("a 10.0.0.{0} d", PrivateAddresses.PerSource, 0)]
    [InlineData("192.168.1.{0} a d", PrivateAddresses.Shared, 1)]
    public void Private_addresses_belong_to_their_source_as_the_option_says(
        string path, PrivateAddresses policy, int incidents) => Assert.Equal(
        incidents,
        Mesh.Of(20, 2, (_, round) => path.Replace("{0}", $"{round + 1}", StringComparison.Ordinal))
            .Analyze(new() { PrivateAddresses = policy }).Incidents.Count);

    [Fact]
    public void Aliases_of_one_router_are_no_change()
    {
        var aliases = new AddressSets([new AddressSet([Address.Parse("b"), Address.Parse("c")])]);

        Assert.Empty(Mesh.Of(20, 2, (_, round) => round == 0 ? "a b d" : "a c d").Analyze(new() { Aliases = aliases }).Transitions);
    }
}
