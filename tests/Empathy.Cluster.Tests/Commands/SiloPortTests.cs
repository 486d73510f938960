using System.Text.RegularExpressions;

namespace Empathy.Cluster.Tests;

public class SiloPortTests
{
    [Fact]
    public async Task A_single_server_listens_only_for_HTTP()
    {
        Tools.SkipUnlessLinux();
        using var folder = new ScratchFolder();
        using var server = new SiloProcess("--data", folder.Root) { Environment = { ["EMPATHY__ACCESS__READKEYS"] = Keys.Read } };
        await server.Start();

        using var sockets = new Child("ss", ["--listening", "--tcp", "--numeric", "--processes"]);
        await sockets.Exited();

        var ports = Regex.Matches(sockets.Output, $@":(\d+) .*pid={server.Child.Process.Id},").Select(match => match.Groups[1].Value);
        Assert.Equal([$"{server.Http.BaseAddress!.Port}"], ports);
    }
}
