namespace Empathy.Browser.Tests;

public sealed class DetailTests(Stage stage)
{
    [Theory, InlineData(Mode.Report), InlineData(Mode.Server)]
    public async Task An_incident_shows_what_changed_where_for_whom_and_its_recovery(Mode mode)
    {
        await using var visit = await stage.Open(mode);
        await visit.OpenIncident("changed path");
        await Expect(visit["h1"]).ToHaveTextAsync(
            $"24 pairs from 24 sources changed path, away from {Story.Usual} (AS64500 {Story.Network}) and onto {Story.Detour} (AS64501 Backup).");
        await Expect(visit[".facts b"]).ToHaveTextAsync(["Yes, after 1 h 8 min", "01:45 – 02:00 UTC", "24 pairs", "20 ms → 95 ms"]);
        await Expect(visit[".box.left > a > text, .box.left .head"]).ToHaveTextAsync([$"AS64500 {Story.Network}", Story.Usual, "−24"]);
        await Expect(visit[".box.joined > a > text, .box.joined .head"]).ToHaveTextAsync(["AS64501 Backup", Story.Detour, "+24"]);
        await Expect(visit[".paths .link.left"]).ToHaveTextAsync(
            [$"24 pairs no longer go from {Story.Usual} to 203.0.113.9", $"24 pairs no longer go from 192.0.2.1 to {Story.Usual}"]);
        await Expect(visit["#as-paths td"]).ToHaveTextAsync(["24", "AS64499AS64500", "AS64499AS64501"]);
        await Expect(visit["#suspects tbody tr:first-child .number"]).ToHaveTextAsync(["24", "0", "0"]);
        await Expect(visit[".transitions .bar"]).ToHaveCountAsync(24);
        await Expect(visit["#pairs tbody tr"]).ToHaveCountAsync(24);

        await visit.Follow(visit[".facts a"], "recovered after 1 h");
        await visit.Follow(visit[".facts a"], "changed path");
    }

    [Theory, InlineData(Mode.Report), InlineData(Mode.Server)]
    public async Task Names_with_markup_stay_text_and_their_links_work(Mode mode)
    {
        await using var visit = await stage.Open(mode);
        await visit.OpenIncident("stopped reaching");
        await Expect(visit["h1"]).ToHaveTextAsync(
            $"16 pairs from 16 sources stopped reaching {Story.Destination}; paths end at {Story.LastHop}, short of {Story.LostHop}.");
        await Expect(visit[".box.unreached"]).ToHaveTextAsync("No answer");
        await AssertNoMarkupCameAlive(visit);

        await visit.Follow(visit["#pairs a"].Filter(new() { HasTextString = Story.Series }), $"{Story.Source} → {Story.Destination}");
        await Expect(visit[".lead"]).ToContainTextAsync(
            "28 traceroutes, 1 Mar 2024, 00:00:00 to 06:45:00 UTC. 20 reached the destination. The pair was part of 1 incident.");
        await Expect(visit[".history .name"]).ToHaveTextAsync([Story.LastHop, Story.LostHop, Story.Destination]);
        await Expect(visit[".strip.outage path"]).ToHaveAttributeAsync("d", "M714 .5H1000");
        await AssertNoMarkupCameAlive(visit);

        await visit.Follow(visit[".history a.name"].Nth(1), Story.LostHop);
        await Expect(visit["#crossing"]).ToContainTextAsync("No pair crosses it");
        await Expect(visit["#moments td"]).ToContainTextAsync(["UTC", "16", "0", "Part of an incident"]);
        await AssertNoMarkupCameAlive(visit);
        await visit.Follow(visit["#moments a"], "stopped reaching");
    }

    [Theory]
    [InlineData(Mode.Report, ColorScheme.Dark, 360)]
    [InlineData(Mode.Server, ColorScheme.Light, 1280)]
    public async Task Every_page_fits_the_screen_and_passes_an_accessibility_audit(Mode mode, ColorScheme scheme, int width)
    {
        await using var visit =
            await stage.Open(mode, new() { ColorScheme = scheme, ViewportSize = new() { Width = width, Height = 740 } });
        await Expect(visit["body"]).ToHaveCSSAsync("background-color", scheme == ColorScheme.Dark ? "rgb(18, 21, 26)" : "rgb(246, 247, 249)");
        await visit.Audit(width);
        await visit.OpenIncident("stopped reaching");
        await Expect(visit[".paths .first .badge"]).ToBeInViewportAsync();
        await visit.Audit(width);
        await visit.Follow(visit["#pairs a"].First, "→");
        await visit.Audit(width);
        await visit.Follow(visit[".history a.name"].Nth(1), Story.LostHop);
        await visit.Audit(width);
        await visit.Follow(visit["nav a"].Last, mode == Mode.Report ? "made from" : "Status");
        await visit.Audit(width);
    }

    [Fact]
    public async Task An_address_says_why_it_raised_no_incident()
    {
        // Six pairs leave the usual router by themselves, four hours after the incident.
        var few = Enumerable.Range(0, 24)
            .Select(i => Story.Line($"s{i}", "203.0.113.9", 28, i, "192.0.2.1", i < 6 ? "198.51.100.77" : Story.Usual, "203.0.113.9"));
        Stage.SkipWithoutChromium();
        await using var visit = await stage.Open(await stage.Report("few", Story.Rounds() + string.Concat(few), "--threshold", "10"));
        await visit.Page.GotoAsync($"{visit.Root}address?name={Story.Usual}");
        await Expect(visit["#crossing"]).ToHaveTextAsync("18 pairs cross it at the end of the input.");
        await Expect(visit["#moments td:last-child"]).ToHaveTextAsync(
            ["Not reported: not above the threshold of 10 pairs", "Part of an incident", "Part of an incident"]);
    }

    [Fact]
    public async Task Five_thousand_pairs_fold_into_a_short_page_that_names_them_all()
    {
        var lines = from round in Enumerable.Range(0, 4)
                    from i in Enumerable.Range(0, 5000)
                    let destination = $"203.0.113.{i % 10}"
                    select Story.Line(
                        $"s{i / 10}", destination, round, i, $"198.18.{i / 2000}.{i / 10 % 200}", $"192.0.2.{i / 10 % 40}",
                        round < 2 ? Story.Usual : $"198.51.100.{129 + (i % 3)}", $"198.19.0.{i % 10}", destination);
        Stage.SkipWithoutChromium();
        await using var visit = await stage.Open(await stage.Report("large", string.Concat(lines)));
        await visit[".folded summary"].ClickAsync();
        await visit.OpenIncident("5,000 pairs from 500 sources changed path");
        await Expect(visit[".box.left > a > text"]).ToHaveTextAsync([Story.Usual, "−5,000"]);
        await Expect(visit[".box.joined"]).ToHaveCountAsync(3);
        await Expect(visit["#pairs a"]).ToHaveCountAsync(5000);
        Assert.InRange(await visit[".paths .box"].CountAsync(), 6, 15);
        Assert.InRange(await visit.Page.EvaluateAsync<int>("document.documentElement.scrollHeight"), 0, 2200);
    }

    private static async Task AssertNoMarkupCameAlive(Visit visit) =>
        Assert.Equal(0, await visit["main :is(script, img, [onerror], [onload], i:not(.swatch))"].CountAsync());
}
