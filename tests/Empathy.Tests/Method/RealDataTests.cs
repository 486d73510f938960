using System.Globalization;
using Empathy.Formats;

namespace Empathy.Tests.Method;

/// <summary>The events named here are model-labelled, from reading the paths.</summary>
[Trait(TestData.Set, TestData.OutsideSet)]
public class RealDataTests
{
    [Theory]
    [InlineData("peering-2016", "1 reroute, 1 recovery", 0)]
    [InlineData("menog-2019", "39 reroute, 20 outage, 21 recovery, 5 flapping, 39 slowdown, 6 loss, 11 silence", 105)]
    [InlineData("alexa-2016", "1 reroute, 3 outage, 2 recovery, 4 slowdown, 1 loss", 9)]
    [InlineData("froot-2015", "4 reroute", 0)]
    [InlineData("rnp-2024", "38 reroute, 6 outage, 24 recovery, 1 flapping, 9 silence", 20)]
    [InlineData("moving-destinations", "2 outage", 1)]
    public void The_default_options_give_exactly_these_incidents(string set, string kinds, int local)
    {
        var incidents = RealData.Analyze($"real/{set}").Incidents;

        var counts = incidents.CountBy(incident => incident.Kind).OrderBy(count => count.Key);
        Assert.Equal(kinds, string.Join(", ", counts.Select(count => $"{count.Value} {ReportJson.Name(count.Key)}")));
        Assert.Equal(local, incidents.Count(incident => incident.IsLocal));
    }

    [Theory]
    [InlineData("peering-2016", "456 traceroutes", 28)]
    [InlineData("menog-2019", "105,964 traceroutes", 788)]
    [InlineData("alexa-2016", "1,667 pairs", 212)]
    [InlineData("froot-2015", "8,912 pairs", 57)]
    [InlineData("rnp-2024", "82,675 traceroutes", 0)]
    [InlineData("moving-destinations", "965 transitions", 0)]
    public void The_papers_method_runs_to_the_end_and_finds_no_bad_record(string set, string count, int incidents)
    {
        var run = CommandLine.Run("analyze", TestData.Outside($"real/{set}"), "--method", "paper", "--strict");

        Assert.Equal(0, run.ExitCode);
        Assert.Contains(count, run.Error, StringComparison.Ordinal);
        Assert.Contains($", {incidents} incidents", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void The_heuristic_cuts_the_transitions_toward_a_root_server_about_three_times()
    {
        var traceroutes = RealData.Read("real/froot-2015");
        var paper = new AnalysisOptions { Method = Core.Method.Paper };

        double without = Analysis.Run(traceroutes, paper).TransitionCount;
        double with = Analysis.Run(traceroutes, paper with { Balancers = BalancerHeuristic.Learn(traceroutes) }).TransitionCount;

        Assert.InRange(without / with, 2, 3.5);
    }

    [Fact]
    public void Each_move_of_the_anycast_experiment_is_one_incident()
    {
        var incidents = RealData.Analyze("real/peering-2016").Incidents;

        Assert.Single(incidents, i => i.Impact == 48 && During(i, "2016-02-07 21:36", "2016-02-07 21:46"));
        Assert.Single(incidents, i => i.Impact == 44 && During(i, "2016-02-07 21:56", "2016-02-07 22:06"));
        Assert.All(incidents, incident => Assert.Equal("91.200.16.103", incident.Addresses[0].Text));
    }

    [Fact]
    public void The_flood_shows_as_a_detour_an_outage_and_its_recovery()
    {
        var incidents = RealData.Analyze("real/rnp-2024").Incidents
            .Where(i => i.Scope.Count(pair => pair.Destination == "monipe-rs-atraso.rnp.br") == 3).ToArray();

        Assert.Single(incidents, i => i.Kind == IncidentKind.Reroute && During(i, "2024-04-30 16:10", "2024-04-30 16:20"));
        var outage = Assert.Single(incidents, i => i.Kind == IncidentKind.Outage && During(i, "2024-05-02 02:55", "2024-05-02 03:05"));
        Assert.Equal("crs1-cmia2-clara.bkb.rnp.br", outage.Addresses[0].Text);
        Assert.Single(incidents, i =>
            i.Kind == IncidentKind.Recovery && i.Recovers == outage.Id && During(i, "2024-05-02 14:05", "2024-05-02 14:15"));
    }

    [Theory]
    [InlineData("2024-02-07 18:00", "2024-02-07 19:00")]
    [InlineData("2024-02-17 15:00", "2024-02-17 16:00")]
    public void The_fibre_cuts_toward_Roraima_are_major(string from, string to) =>
        Assert.Contains(RealData.Analyze("real/rnp-2024-q1").Incidents, incident =>
            incident.Kind.IsHarm() && incident.Severity == Severity.Major && During(incident, from, to)
            && incident.Scope.Any(pair => pair.Destination == "monipe-rr-atraso.rnp.br"));

    [Fact]
    public void Three_noisy_weeks_name_the_known_losses()
    {
        var incidents = RealData.Analyze("real/menog-2019").Incidents;

        Assert.Single(incidents, i => i.Addresses[0].Text == "195.229.27.97" && During(i, "2019-05-12 21:40", "2019-05-13 00:30"));
        Assert.Single(incidents, i => i.Addresses[0].Text == "185.100.209.180" && During(i, "2019-05-14 21:40", "2019-05-15 00:30"));
        Assert.Single(incidents, i => i.Addresses[0].Text == "185.1.8.23" && During(i, "2019-05-22 14:51", "2019-05-22 15:30"));
    }

    [Fact]
    public void A_night_of_lost_replies_is_one_loss_and_a_return_is_a_recovery()
    {
        var incidents = RealData.Analyze("real/alexa-2016").Incidents;

        var loss = Assert.Single(incidents, incident => incident.Kind == IncidentKind.Loss);
        Assert.Equal((Severity.Major, "13842"), (loss.Severity, loss.Scope.Select(pair => pair.Source).Distinct().Single()));
        Assert.Contains(loss.Addresses.Take(3), address => address.Text.StartsWith("137.194.", StringComparison.Ordinal));
        var reroute = Assert.Single(incidents, incident => incident.Addresses[0].Text == "4.69.210.37");
        Assert.Single(incidents, incident => incident.Recovers == reroute.Id && During(incident, "2016-09-18 00:00", "2016-09-18 01:00"));
    }

    private static bool During(Incident incident, string from, string to) =>
        incident.Window.Overlaps(
            new Window(DateTime.Parse(from, CultureInfo.InvariantCulture), DateTime.Parse(to, CultureInfo.InvariantCulture)));
}
