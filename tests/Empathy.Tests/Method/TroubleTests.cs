using Empathy.Benchmarks;

namespace Empathy.Tests.Method;

/// <summary>With default options, each trouble gives exactly one incident of its kind, at any size and interval.</summary>
public class TroubleTests
{
    private static readonly (int Sources, int Destinations, int Seconds)[] Meshes =
        [(1, 1, 900), (1, 40, 900), (4, 40, 900), (3, 10, 1), (3, 10, 21_600), (1, 5, 86_400)];

    public static TheoryData<string, int, int, int> Cases =>
    [
        .. Enum.GetNames<TroubleKind>().SelectMany(_ => Meshes, (kind, mesh) => (kind, mesh.Sources, mesh.Destinations, mesh.Seconds)),
    ];

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_trouble_gives_one_incident_of_its_kind(string trouble, int sources, int destinations, int seconds)
    {
        var mesh = new SimulationOptions { Sources = sources, Destinations = destinations, Interval = TimeSpan.FromSeconds(seconds) };
        var simulator = new Simulator(TroubleOutcome.OptionsFor(Enum.Parse<TroubleKind>(trouble), mesh));
        var failure = TroubleOutcome.FailureOf(simulator);

        var outcome = TroubleOutcome.Judge(failure, Analysis.Run(new TracerouteSet(simulator.Traceroutes())).Incidents);

        Assert.Empty(outcome.Others.Select(other => $"{other.Kind} at {other.Window.End:s}"));
        Assert.Equal(failure is null ? [] : [failure.Kind], outcome.Reports.Select(Claim.KindOf));
        Assert.All(outcome.Reports, report => Assert.Equal(failure!.End is null, report.Over is null));
    }
}
