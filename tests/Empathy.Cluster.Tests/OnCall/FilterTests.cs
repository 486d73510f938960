namespace Empathy.Cluster.Tests.OnCall;

public sealed class FilterTests
{
    private static readonly DateTime Evening = MadeUp.Evening.End;

    [Theory]
    [InlineData(IncidentKind.Outage, Severity.Major, 1, 7 * 24)]
    [InlineData(IncidentKind.Silence, Severity.Minor, 1, 7 * 24)]
    [InlineData(IncidentKind.Slowdown, Severity.Minor, 1, 7 * 24)]
    [InlineData(IncidentKind.Reroute, Severity.Major, 1, 7 * 24)]
    [InlineData(IncidentKind.Reroute, Severity.Minor, 1, 24)]
    [InlineData(IncidentKind.Flapping, Severity.Major, 3, 2)]
    [InlineData(IncidentKind.Flapping, Severity.Major, 4, 2)]
    [InlineData(IncidentKind.Reroute, Severity.Harmless, 1, 0)]
    [InlineData(IncidentKind.Recovery, Severity.Minor, 1, 0)]
    public void An_incident_is_open_until_it_is_over_or_the_new_normal(IncidentKind kind, Severity severity, int changes, int hours)
    {
        var incident = MadeUp.Incident("i", kind, severity) with { Changes = changes };
        var document = Formats.IncidentDocument.From(incident);
        DateTime[] clocks = [Evening.AddHours(hours), Evening.AddHours(hours).AddSeconds(1)];

        Assert.Equal([hours > 0, false], clocks.Select(clock => incident.IsOpenAt(clock)));
        Assert.Equal([hours > 0, false], clocks.Select(clock => document.IsOpenAt(clock)));
        Assert.False(incident.With(new Standing(Evening, null)).IsOpenAt(Evening));
    }

    [Fact]
    public async Task Listings_are_filtered_searched_and_downloaded()
    {
        using var folder = new ScratchFolder();
        var names = folder.Write("names.csv", "address,name,contact\n203.0.113.9,=Shop,\n192.0.2.77,Example-IX,noc@ix.example\ns11,Muscat office,");
        await using var server = await LocalServer.Start($"Names:0={names}");
        var elsewhere = MadeUp.Incident("ib", IncidentKind.Reroute, sources: 3);
        await server.Plant(Planted.Final(
            MadeUp.Incident("ia", IncidentKind.Outage),
            elsewhere with
            {
                Over = Evening,
                Addresses = [Address.Parse("192.0.2.77")],
                Suspects = [new(Address.Parse("192.0.2.77"), SuspectRole.Left, 1, 0, 0)],
                Transitions = [new(new Pair("20922", "mail.example"), MadeUp.Evening, TracePath.Empty, TracePath.Empty, [], [])],
            }));
        (string Query, string Ids)[] cases =
        [
            ("open=true", "ia"), ("open=false", "ib"), ("destination=203.0.113.0/24", "ia"), ("destination=MAIL.example", "ib"),
            ("destination=192.0.2.77", ""), ("search=ib", "ib"), ("search=198.51.100.0/24", "ia"), ("search=203.0.113.9", "ia"),
            ("search=0.0.0.0/0", "ia ib"), ("search=example-ix", "ib"), ("search=noc@ix", "ib"), ("search=MUSCAT", "ia"), ("search=shop", "ia"),
            ("search=20922", "ib"), ("search=77", ""), ("search=192.0.2.", "ib"), ("search=mail&open=true", ""),
        ];

        foreach (var (query, ids) in cases)
        {
            Assert.Equal($"{query}: {ids}", $"{query}: {string.Join(' ', (await server.Http.Incidents(query)).Select(i => i.Id))}");
        }

        foreach (var wrong in new[] { "destination=1.2.3/8", "search=192.0.2.0/33", "search=AS64500", "open=maybe", "format=xls" })
        {
            Assert.StartsWith($"400 {wrong.Split('=')[0]}: '{wrong.Split('=')[1]}'", await server.Http.Outcome($"GET /v1/incidents?{wrong}"));
        }

        // One item a page, so that the download has to go on to the next.
        using var download = await server.Http.GetAsync("v1/incidents?format=csv&limit=1&detail=scope", Wait.Cancellation);
        Assert.Equal(("text/csv", "incidents.csv"), (download.Content.Headers.ContentType?.MediaType, download.Content.Headers.ContentDisposition?.FileName));
        Assert.Equal(await server.Empathy("incidents", "--format", "csv"), await download.Content.ReadAsStringAsync(Wait.Cancellation));
        Assert.Equal(3, (await server.Http.GetStringAsync("v1/events?format=csv&limit=1", Wait.Cancellation)).Count(c => c == '\n'));
        Assert.Contains("Not reached: =Shop (203.0.113.9).", await server.Empathy("incidents", "--open", "--destination", "203.0.113.9"));
        Assert.Equal("", await server.Empathy("incidents", "--open", "--search", "Example-IX"));
    }

    [Fact]
    public async Task The_incidents_of_the_first_release_can_be_filtered_by_destination()
    {
        await using var server = await LocalServer.Start();
        await server.Stop();
        File.Copy(StoredFormatTests.Fixture(PackFormat.First), server.Database, overwrite: true);
        await server.Restart();

        Assert.Equal(1, Assert.Single(await server.Http.Incidents("state=final&destination=203.0.113.9")).Destinations);
        Assert.NotEmpty((await server.Http.Json("v1/events?state=final&destination=203.0.113.9")).GetProperty("items").EnumerateArray());
    }

    [Fact]
    public async Task A_follower_is_told_which_incident_replaces_which()
    {
        await using var server = await LocalServer.Start();
        await server.Ingest([.. Mesh.Rounds(0, 6, sources: 20), .. Mesh.Round(6, Mesh.Detour, sources: 14)]);
        await Wait.Until(async () => await server.List() is [{ Impact: 14 }]);
        var first = (await server.List())[0].Id;
        using var follower = Child.Of(Child.Cli, ["incidents", "--server", server.Url, "--follow"]);
        await follower.Says(first);

        await server.Ingest(Mesh.Round(6, Mesh.Detour, sources: 6, firstSource: 14));

        await follower.Says($" replaces {first}.");
        follower.Signal("TERM");
        Assert.Equal(0, await follower.Exited());
    }
}
