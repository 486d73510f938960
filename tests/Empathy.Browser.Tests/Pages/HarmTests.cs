namespace Empathy.Browser.Tests;

public sealed class HarmTests(Stage stage)
{
    private const string Target = "203.0.113.9";
    private const string Mail = "203.0.113.25";

    /// <summary>One source falls silent. Two others lose a host twice, and only one of them gets it back the second time.</summary>
    private static readonly string Traceroutes = string.Concat(
        from round in Enumerable.Range(0, 64)
        from i in Enumerable.Range(0, 6)
        where i > 0 || round < 44
        let isDown = round is (>= 40 and < 44) or (>= 49 and < 54) || (i == 1 && round >= 54)
        select Story.Line($"s{i}", Target, round, i, $"192.0.2.{i + 1}", Story.Usual, Target)
            + (i is 1 or 2 ? Story.Line($"s{i}", Mail, round, i, isDown ? [Story.Detour] : [Story.Detour, "198.18.0.1", Mail]) : ""));

    [Theory]
    [InlineData(Mode.Report, ColorScheme.Dark, 360)]
    [InlineData(Mode.Server, ColorScheme.Light, 1280)]
    public async Task A_silence_and_an_outage_that_came_again_say_how_they_stand(Mode mode, ColorScheme scheme, int width)
    {
        Stage.SkipWithoutChromium();
        using var folder = new ScratchFolder();
        using var server = mode == Mode.Server ? await Served.Start(folder["data"]) : null;
        await (server?.Post("/v1/traceroutes", Traceroutes) ?? Task.CompletedTask);
        await (server?.Post("/v1/flush") ?? Task.CompletedTask);
        var root = server is null ? await stage.Report("harm", Traceroutes) : $"{server.Url}/";
        await using var visit = await stage.Open(root, new() { ColorScheme = scheme, ViewportSize = new() { Width = width, Height = 740 } });

        await Expect(visit["#now .kind"]).ToHaveTextAsync(["Outage", "Silence"]);
        await Expect(visit["#now .outcome small"].First).ToHaveTextAsync("1 of 2 pairs still down");
        await visit.Audit(width);

        await visit.OpenIncident("2 times, last on 1 Mar");
        await Expect(visit[".facts b"].First).ToHaveTextAsync("No, 1 of 2 pairs still down");
        await Expect(visit["#where"]).ToHaveTextAsync("Near the destination");
        await visit.Audit(width);

        await visit.Page.GoBackAsync();
        await visit.OpenIncident("The source s0 stopped reporting");
        await Expect(visit[".facts b"].First).ToHaveTextAsync("No, still silent");
        await Expect(visit["#pairs td"]).ToContainTextAsync([Target, "1 Mar, 10:45:00", $"192.0.2.1 {Story.Usual} {Target}"]);
        await Expect(visit[".paths"]).ToHaveCountAsync(0);
        await visit.Audit(width);
    }
}
