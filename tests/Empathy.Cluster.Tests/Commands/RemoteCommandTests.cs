using Empathy.Cli;

namespace Empathy.Cluster.Tests;

public class RemoteCommandTests
{
    [Fact]
    public async Task Ingest_merges_files_by_time_splits_what_is_too_large_and_warns_of_late_data()
    {
        await using var server = await LocalServer.Start("Limits:Records=40");
        using var folder = new ScratchFolder();
        Traceroute[] all = [.. Mesh.Rounds(1, 20), .. Mesh.Rounds(21, 20, Mesh.Detour)];
        foreach (var source in all.GroupBy(traceroute => traceroute.Pair.Source))
        {
            folder.Write($"all/{source.Key}.jsonl", Api.Plain(source.Reverse()));
        }

        var first = await Run("ingest", folder["all"], "--server", server.Url, "--batch", "100", "--flush");
        var second = await Run("ingest", folder["all"], folder.Write("old.jsonl", Api.Plain(Mesh.Round(0))), "--server", server.Url);

        Assert.Equal((0, "", "Sent 480 traceroutes: 480 new, 0 already stored, 0 late.\n"), first);
        Assert.Contains("0 new, 480 already stored, 12 late.\nwarning: 12 traceroutes came too late", second.Error);
        Assert.Equal(IncidentState.Final, Assert.Single(await server.List()).State);
    }

    [Fact]
    public async Task Ingest_waits_while_the_server_is_busy_and_says_how_far_it_got_when_it_gives_up()
    {
        await using var server = await LocalServer.Start("Partitions=1", "Tuning:MaxBacklog=5", "Tuning:RoundInterval=01:00:00");
        using var folder = new ScratchFolder();
        string[] command = ["ingest", folder.Write("in.jsonl", Api.Plain([.. Mesh.Round(0), .. Mesh.Rounds(1, 2, Mesh.Detour)])), "--server", server.Url, "--batch", "24"];

        var impatient = await Run([.. command, "--retry-for", "0"]);
        Assert.Equal(1, impatient.Code);
        Assert.Matches("429 .* 24 of 36 traceroutes are stored", impatient.Error);

        using var patient = Child.Of(Child.Cli, command);
        await patient.Says("Trying again");
        await server.Flush();
        Assert.Equal((0, 36), (await patient.Exited(), (await server.Status()).Traceroutes));
    }

    [Fact]
    public async Task Incidents_follows_across_a_restart_of_the_server()
    {
        using var folder = new ScratchFolder();
        using var silo = await new SiloProcess("--data", folder.Root).Start();
        await silo.Http.Post(Api.Plain([.. Mesh.Rounds(0, 4), .. Mesh.Rounds(4, 4, Mesh.Detour)]));
        await silo.Http.PostAsync("v1/flush", null, Wait.Cancellation);
        using var follower = Child.Of(Child.Cli, ["incidents", "--server", silo.Url, "--follow", "--format", "jsonl"]);
        await follower.Says("\"kind\":\"reroute\"");

        Assert.Equal(0, await silo.Stop());
        await silo.Start();
        await silo.Http.Post(Api.Plain(Mesh.Rounds(8, 4)));

        await follower.Says("\"kind\":\"recovery\"");
        await follower.Says("\"over\"");
        follower.Signal("TERM");
        Assert.Equal(0, await follower.Exited());

        // The restart repeats nothing. The reroute comes again only as its pairs return.
        var reroutes = follower.Output.Split('\n').Where(line => line.Contains("\"kind\":\"reroute\"", StringComparison.Ordinal));
        Assert.Distinct(reroutes);
    }

    [Fact]
    public async Task A_wrong_server_or_filter_is_explained()
    {
        await using var server = await LocalServer.Start();

        var absent = await Run("incidents", "--server", $"http://127.0.0.1:{Child.FreePort()}", "--retry-for", "0");
        var (noUrl, noPrefix) = (await Run("incidents", "--server", "localhost:8080"), await Run("incidents", "--server", server.Url, "--involving", "1.2.3/8"));

        Assert.Equal((1, 2, 2), (absent.Code, noUrl.Code, noPrefix.Code));
        Assert.Contains("Is `empathy serve` running there?", absent.Error);
        Assert.Contains("1.2.3/8", noPrefix.Error);
    }

    [Fact]
    public void More_traceroutes_than_fit_in_memory_are_sorted_all_the_same()
    {
        var traceroutes = Mesh.Rounds(0, 50);
        using var order = new TimeOrder(inMemory: 70);

        foreach (var batch in traceroutes.Shuffle().Chunk(11))
        {
            order.Add(batch);
        }

        Assert.Equal(traceroutes, order.Read());
    }

    private static async Task<(int Code, string Output, string Error)> Run(params string[] arguments)
    {
        using var output = new MemoryStream();
        using var error = new StringWriter { NewLine = "\n" };
        var code =
            await Task.Run(() => EmpathyCommand.RunAsync(arguments, new Terminal(() => Stream.Null, output, error), Wait.Cancellation));
        return (code, System.Text.Encoding.UTF8.GetString(output.ToArray()), error.ToString());
    }
}
