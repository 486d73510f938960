using System.Collections.Concurrent;
using Empathy.Cli;

namespace Empathy.Cluster.Tests;

/// <summary>
/// The fixture is the folder `empathy-spool` after two runs of release 0.2.0's `probe --once --source milan`, while the server at
/// <see cref="Server"/> answered 503.
/// </summary>
public sealed class ReleasedSpoolTests : IDisposable
{
    private static readonly Uri Server = new("http://127.0.0.1:45799/");
    private static readonly string Fixture = Path.Combine(TestData.Repository, "tests/Empathy.Cluster.Tests/Fixtures/spool-0.2.0");

    private readonly ScratchFolder _root = new();

    [Fact]
    public async Task Todays_probe_finds_it_and_sends_it_whole_before_its_own_results()
    {
        Tools.SkipUnlessLinux();
        string[] files = [.. Directory.GetFiles(Fixture, "*", SearchOption.AllDirectories).Order(StringComparer.Ordinal)];
        Array.ForEach(files, file => _root.Write(Path.GetRelativePath(Fixture, file), File.ReadAllBytes(file)));
        var received = new ConcurrentQueue<string>();
        await using var server = await StartServer(received);
        var folder = DefaultFolder();

        var (code, _, error) = await server.Empathy("probe", "127.0.0.9", "--once", "--timeout", "10s", "--spool", folder);

        Assert.True(code == 0, error);
        Assert.Equal(files.SelectMany(File.ReadLines), received.Distinct().Take(4));
        Assert.Contains("127.0.0.9", Assert.Single(received.Distinct().Skip(4)));
        Assert.Empty(Directory.GetFiles(folder, "*.spool"));
    }

    public void Dispose() => _root.Dispose();

    // A real server would judge the fixture's times by the date of the test.
    private static Task<FakeServer> StartServer(ConcurrentQueue<string> received) => FakeServer.Start(async context =>
    {
        using var body = new StreamReader(context.Request.Body);
        var lines = Reports.Lines(await body.ReadToEndAsync());
        Array.ForEach(lines, received.Enqueue);
        await FakeServer.Answer(
            context, $$"""{"accepted":{{lines.Length}},"late":0,"rejected":0,"duplicates":0,"future":0,"refused":0,"errors":[],"notes":[]}""");
    });

    /// <summary>Where today's probe looks for the results of that source and server.</summary>
    private string DefaultFolder()
    {
        using var spool = new SpoolFolders(maxBytes: 1 << 20, Assert.Fail).OpenDefault(_root.Root, "milan", Server);
        return spool.Folder;
    }
}
