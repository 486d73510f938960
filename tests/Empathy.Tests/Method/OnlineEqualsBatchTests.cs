namespace Empathy.Tests.Method;

public class OnlineEqualsBatchTests
{
    [Theory]
    [InlineData(Core.Method.Paper)]
    [InlineData(Core.Method.Robust)]
    public void Final_reports_equal_the_batch_whatever_the_batching_and_disorder(Core.Method method)
    {
        var finalEarly = 0;
        for (var seed = 0; seed < 60; seed++)
        {
            var random = new Random(seed);
            var options = new AnalysisOptions
            {
                Method = method,
                Threshold = random.Next(5),
                MaxGap = TimeSpan.FromMinutes(random.Next(6, 45)),
            };
            var traceroutes = RandomTraceroutes.Stormy(random, random.Next(20, 70));
            traceroutes.AddRange(
                traceroutes.Where(_ => random.Next(20) == 0).Select(t => t with { Path = TracePath.Parse("r0 z") }).ToArray());

            finalEarly += AssertEqualsBatch(traceroutes, options, random).Count;
        }

        Assert.True(finalEarly > 200, $"Only {finalEarly} incidents were final before the flush.");
    }

    [Fact]
    public void So_do_those_of_lasting_changes_slowdowns_and_loss()
    {
        List<Incident> finalEarly = [];
        for (var seed = 0; seed < 40; seed++)
        {
            var random = new Random(seed);
            var options = new AnalysisOptions { MaxGap = TimeSpan.FromMinutes(random.Next(30, 150)) };
            finalEarly.AddRange(AssertEqualsBatch(RandomTraceroutes.Troubled(random, random.Next(60, 110)), options, random));
        }

        Assert.True(finalEarly.Count(incident => incident.Impact <= 5) > 20, "Few small incidents were final before the flush.");
        Assert.True(finalEarly.Count(incident => incident.Over is not null) > 20, "Few incidents were over before the flush.");
    }

    [Fact]
    public void So_do_those_of_every_kind_of_harm()
    {
        List<Incident> finalEarly = [];
        for (var seed = 0; seed < 6; seed++)
        {
            var random = new Random(seed);
            var traceroutes = new HurtMesh(random, rounds: 240).Traceroutes;
            finalEarly.AddRange(AssertEqualsBatch(traceroutes, new AnalysisOptions { MaxGap = HurtMesh.MaxGap }, random, batchScale: 8));
        }

        Assert.Contains(finalEarly, incident => incident.Kind == IncidentKind.Silence);
        Assert.Contains(finalEarly, incident => incident is { Kind: IncidentKind.Outage, Over: not null });
    }

    [Theory]
    [InlineData(Core.Method.Paper)]
    [InlineData(Core.Method.Robust)]
    public void What_is_held_does_not_grow_with_time(Core.Method method)
    {
        var options = new AnalysisOptions { Method = method, Threshold = 3, MaxGap = TimeSpan.FromMinutes(30) };
        var traceroutes = RandomTraceroutes.Stormy(new Random(1), 600);
        var online = new OnlineRun(options, TimeSpan.FromMinutes(10));
        var most = 0;
        foreach (var batch in traceroutes.OrderBy(t => t.Time).Chunk(100))
        {
            online.Add(batch);
            most = Math.Max(most, online.TransitionsHeld);
        }

        Assert.InRange(most, 1, Analysis.Run(new TracerouteSet(traceroutes), options).Transitions.Sum(t => t.ChangedSet.Count()) / 8);
    }

    [Fact]
    public void A_change_is_provisional_at_once_and_is_found_across_a_flush()
    {
        static IEnumerable<Traceroute> Round(int time, string path) =>
            Enumerable.Range(0, 12)
                .Select(i => new Traceroute(new Pair($"s{i}", "d"), RandomTraceroutes.At(time + i), TracePath.Parse(path)));
        var online = new OnlineRun(new AnalysisOptions(), TimeSpan.FromHours(1));
        online.Add([.. Round(0, "a d"), new(new Pair("other", "d"), RandomTraceroutes.At(100), TracePath.Parse("d"))]);
        online.Flush();

        online.Add(Round(900, "b d"));

        Assert.Equal((12, IncidentState.Provisional), (Assert.Single(online.Provisional).Impact, online.Provisional[0].State));
    }

    /// <summary>Returns the incidents that were final before the flush.</summary>
    private static List<Incident> AssertEqualsBatch(List<Traceroute> traceroutes, AnalysisOptions options, Random random, int batchScale = 1)
    {
        var online = new OnlineRun(options, TimeSpan.FromMinutes(10));
        foreach (var batch in traceroutes.OrderBy(t => t.Time.AddSeconds(random.Next(600))).Chunk(batchScale * random.Next(10, 80)))
        {
            online.Add(batch);
            if (random.Next(10) == 0)
            {
                online.RebuildTimelines();
            }
        }

        var finalEarly = online.FinalIncidents.ToList();
        online.Flush();

        var expected = Analysis.Run(new TracerouteSet(traceroutes), options);
        Assert.Equal(expected.Events.Select(Spelled.Out), Report.InOrder(online.FinalEvents).Select(Spelled.Out));
        Assert.Equal(expected.Incidents.Select(Spelled.Out), Report.InOrder(online.FinalIncidents).Select(Spelled.Out));
        return finalEarly;
    }
}
