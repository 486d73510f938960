namespace Empathy.Browser.Tests;

public sealed class OnCallTests(Stage stage)
{
    private const string Read = "read-0123456789abcdef";
    private const string Admin = "admin-0123456789abcdef";
    private const string Markup = "<img src=x onerror=alert(4)>";

    private static readonly string Names = $"""
        address,name,contact
        2001:db8:1::/48,{Markup} IX,"<b>noc</b>, +1 555 0100"
        198.51.100.0/25,Usual Transit,
        s3,Muscat office,
        """;

    /// <summary>The story, and at its end an outage of one source's pairs and a swap that changes no round trip.</summary>
    private static readonly string Traceroutes = Story.Rounds() + string.Concat(
        from round in Enumerable.Range(0, 28)
        from i in Enumerable.Range(0, 12)
        let lost = $"203.0.113.{100 + i}"
        select Story.Line("lonely", lost, round, i, round < 24 ? ["198.18.0.1", "198.18.0.2", lost] : ["198.18.0.1"])
            + Story.Line($"u{i}", "203.0.113.200", round, i, "198.18.1.1", round < 16 ? "198.18.1.2" : "198.18.1.3", "203.0.113.200"));

    [Theory, InlineData(Mode.Report), InlineData(Mode.Server)]
    public async Task What_is_open_comes_first_with_names_and_one_box_finds_anything(Mode mode)
    {
        Stage.SkipWithoutChromium();
        using var folder = new ScratchFolder();
        string[] options = ["--threshold", "10", "--names", folder.Write("names.csv", Names)];
        using var server = mode == Mode.Server ? await Served.Start(folder["data"], options) : null;
        await (server?.Post("/v1/traceroutes", Traceroutes) ?? Task.CompletedTask);
        await (server?.Post("/v1/flush") ?? Task.CompletedTask);
        await using var visit = await stage.Open(server is null ? await stage.Report("named", Traceroutes, options) : $"{server.Url}/");

        await Expect(visit["h1"]).ToHaveTextAsync("2 open incidents");
        await Expect(visit.Rows.Locator(".kind")).ToHaveTextAsync(["Outage", "Outage", "Reroute"]);
        await Expect(visit["#now .contact"]).ToHaveTextAsync($"Contact {Markup} IX · <b>noc</b>, +1 555 0100");
        await Expect(visit.Rows.Last).ToContainTextAsync($"away from Usual Transit ({Story.Usual})");
        await Expect(visit[".folded summary"]).ToHaveTextAsync(["1 harmless or local"]);
        await Expect(visit["#now li > a"].Last).ToContainTextAsync("from lonely stopped reaching 203.0.113.100, 203.0.113.101 and 10 more");
        await visit.Audit(1280);
        var id = await visit.Rows.First.GetAttributeAsync("data-id");

        (string Text, string[] Kinds)[] searches =
        [
            ("muscat", ["Reroute"]), ("555 0100", ["Outage"]), ("198.18.0.0/15", ["Outage", "Reroute"]), ("lonely", ["Outage"]), ("nobody", []),
        ];
        foreach (var (text, kinds) in searches)
        {
            await Search(visit, text);
            await Expect(visit["#filters [name=search]"]).ToHaveValueAsync(text);
            await Expect(visit.Rows.Locator(".kind")).ToHaveTextAsync(kinds);
        }

        await Search(visit, id!);
        await Expect(visit["h1"]).ToContainTextAsync($"paths end at {Markup} IX ({Story.LastHop})");
        await Expect(visit["#suspects .called"]).ToHaveTextAsync($"{Markup} IX");
        await Expect(visit["main img"]).ToHaveCountAsync(0);
    }

