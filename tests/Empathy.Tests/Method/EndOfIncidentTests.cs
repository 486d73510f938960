namespace Empathy.Tests.Method;

public class EndOfIncidentTests
{
    [Fact]
    public void An_outage_is_over_when_the_last_of_its_pairs_is_back()
    {
        var mesh = Mesh.Of(16, 60, (pair, round) => round >= 10 && round < 15 + (2 * pair) ? "a" : "a b d");

        var outage = Assert.Single(mesh.Analyze().Incidents);

        Assert.Equal(IncidentKind.Outage, outage.Kind);
        Assert.InRange(outage.Over!.Value, RandomTraceroutes.At(45 * Mesh.Round), RandomTraceroutes.At(46 * Mesh.Round));
    }

    [Fact]
    public void An_outage_is_not_over_while_most_of_its_pairs_are_still_cut_off()
    {
        var incidents = Mesh.Of(30, 30, (pair, round) => round >= 10 && (round < 20 || pair >= 12) ? "a" : "a b d").Analyze().Incidents;

        Assert.Equal([(IncidentKind.Outage, null), (IncidentKind.Recovery, null)], incidents.Select(i => (i.Kind, i.Over)));
    }

    [Fact]
    public void An_outage_that_keeps_coming_back_is_one_outage_that_ends_with_the_last()
    {
        var incidents = Mesh.Of(12, 30, (_, round) => round is 10 or 12 or 14 or 16 ? "a" : "a b d").Analyze().Incidents;

        var outage = Assert.Single(incidents, incident => incident.Kind != IncidentKind.Recovery);
        Assert.Equal((IncidentKind.Outage, 4), (outage.Kind, outage.Changes));
        Assert.InRange(outage.Over!.Value, RandomTraceroutes.At(17 * Mesh.Round), RandomTraceroutes.At(18 * Mesh.Round));
    }

    [Fact]
    public void One_recovery_closes_all_the_outages_that_it_undoes()
    {
        var mesh = Mesh.Of(30, 40, (pair, round) => round >= (pair < 15 ? 10 : 20) && round < 30 ? $"a{pair}" : $"a{pair} b{pair / 15} c d");

        var incidents = mesh.Analyze().Incidents;

        var recovery = Assert.Single(incidents, incident => incident.Kind == IncidentKind.Recovery);
        Assert.Equal([incidents[1].Id, incidents[0].Id], recovery.AlsoRecovers.Prepend(recovery.Recovers));
    }

    [Fact]
    public void A_return_is_a_recovery_although_the_main_address_stays_hidden()
    {
        string PathOf(int pair, int round) => round switch
        {
            < 10 => $"a main branch{pair % 5} d",
            < 15 => $"a detour1 detour2 detour3 d",
            _ => $"a * branch{pair % 5} d",
        };

        var incidents = Mesh.Of(40, 25, PathOf).Analyze().Incidents;

        Assert.Equal([IncidentKind.Reroute, IncidentKind.Recovery], incidents.Select(incident => incident.Kind));
        Assert.NotNull(incidents[0].Over);
    }
}
