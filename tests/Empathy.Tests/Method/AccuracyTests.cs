using Empathy.Simulation;

namespace Empathy.Tests.Method;

/// <summary>Holds the robust method to its targets on a few networks. The accuracy benchmark runs many more.</summary>
public class AccuracyTests
{
    private static readonly AnalysisOptions Auto = new() { AutoThreshold = true };

    [Theory]
    [InlineData("clean", 0.95, 0.95, 0.90)]
    [InlineData("mild", 0.95, 0.95, 0.85)]
    [InlineData("harsh", 0.85, 0.90, 0.80)]
    [Trait(TestData.Set, TestData.OutsideSet)]
    public void The_reference_networks_meet_the_targets(string noise, double recall, double precision, double cause)
    {
        using var truth = File.OpenRead(TestData.Outside($"simulated/{noise}.truth.json"));

        var scores = Scores.Of(RealData.Analyze($"simulated/{noise}.jsonl.gz", Auto).Incidents, ScoringFiles.ReadTruth(truth));

        Assert.True(
            scores.Recall >= recall && scores.Precision >= precision && scores.PerFailure <= 1.2 && scores.Cause >= cause, $"{scores}");
    }

    [Fact]
    public void Our_own_harsh_networks_meet_the_targets()
    {
        var scores = Enumerable.Range(1, 4).Select(seed => new Simulator(new SimulationOptions { Seed = seed, Noise = Noise.Harsh }))
            .Select(simulator => Scores.Of(simulator.Traceroutes().Analyze().Incidents, simulator.Truth())).ToArray();

        Assert.InRange(scores.Average(s => s.Recall)!.Value, 0.85, 1);
        Assert.InRange(scores.Average(s => s.Precision)!.Value, 0.90, 1);
        Assert.InRange(scores.Average(s => s.PerFailure)!.Value, 1, 1.2);
        Assert.InRange(scores.Average(s => s.Cause)!.Value, 0.80, 1);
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

        Assert.InRange(RecallWith(Auto)!.Value, RecallWith(Mesh.FixedThreshold)!.Value - 0.03, 1);
    }

    [Theory]
    [InlineData(3, 10)]
    [InlineData(12, 4)]
    public void Small_harsh_meshes_need_no_threshold(int sources, int destinations)
    {
        var mesh = new SimulationOptions
        {
            Sources = sources,
            Destinations = destinations,
            Noise = Noise.Harsh,
            Interval = TimeSpan.FromMinutes(10),
            Duration = TimeSpan.FromHours(48),
        };
        var scores = Enumerable.Range(1, 4).Select(seed => new Simulator(mesh with { Seed = seed }))
            .Select(simulator => Scores.Of(simulator.Traceroutes().Analyze(Auto).Incidents, simulator.Truth())).ToArray();

        Assert.InRange(scores.Average(s => s.Recall)!.Value, 0.9, 1);
        Assert.InRange(scores.Average(s => s.Precision)!.Value, 0.9, 1);
        Assert.InRange(scores.Average(s => s.PerFailure)!.Value, 1, 1.15);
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
}
