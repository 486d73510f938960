namespace Empathy.Cluster.Tests;

public class ClientExampleTests
{
    [Fact]
    public async Task The_documented_example_runs_in_another_process()
    {
        var port = Child.FreePort();
        await using var server = await LocalServer.Start($"Cluster:GatewayPort={port}");

        using var example = Child.Of("Empathy.Client.Example", [$"{port}"]);

        Assert.True(await example.Exited() == 0, example.Error);
        Assert.Equal(
            "24 accepted\nProvisional Reroute at 198.51.100.1, now 192.0.2.1 198.51.100.9 203.0.113.9\n1 final, seen by 12 sources\n", example.Output);
        Assert.Contains(
            await File.ReadAllTextAsync(Path.Combine(TestData.Repository, "tests/Empathy.Client.Example/Program.cs"), Wait.Cancellation),
            await File.ReadAllTextAsync(Path.Combine(TestData.Repository, "docs/api.md"), Wait.Cancellation));
    }
}
