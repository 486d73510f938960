using Empathy.Tests.Method;
using Microsoft.Extensions.DependencyInjection;

namespace Empathy.Cluster.Tests;

public class SameAnswerTests
{
    [Theory]
    [InlineData(Method.Paper)]
    [InlineData(Method.Robust)]
    public async Task Final_reports_equal_analyze_whatever_the_batching_duplicates_and_disorder(Method method)
    {
        var finalEarly = 0;
        for (var seed = 0; seed < Seeds(8); seed++)
        {
            var random = new Random(seed);
            await using var server = await Start(method, random);
            var traceroutes = Input(random);

            await Send(server, traceroutes, random, () => Task.Delay(random.Next(12), Wait.Cancellation));

            await server.Settled(At(0));
            finalEarly += (await server.List()).Count(incident => incident.State == IncidentState.Final);
            await server.AssertEqualsAnalyze(traceroutes);
        }

        Assert.True(finalEarly > 20, $"Only {finalEarly} incidents were final before the flush.");
    }

    [Theory]
    [InlineData(Method.Paper)]
    [InlineData(Method.Robust)]
    public async Task Grains_deactivated_at_random_change_nothing(Method method)
    {
        HashSet<string> kinds = [];
        for (var seed = 100; seed < 100 + Seeds(3); seed++)
        {
            var random = new Random(seed);
            await using var server = await Start(method, random);
            var traceroutes = Input(random);
            var grains = server.Services.GetRequiredService<IGrainFactory>();

            await Send(server, traceroutes, random, async () =>
            {
                // Mostly one kind at a time: losing a partition rebuilds all addresses, which would hide a fault in their own refill.
                string[] all = ["pair", "address", "address", "address-range", "partition", "clock", "coordinator"];
                var chosen = random.GetItems(all, random.Next(8) == 0 ? 4 : 1);
                var victims = (await grains.GetGrain<IManagementGrain>(0).GetDetailedGrainStatistics())
                    .Where(grain => chosen.Contains(grain.GrainId.Type.ToString()) && random.Next(2) == 0).ToArray();
                kinds.UnionWith(victims.Select(grain => grain.GrainId.Type.ToString()!));
                await Task.WhenAll(victims.Select(grain => grains.GetGrain<Orleans.Core.Internal.IGrainManagementExtension>(grain.GrainId).DeactivateOnIdle().AsTask()));
                await Task.Delay(random.Next(30), Wait.Cancellation);
            });

            await server.AssertEqualsAnalyze(traceroutes);
        }

        Assert.Equal(6, kinds.Count);
    }

    [Fact]
    public async Task Lasting_changes_slowdowns_and_loss_equal_those_of_analyze_through_restarts()
    {
        HashSet<IncidentKind> kinds = [];
        for (var seed = 200; seed < 200 + Seeds(4); seed++)
        {
            var random = new Random(seed);
            await using var server = await LocalServer.Start(
                "Threshold=auto", $"MaxGap={random.Next(30, 150)}m", "Lateness=10m", $"Partitions={random.Next(1, 6)}");
            var traceroutes = Troubled(random, random.Next(80, 140));

            await Send(server, traceroutes, random, () => random.Next(25) == 0 ? server.Restart() : Task.Delay(random.Next(40), Wait.Cancellation));

            kinds.UnionWith((await server.AssertEqualsAnalyze(traceroutes)).Incidents.Select(incident => incident.Kind));
        }

        Assert.Superset(new HashSet<IncidentKind> { IncidentKind.Reroute, IncidentKind.Slowdown, IncidentKind.Loss }, kinds);
    }

