using Empathy.Benchmarks;

namespace Empathy.Tests.Method;

/// <summary>Real outages need no labels: the traceroutes themselves say which pairs failed to arrive.</summary>
public class CoverageTests
{
    [Theory]
    [InlineData("menog-2019", 19)]
    [InlineData("rnp-2024-q1", 28)]
    [Trait(TestData.Set, TestData.OutsideSet)]
    public void Lasting_outages_are_reported_and_reported_outages_are_true(string recording, int lastingOutages)
    {
        var traceroutes = RealData.Traceroutes($"real/{recording}").ToArray();
        var arrivals = new Arrivals(traceroutes);
        var lasting = arrivals.LastingOutages.ToArray();

        var incidents = Analysis.Run(new TracerouteSet(traceroutes)).Incidents;

        Assert.Equal(lastingOutages, lasting.Length);
        Assert.InRange(lasting.Average(outage => incidents.Any(outage.IsCoveredBy) ? 1 : 0), 0.98, 1);
        Assert.InRange(incidents.Where(i => i.Kind == IncidentKind.Outage).Average(outage => arrivals.IsTrue(outage) ? 1 : 0), 0.95, 1);
    }
}