    [Fact]
    public async Task A_prefix_in_place_of_an_address_finds_its_incidents_and_they_download()
    {
        await using var visit = await stage.Open(Mode.Server);

        await visit.Page.GotoAsync($"{visit.Root}address?name=2001:db8::/32");
        await Expect(visit["h1"]).ToHaveTextAsync("1 open incident matches");
        var download = await visit.Page.RunAndWaitForDownloadAsync(() => visit.Page.GetByText("Download CSV").ClickAsync());

        var lines = await File.ReadAllLinesAsync(await download.PathAsync(), TestContext.Current.CancellationToken);
        Assert.Equal(("incidents.csv", 2), (download.SuggestedFilename, lines.Length));
        Assert.Contains(",outage,", lines[1], StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_lists_lead_from_a_destination_that_is_not_reached_to_the_paths_of_its_pairs()
    {
        await using var visit = await stage.Open(Mode.Server, new() { ViewportSize = new() { Width = 360, Height = 740 } });

        await visit.Follow(visit["nav a:text-is('Sources')"], "Sources");
        await Expect(visit["#inventory tbody tr"]).ToHaveCountAsync(40);
        await visit.Follow(visit["nav a:text-is('Destinations')"], "Destinations");
        await Expect(visit["#inventory td:nth-child(2)"]).ToHaveTextAsync(["24 of 24", "0 of 16"]);
        await visit.Audit(360);
        await visit.Follow(visit["#inventory a.name"].Last, "Pairs");
        await Expect(visit["#inventory td.outage"]).ToHaveCountAsync(16);
        await Expect(visit["main :is(script, svg[onload], td b)"]).ToHaveCountAsync(0);
        await visit.Follow(visit["#inventory a:text-is('Paths')"].First, $"{Story.Source} → {Story.Destination}");
        await Expect(visit[".lead"]).ToContainTextAsync("28 traceroutes");
    }

    [Fact]
    public async Task An_admin_acknowledges_and_mutes_and_a_reader_only_sees_that()
    {
        Stage.SkipWithoutChromium();
        using var folder = new ScratchFolder();
        folder.Write("keys/read", Read);
        folder.Write("keys/admin", Admin);
        using var server = await Served.Start(folder["data"], "--threshold", "10", "--key-folder", folder["keys"]);
        server.Http.DefaultRequestHeaders.Authorization = new("Bearer", Admin);
        await server.Post("/v1/traceroutes", Story.Rounds());
        await using var reader = await SignIn(server, Read);
        await using var admin = await SignIn(server, Admin);

        await admin.OpenIncident("stopped reaching");
        await admin["[name=note]"].FillAsync(Markup);
        await admin["[name=by]"].FillAsync("Night shift");
        await admin.Page.GetByRole(AriaRole.Button, new() { Name = "Acknowledge" }).ClickAsync();
        await Expect(admin[".acknowledged"]).ToContainTextAsync(Markup);
        await Expect(reader["#now .acknowledged"]).ToHaveTextAsync($"Acknowledged by Night shift · {Markup}");
        await admin.Audit(1280);

        await admin.Follow(admin["#acknowledge a"], "Mutes");
        await admin["[name=involving]"].FillAsync("2001:db8::/200");
        await admin["[name=from]"].FillAsync("2024-03-01 04:00");
        await admin["[name=reason]"].FillAsync($"Works {Markup}");
        await admin["#mute button"].ClickAsync();
        await Expect(admin["[role=alert]"]).ToContainTextAsync("'2001:db8::/200'");
        await admin["[name=involving]"].FillAsync("2001:db8::/32");
        await admin["#mute button"].ClickAsync();
        await Expect(reader["#now .mute"]).ToHaveTextAsync($"Was muted until 1 Mar, 06:00 UTC · Works {Markup}");

        await admin["[name=source]"].FillAsync("s1");
        await admin["[name=reason]"].FillAsync("Moving");
        await admin["#mute button"].ClickAsync();
        await Expect(admin["#mutes td:first-child"]).ToHaveTextAsync(["Active", "Ended"]);
        await admin.Audit(1280);
        await reader.Follow(reader.Page.GetByRole(AriaRole.Link, new() { Name = "Mutes" }), "Mutes");
        await Expect(reader["main form"]).ToHaveCountAsync(0);
        await admin["#mutes button"].ClickAsync();
        await Expect(reader["#mutes td:first-child"]).ToHaveTextAsync(["Ended", "Ended"]);

        await admin.Page.GotoAsync(admin.Root);
        await admin.OpenIncident("stopped reaching");
        await admin["[name=undo]"].ClickAsync();
        await Expect(admin[".acknowledged"]).ToHaveCountAsync(0);
    }

    private static async Task Search(Visit visit, string text)
    {
        await visit["#search input"].FillAsync(text);
        await visit["#search input"].PressAsync("Enter");
    }

    private async Task<Visit> SignIn(Served server, string key)
    {
        var visit = await stage.Open($"{server.Url}/");
        await visit["[name=key]"].FillAsync(key);
        await visit["main button"].ClickAsync();
        await Expect(visit.Rows).ToHaveCountAsync(2);
        return visit;
    }
}
