using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Empathy.Cluster.Tests;

public class FatalStopTests
{
    [Theory, InlineData(true), InlineData(false)]
    public async Task A_server_whose_background_service_ends_badly_fails(bool runsOutOfMemory)
    {
        using var folder = new ScratchFolder();
        var work = new TaskCompletionSource();
        Exception cause = runsOutOfMemory ? new InsufficientMemoryException() : new OperationCanceledException();
        Dictionary<string, string?> settings =
            new() { ["urls"] = "http://127.0.0.1:0", ["Empathy:Data"] = folder.Root, ["Logging:Console:LogLevel:Default"] = "None" };

        var running = EmpathyServer.Run(
            () => EmpathyServer.Build(settings, replaceServices: services => services.AddHostedService(_ => new Worker(work.Task))),
            say: _ => work.SetException(cause),
            Wait.Cancellation);

        var failure = await Assert.ThrowsAsync<InvalidOperationException>(() => running.WaitAsync(Wait.Limit, Wait.Cancellation));
        Assert.StartsWith("The server has stopped after a failure.", failure.Message);
        Assert.Same(runsOutOfMemory ? cause : null, failure.InnerException);
    }

    private sealed class Worker(Task work) : BackgroundService
    {
        protected override async Task ExecuteAsync(CancellationToken stoppingToken) => await work;
    }
}
