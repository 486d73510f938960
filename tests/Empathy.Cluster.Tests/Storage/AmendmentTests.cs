namespace Empathy.Cluster.Tests;

/// <summary>A final incident can still be found to be over.</summary>
public class AmendmentTests
{
    private static readonly Incident Outage = MadeUp.Incident("a", IncidentKind.Outage);
    private static readonly DateTime Over = MadeUp.Evening.Middle.AddHours(2);

    [Fact]
    public async Task It_shows_in_the_listing_and_in_a_whole_report_that_is_cached_and_can_be_withdrawn()
    {
        await using var server = await LocalServer.Start();
        await server.Plant(Planted.Final(MadeUp.Incident("a", IncidentKind.Slowdown)));
        Assert.Null((await server.Client.GetIncidentAsync("a", Wait.Cancellation))!.Over);

        foreach (var over in new DateTime?[] { Over, Over.AddHours(1), null })
        {
            await server.Plant(Planted.Over("a", over));

            Incident[] shown = [(Incident)Assert.Single(await server.List()).Head, (await server.Client.GetIncidentAsync("a", Wait.Cancellation))!];
            Assert.All(shown, incident => Assert.Equal((over, over - MadeUp.Evening.Middle), (incident.Over, incident.Duration)));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1000)]
    public async Task Listeners_hear_it_also_after_a_restart(int checkpointAfter)
    {
        await using var server = await LocalServer.Start();
        var archive = await server.OpenArchive(checkpointAfter);
        await archive.Record(Planted.Final(Outage, MadeUp.Incident("b", IncidentKind.Reroute)), progress: null);
        await archive.Record(Planted.Over("a", Over), progress: null);
        await archive.Record(Planted.Final(MadeUp.Incident("c", IncidentKind.Reroute), MadeUp.Incident("d", IncidentKind.Loss)), progress: null);

        foreach (var ledger in new[] { archive.Incidents, (await server.OpenArchive()).Incidents })
        {
            Assert.Equal("a3 c4 d5", Heard(ledger.After(2)));
            Assert.Equal("b2 a3 c4 d5", Heard(ledger.After(0)));
            Assert.Equal((Over, 5), (ledger["a"]!.Final!.Over, ledger.Revision));
        }

        Assert.Equal(checkpointAfter == 1, archive.PackNames.Length > 0);
    }

    [Fact]
    public async Task What_is_known_already_or_names_no_final_incident_writes_nothing()
    {
        await using var server = await LocalServer.Start();
        var archive = await server.OpenArchive();
        await archive.Record(Planted.Final(Outage), progress: null);
        await archive.Record(Planted.Over("a", Over), progress: null);
        var reader = await server.OpenArchive();

        await archive.Record(Planted.Over("a", Over), progress: null);
        await archive.Record(Planted.Over("unknown", Over), progress: null);

        Assert.False(await reader.IsBehind());
        Assert.Equal(2, archive.Incidents.Revision);
    }

    [Fact]
    public async Task A_reroute_is_never_succeeded_by_a_slowdown_of_the_same_pairs()
    {
        await using var server = await LocalServer.Start();
        var archive = await server.OpenArchive();

        await archive.Record(Planted.Provisional(MadeUp.Incident("a", IncidentKind.Reroute)), progress: null);
        await archive.Record(Planted.Provisional(MadeUp.Incident("b", IncidentKind.Slowdown)), progress: null);
        await archive.Record(Planted.Provisional(MadeUp.Incident("c", IncidentKind.Loss)), progress: null);

        Assert.Equal(("a", "c"), (archive.Incidents.Follow("a"), archive.Incidents.Follow("b")));
    }

    [Fact]
    public async Task An_incident_that_the_first_release_saw_undone_is_over()
    {
        await using var server = await LocalServer.Start();
        var ledger = (await server.OpenArchive()).Incidents;
        var recovery = MadeUp.Incident("b", IncidentKind.Recovery) with { Recovers = "a", Window = new Window(Over.AddMinutes(-5), Over) };
        var records = IncidentReplacement.Revise(ledger, [Outage, recovery], isAsRecorded: _ => false, []);
        records.ForEach(ledger.Add);

        Amendments.CloseRecovered(ledger, records);

        Assert.Equal((Over, 2), (ledger["a"]!.Final!.Over, ledger.Revision));
        Assert.Equal("a1 b2", Heard(ledger.After(0)));
    }

    private static string Heard(UpdatePage page) => string.Join(' ', page.Updates.Select(update => $"{update.Id}{update.Revision}"));
}
