using System.Diagnostics;

namespace Empathy.Tests.AtlasService;

public sealed class AtlasCommandTests : IAsyncLifetime
{
    private FakeAtlas _atlas = null!;

    private string[] Command => ["atlas", "--api-url", _atlas.Options.Api.AbsoluteUri, "--stream-url", _atlas.Options.Stream.AbsoluteUri];

    public async ValueTask InitializeAsync() => _atlas = await FakeAtlas.Start();

    public ValueTask DisposeAsync() => _atlas.DisposeAsync();

    [Fact]
    public void A_download_can_be_read_by_the_other_commands()
    {
        string[] expected = [_atlas.Store(2, 7, 1_700_000_000), _atlas.Store(1, 7, 1_700_000_100)];
        var run = CommandLine.Run([.. Command, "1", "2", "--from", "2023-11-14", "--to", "2023-11-15"]);

        Assert.Equal((0, "2 results.\n"), (run.ExitCode, run.Error));
        Assert.Equal(expected, run.Lines);
        Assert.Equal(["2", "1"], CommandLine.Pipe(run.Output, "convert", "-").Records.Select(r => r.GetProperty("series").GetString()));
    }

    [Fact]
    public void A_failure_keeps_what_came_before_and_says_where_to_go_on()
    {
        var first = _atlas.Store(1, 7, 1_700_000_000);
        _atlas.Faults.Enqueue((response, body) => Microsoft.AspNetCore.Http.HttpResponseWritingExtensions.WriteAsync(response, body));
        _atlas.Faults.Enqueue((response, _) => Task.FromResult(response.StatusCode = 400));
        var run = CommandLine.Run([.. Command, "1", "--from", "1700000000", "--to", "1700090000"]);

        Assert.Equal((1, first), (run.ExitCode, Assert.Single(run.Lines)));
        Assert.Contains("answered 400. Go on with --from 2023-11-14T22:13:20Z.", run.Error);
    }

    [Theory]
    [InlineData("1", 1, "No results from")]
    [InlineData("404", 1, "does not exist")]
    [InlineData("first", 2, "not a measurement id")]
    [InlineData("1 --follow --to 2020-01-01", 2, "does not go with")]
    [InlineData("1 --from 2020-01-02 --to 2020-01-01", 2, "later than")]
    [InlineData("1 --from 3000-01-01", 2, "in the future")]
    [InlineData("1 --follow --silence 90d", 2, "at most 7d")]
    public void Trouble_is_explained(string arguments, int exitCode, string message)
    {
        var run = CommandLine.Run([.. Command, .. arguments.Split(' ')]);

        Assert.Equal((exitCode, ""), (run.ExitCode, run.Output));
        Assert.Contains(message, run.Error);
    }

    [Fact]
    public async Task A_process_takes_its_key_from_the_environment_and_prints_each_result_at_once()
    {
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        var now = TimeProvider.System.GetUtcNow().ToUnixTimeSeconds();
        _atlas.RequiredKey = "letmein";
        var stored = _atlas.Store(1, 1, now - 30);
        var start = new ProcessStartInfo(
            "dotnet", [Path.Combine(AppContext.BaseDirectory, "empathy.dll"), .. Command, "1", "--follow", "--from", $"{now - 60}"])
        {
            RedirectStandardOutput = true,
            Environment = { ["EMPATHY_ATLAS_KEY"] = "letmein" },
        };
        using var process = Process.Start(start)!;
        try
        {
            Assert.Equal(stored, await process.StandardOutput.ReadLineAsync(deadline.Token));
            await (await _atlas.NextSubscriber(deadline.Token)).SendResult(FakeAtlas.Result(1, 2, now));
            Assert.Equal(FakeAtlas.Result(1, 2, now), await process.StandardOutput.ReadLineAsync(deadline.Token));
        }
        finally
        {
            process.Kill();
        }
    }
}