    [Fact]
    public async Task So_does_every_kind_of_harm()
    {
        List<Incident> finalEarly = [];
        HashSet<IncidentKind> kinds = [];
        for (var seed = 300; seed < 300 + Seeds(3); seed++)
        {
            var random = new Random(seed);
            await using var server = await LocalServer.Start("Threshold=auto", "MaxGap=2h", "Lateness=10m", $"Partitions={random.Next(1, 6)}");

            // Delay and loss can come again for three days, so only a long feed makes them final.
            var traceroutes = new HurtMesh(random, rounds: seed == 300 ? 1200 : 300).Traceroutes;
            await Send(server, traceroutes, random, () => random.Next(15) == 0 ? server.Restart() : server.CaughtUp());

            finalEarly.AddRange((await server.List()).Where(one => one.State == IncidentState.Final).Select(one => (Incident)one.Head));
            kinds.UnionWith((await server.AssertEqualsAnalyze(traceroutes)).Incidents.Select(incident => incident.Kind));
        }

        Assert.Superset(new HashSet<IncidentKind> { IncidentKind.Outage, IncidentKind.Silence, IncidentKind.Slowdown, IncidentKind.Loss }, kinds);
        Assert.Contains(finalEarly, incident => incident.Kind == IncidentKind.Silence);
        Assert.Contains(finalEarly, incident => incident.StillAffected > 0);
    }

    [Fact]
    public async Task Without_a_flush_the_provisional_incidents_come_to_equal_it_too()
    {
        for (var seed = 400; seed < 400 + Seeds(3); seed++)
        {
            var random = new Random(seed);
            await using var server = await LocalServer.Start("Threshold=auto", "MaxGap=2h", "Lateness=10m");
            var traceroutes = new HurtMesh(random, rounds: 160).Traceroutes;

            await Send(server, traceroutes, random, server.CaughtUp);

            await server.AssertComesToEqualAnalyze(traceroutes);
        }
    }

    [Fact]
    public async Task Restarts_change_nothing()
    {
        var random = new Random(7);
        await using var server = await Start(Method.Robust, random);
        var traceroutes = Input(random);
        var batches = 0;

        await Send(server, traceroutes, random, () => ++batches % 8 == 0 ? server.Restart() : Task.Delay(10, Wait.Cancellation));
        await server.Flush();
        await server.Restart();

        Assert.NotEmpty((await server.AssertEqualsAnalyze(traceroutes)).Incidents);
    }

    [Fact]
    public async Task One_shuffled_batch_that_spans_days_is_all_in_time()
    {
        await using var server = await LocalServer.Start("Threshold=3");
        var traceroutes = Stormy(new Random(3), 1200).ToArray();
        new Random(3).Shuffle(traceroutes);

        Assert.Equal(new IngestResult(traceroutes.Length, 0, 0), await server.Ingest(traceroutes));
        Assert.NotEmpty((await server.AssertEqualsAnalyze(traceroutes)).Incidents);
    }

    /// <summary>EMPATHY_TEST_SEEDS asks for a longer run.</summary>
    private static int Seeds(int usual) =>
        int.TryParse(Environment.GetEnvironmentVariable("EMPATHY_TEST_SEEDS"), out var seeds) ? seeds : usual;

    private static Task<LocalServer> Start(Method method, Random random) => LocalServer.Start(
        $"Method={method}", $"Threshold={random.Next(5)}", $"MaxGap={random.Next(6, 45)}m", "Lateness=10m", $"Partitions={random.Next(1, 6)}");

    /// <summary>Some traceroutes have a rival at the same instant.</summary>
    private static List<Traceroute> Input(Random random)
    {
        var traceroutes = Stormy(random, random.Next(60, 120));
        traceroutes.AddRange([.. traceroutes.Where(_ => random.Next(20) == 0).Select(t => t with { Path = TracePath.Parse("r0|r1 z"), Flow = 3 })]);
        return traceroutes;
    }

    private static async Task Send(LocalServer server, List<Traceroute> traceroutes, Random random, Func<Task> between)
    {
        var batches = traceroutes.OrderBy(t => t.Time.AddSeconds(random.Next(600)))
            .Chunk(traceroutes.Count / random.Next(25, 50)).ToArray();
        for (var i = 0; i < batches.Length; i++)
        {
            var again = random.Next(4) == 0 ? batches[random.Next(i + 1)] : [];
            var results = await Task.WhenAll(server.Ingest([.. batches[i], .. batches[i].Take(2)]), server.Ingest(again));
            Assert.All(results, result => Assert.Equal(0, result.Late));
            await between();
        }
    }
}
