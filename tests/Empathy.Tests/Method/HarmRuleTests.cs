namespace Empathy.Tests.Method;

/// <summary>The rules that docs/method.md gives for who is hurt, each on the smallest mesh that shows it.</summary>
public class HarmRuleTests
{
    [Theory]
    [InlineData(30, 3, 1, true)]
    [InlineData(30, 2, 1, false)]
    [InlineData(12, 4, 1, true)]
    [InlineData(12, 3, 1, false)]
    [InlineData(30, 2, 2, false)]
    [InlineData(30, 2, 3, true)]
    public void The_misses_that_prove_an_outage_depend_on_record_and_company(int history, int misses, int pairs, bool isReported)
    {
        var mesh = Mesh.Of(1100, history + misses + 2, (pair, round) =>
            pair >= pairs ? "x d" : round >= history && round < history + misses ? "a" : "a b d");

        Assert.Equal(isReported ? [(IncidentKind.Outage, pairs)] : [], Harm(mesh).Select(incident => (incident.Kind, incident.Impact)));
    }

    [Theory]
    [InlineData(2, 1)]
    [InlineData(6, 2)]
    public void A_bounce_joins_its_outage_and_a_second_lasting_outage_does_not(int misses, int incidents)
    {
        bool IsDown(int round) => (round >= 40 && round < 40 + misses) || (round >= 60 && round < 60 + misses);

        var outages = Harm(Mesh.Of(4, 80, (_, round) => IsDown(round) ? "a" : "a b d"));

        Assert.Equal((incidents, 2), (outages.Length, outages.Sum(outage => outage.Changes)));
        Assert.Equal(incidents - 1, outages[^1].Repeats);
    }

    [Fact]
    public void A_relapse_of_one_pair_does_not_reopen_the_outage_of_many()
    {
        var mesh = Mesh.Of(40, 70, (pair, round) => round is >= 40 and < 46 || (pair == 0 && round is 49 or 50) ? "a" : "a b d");

        var outage = Assert.Single(Harm(mesh));

        Assert.Equal(1, outage.Changes);
        Assert.InRange(outage.Over!.Value, RandomTraceroutes.At(46 * Mesh.Round), RandomTraceroutes.At(47 * Mesh.Round));
    }

    [Fact]
    public void A_failure_that_reroutes_most_pairs_and_cuts_some_off_is_their_outage()
    {
        var mesh = Mesh.Of(12, 60, (pair, round) => round is < 40 or >= 50 ? "a b d" : pair < 2 ? "a" : "a c d");

        var incidents = mesh.Analyze().Incidents;

        Assert.Equal([(IncidentKind.Outage, 2), (IncidentKind.Recovery, 12)], incidents.Select(incident => (incident.Kind, incident.Impact)));
        Assert.Equal(incidents[0].Id, incidents[1].Recovers);
    }

    [Fact]
    public void A_target_that_answers_only_now_and_then_has_no_outage() =>
        Assert.Empty(Harm(Mesh.Of(3, 120, (pair, round) => round % 40 == 1 ? "a b z d" : $"a b c{(round + pair) % 7}")));

    [Fact]
    public void A_silence_does_not_wait_for_a_few_pairs_that_are_measured_seldom()
    {
        string? PathOf(int pair, int round) => (pair < 2 && round % 16 != 0) || (pair < 10 && round is > 96 and < 110) ? null : "a b d";

        var silence = Assert.Single(Harm(Mesh.Of(20, 130, PathOf, pair => new Pair(pair < 10 ? "quiet" : "other", $"t{pair}"))));

        Assert.Equal((IncidentKind.Silence, "quiet", 8), (silence.Kind, silence.Addresses[0].Text, silence.Impact));
    }

    private static Incident[] Harm(IEnumerable<Traceroute> mesh) => [.. mesh.Analyze().Incidents.Where(incident => incident.Kind.IsHarm())];
}
