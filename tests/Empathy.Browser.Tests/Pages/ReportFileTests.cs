using System.Text;

namespace Empathy.Browser.Tests;

public sealed class ReportFileTests(Stage stage) : IDisposable
{
    private readonly ScratchFolder _folder = new();

    private string Input => _folder.Write("in.jsonl", Story.Rounds());

    [Fact]
    public async Task The_same_traceroutes_in_another_order_give_the_same_bytes()
    {
        var reversed = _folder.Write("reversed.jsonl", string.Join('\n', Story.Rounds().Split('\n').Reverse()));
        await Command.Succeed("analyze", Input, "--report", _folder["one.html"]);
        await Command.Succeed("analyze", reversed, "--report", _folder["two.html"]);
        Assert.Equal(File.ReadAllText(_folder["one.html"]), File.ReadAllText(_folder["two.html"]));
    }

    [Theory]
    [InlineData("in.jsonl", "is not overwritten")]
    [InlineData("missing/report.html", "folder that does not exist")]
    [InlineData("", "is not a file name")]
    public async Task A_wrong_target_is_refused_and_nothing_is_lost(string target, string words)
    {
        var (exitCode, error) = await Command.Of("analyze", Input, "--report", _folder[target]).Run();
        Assert.Equal(2, exitCode);
        Assert.Contains(words, error, StringComparison.Ordinal);
        Assert.Equal(Story.Rounds(), File.ReadAllText(_folder["in.jsonl"]));
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task Only_a_run_with_the_option_loads_the_web_assemblies(bool withReport)
    {
        var start = Command.Of(["analyze", Input, .. withReport ? ["--report", _folder["r.html"]] : Array.Empty<string>()]);
        start.Environment["DOTNET_EnableEventPipe"] = "1";
        start.Environment["DOTNET_EventPipeConfig"] = "Microsoft-Windows-DotNETRuntime:0x8:4";
        start.Environment["DOTNET_EventPipeRundown"] = "0";
        start.Environment["DOTNET_EventPipeOutputPath"] = _folder["loads"];
        Assert.Equal(0, (await start.Run()).ExitCode);
        var loads = File.ReadAllBytes(_folder["loads"]);
        Assert.All(["Empathy.Web", "Microsoft.AspNetCore"], name =>
            Assert.Equal(withReport, loads.AsSpan().IndexOf(Encoding.Unicode.GetBytes(name)) >= 0));
    }

    [Fact]
    public async Task An_empty_report_says_why()
    {
        Stage.SkipWithoutChromium();
        await using var visit = await stage.Open(await stage.Report("empty", Story.Rounds(), "--threshold", "50"));
        await Expect(visit["#empty"]).ToContainTextAsync("40 pairs cannot pass a threshold of 50");
    }

    [Fact]
    [Trait(TestData.Set, TestData.OutsideSet)]
    public async Task Three_weeks_of_real_data_stay_under_five_megabytes_and_every_incident_opens()
    {
        var data = TestData.Outside("real/menog-2019");
        Stage.SkipWithoutChromium();
        await Command.Succeed("analyze", data, "--report", _folder["menog.html"]);
        Assert.InRange(new FileInfo(_folder["menog.html"]).Length, 1, 5_000_000);

        await using var visit = await stage.Open(new Uri(_folder["menog.html"]).AbsoluteUri);
        var graphs = await visit.Page.EvaluateAsync<bool[]>("""
            async () => {
              const found = [];
              for (const [link, sentence] of [...document.querySelectorAll('.incidents li > a')].map(a => [a.hash, a.textContent])) {
                await new Promise(shown =>
                    { new MutationObserver(shown).observe(document.querySelector('main'), { childList: true }); location.hash = link; });
                // A silence has no paths to draw, only its pairs.
                const evidence = sentence.includes('stopped reporting') ? 'main table a.name' : '.paths .first, #hops';
                found.push(document.querySelector('h1').textContent === sentence && document.querySelector(evidence) !== null);
              }
              return found;
            }
            """);
        Assert.NotEmpty(graphs);
        Assert.All(graphs, Assert.True);
    }

    public void Dispose() => _folder.Dispose();
}
