using System.Globalization;
using System.Text.RegularExpressions;
using Empathy.Benchmarks;

namespace Empathy.Tests.Method;

/// <summary>
/// With default options, the method must score as well as the tables in docs/method.md say. Only the rows of 20,000 pairs are left to the
/// benchmark.
/// </summary>
public partial class AccuracyTests
{
    private static readonly Dictionary<string, SimulatedMesh> Meshes = new()
    {
        ["1×60"] = SimulatedMesh.Small(1, 60),
        ["1×60, half as many failures"] = SimulatedMesh.Small(1, 60).Vary("10 failures", options => options with { Failures = 10 }),
        ["3×10"] = SimulatedMesh.Small(3, 10),
        ["6×6"] = SimulatedMesh.Small(6, 6),
        ["12×4"] = SimulatedMesh.Small(12, 4),
        ["1,200 pairs"] = SimulatedMesh.Medium,
    };

    private static readonly Dictionary<string, Noise> Noises = new() { ["clean"] = Noise.Clean, ["mild"] = Noise.Mild, ["harsh"] = Noise.Harsh };

    public static TheoryData<string> RoutingRows => RowsUnder("Routing failures");

    public static TheoryData<string> DegradationRows => RowsUnder("Congested and lossy links");

    [Theory]
    [MemberData(nameof(RoutingRows))]
    public void Routing_failures_score_as_published(string row)
    {
        var (mesh, seeds, published) = Parse(row);

        var scores = ScoresOf(mesh, seeds)[FailureKind.Routing];

        AssertRecallAndPrecision(scores, published[0], published[1]);
        Assert.InRange(Mean(scores, s => s.PerFailure, digits: 2), 1, published[2]);
        Assert.InRange(Mean(scores, s => s.Cause), published[3], 1);
    }

    [Theory]
    [MemberData(nameof(DegradationRows))]
    public void Slowdowns_and_loss_score_as_published(string row)
    {
        var (mesh, seeds, published) = Parse(row);

        var perHop = ScoresOf(mesh.WithEpisodesPerHop(), seeds);
        var endToEnd = ScoresOf(mesh.WithEpisodesEndToEnd(), seeds);

        AssertRecallAndPrecision(perHop[FailureKind.Slowdown], published[0], published[1]);
        AssertRecallAndPrecision(perHop[FailureKind.Loss], published[2], published[3]);
        AssertRecallAndPrecision(endToEnd[FailureKind.Slowdown], published[4], published[5]);
    }

    [Theory]
    [InlineData("clean", 20, 1)]
    [InlineData("mild", 23, 0.9)]
    [InlineData("harsh", 20, 1)]
    [Trait(TestData.Set, TestData.OutsideSet)]
    public void All_failures_of_the_reference_networks_are_found_and_nothing_else(string noise, int reports, double cause)
    {
        using var truth = File.OpenRead(TestData.Outside($"simulated/{noise}.truth.json"));

        var scores = Scores.Of(RealData.Analyze($"simulated/{noise}.jsonl.gz").Incidents, ScoringFiles.ReadTruth(truth));

        Assert.Equal((1, 1, reports, cause), (scores.Recall, scores.Precision, scores.Reports, scores.Cause));
    }

    [Fact]
    public void Streaks_do_not_join_the_overlapping_failures_that_the_crowd_tells_apart()
    {
        var simulator = new Simulator(new SimulationOptions
        {
            Sources = 60,
            Destinations = 40,
            Duration = TimeSpan.FromHours(14),
            Failures = 25,
            FailuresOverlap = true,
        });
        var traceroutes = new TracerouteSet(simulator.Traceroutes());
        double? RecallWith(AnalysisOptions options) => Scores.Of(Analysis.Run(traceroutes, options).Incidents, simulator.Truth()).Recall;

        Assert.InRange(RecallWith(new AnalysisOptions())!.Value, RecallWith(Mesh.FixedThreshold)!.Value - 0.03, 1);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void The_papers_experiment_gives_all_six_announcements_in_few_incidents(int seed)
    {
        var simulator = Simulator.OfPaper(seed, Noise.Mild);

        var scores = Scores.Of(simulator.Traceroutes().Analyze().Incidents, simulator.Truth());

        Assert.Equal((6, 6), (scores.Failures, scores.Found));
        Assert.InRange(scores.Reports, 6, 9);
    }

    private static TheoryData<string> RowsUnder(string heading) =>
    [
        .. File.ReadLines(Path.Combine(TestData.Repository, "docs/method.md"))
            .SkipWhile(line => !line.StartsWith($"### {heading}", StringComparison.Ordinal))
            .SkipWhile(line => !line.StartsWith("|---", StringComparison.Ordinal)).Skip(1)
            .TakeWhile(line => line.StartsWith('|'))
            .Where(row => !row.Contains("20,000", StringComparison.Ordinal) && !row.Contains("--paper", StringComparison.Ordinal)),
    ];

    /// <summary>A row has the mesh, the noise, the number of seeds, and then the figures.</summary>
    private static (SimulatedMesh Mesh, int Seeds, double[] Figures) Parse(string row)
    {
        var cells = row.Split('|', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        double[] figures = [.. Figure().Matches(row).Select(figure => double.Parse(figure.Value, CultureInfo.InvariantCulture))];
        return (Meshes[cells[0]].With(cells[1], Noises[cells[1]]), int.Parse(cells[2], CultureInfo.InvariantCulture), figures);
    }

    private static ILookup<FailureKind, Scores> ScoresOf(SimulatedMesh mesh, int seeds) => Enumerable
        .Range(SimulatedMesh.FirstPublishedSeed, seeds)
        .SelectMany(seed => mesh.Match(seed, traceroutes => Analysis.Run(traceroutes)))
        .ToLookup(matching => matching.Key, matching => Scores.Of(matching.Value, mesh.Options.Pairs));

    private static void AssertRecallAndPrecision(IEnumerable<Scores> scores, double recall, double precision)
    {
        Assert.InRange(Mean(scores, s => s.Recall), recall, 1);
        Assert.InRange(Mean(scores, s => s.Precision), precision, 1);
    }

    /// <summary>Rounded as the benchmark prints it.</summary>
    private static double Mean(IEnumerable<Scores> scores, Func<Scores, double?> score, int digits = 3) =>
        (double)Math.Round((decimal)scores.Average(score)!.Value, digits, MidpointRounding.AwayFromZero);

    [GeneratedRegex(@"\d+\.\d+")]
    private static partial Regex Figure();
}
