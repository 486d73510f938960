using System.Runtime.CompilerServices;

namespace Empathy.Cluster.Tests;

/// <summary>
/// A sender and a listener that carry on whatever is done to the silos. Each wait fails as soon as one of the two has failed,
/// or a silo has exited unasked.
/// </summary>
internal sealed class Load : IAsyncDisposable
{
    /// <summary>Short enough that many incidents become final while silos are dying.</summary>
    public static readonly string[] Options = ["--threshold", "5", "--max-gap", "2h"];

    private readonly CancellationTokenSource _stop = new();
    private readonly Func<SiloProcess[]> _silos;
    private readonly Feeder _feeder;
    private readonly StreamListener _listener;
    private readonly Task _feeding;
    private readonly Task[] _work;

    /// <summary>Each request goes to any of the silos, also to one that is down.</summary>
    public Load(Func<SiloProcess[]> silos, LoadShape shape)
    {
        _silos = silos;
        _feeder = new Feeder(AnySilo, shape);
        _listener = new StreamListener(AnySilo, shape.Patience);
        _feeding = Task.Run(() => _feeder.Run(_stop.Token));
        _work = [_feeding, Task.Run(() => _listener.Run(_stop.Token))];
    }

    /// <summary>Looks after the silos during each wait, in place of the check that none has exited.</summary>
    public Action? Supervisor { get; init; }

    public int Batches => _feeder.Batches;

    /// <inheritdoc cref="Feeder.Refusals"/>
    public int Refusals => _feeder.Refusals;

    public Task GoesOn(int batches = 5)
    {
        var goal = Batches + batches;
        return WaitUntil(() => Batches >= goal, $"batch {goal} to be acknowledged");
    }

    public async Task WaitUntil(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string description = "")
    {
        try
        {
            await Poll.Until(() => Supervised(() => Task.FromResult(condition())), description);
        }
        catch (TimeoutException e) when (_feeder.LastFailure is { } failure)
        {
            throw new TimeoutException($"{e.Message}. The last batch failed: {failure}", e);
        }
    }

    public Task WaitForStatus(
        SiloProcess silo, Func<ClusterStatus, bool> condition, [CallerArgumentExpression(nameof(condition))] string description = "") =>
        Poll.Until(async () => condition(await Retrying(silo.Status)), description);

    public async Task AssertNothingLostAndEqualsAnalyze(SiloProcess silo)
    {
        var differences = (await Finish(silo)).Differences().ToArray();
        if (differences.Length > 0)
        {
            throw new InvalidOperationException(string.Join('\n', differences));
        }
    }

    /// <summary>Stops sending, flushes, and collects this silo's answers.</summary>
    public async Task<Outcome> Finish(SiloProcess silo)
    {
        await WaitUntil(() => _listener.Heard.Any(heard => heard.IsFinal), "an incident to become final without a flush");
        _feeder.Finish();
        await WaitUntil(() => _feeding.IsCompletedSuccessfully, "the last batch to be acknowledged");
        await Retrying(async () => (await silo.Http.PostAsync("v1/flush", null)).EnsureSuccessStatusCode());

        using var folder = new ScratchFolder();
        var sent = folder.Write("sent.jsonl", Api.Plain(_feeder.Acknowledged));
        var traceroutes = new Compared(await File.ReadAllLinesAsync(sent), Reports.Lines(await Retrying(() => silo.Get("v1/traceroutes"))));
        var incidents = await CompareWithAnalyze(silo, sent, "incidents");
        var events = await CompareWithAnalyze(silo, sent, "events");
        var status = await Retrying(silo.Status);
        await WaitUntil(() => _listener.Revision >= status.Revision, $"the stream to reach event {status.Revision}");
        return new Outcome(traceroutes, incidents, events, [.. _listener.Heard], status);
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();

        // All end by being cancelled. A failure before that was thrown by the next wait.
        await Task.WhenAll(_work)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        _stop.Dispose();
    }

    private SiloProcess AnySilo() => Random.Shared.GetItems(_silos(), 1)[0];

    private async Task<Compared> CompareWithAnalyze(SiloProcess silo, string path, string shown) =>
        new(await Reports.Analyzed(path, shown, Options), await Retrying(() => Reports.Listed(silo, shown)));

    private Task<T> Retrying<T>(Func<Task<T>> call) => Poll.Retrying(() => Supervised(call), Poll.Limit);

    private Task<T> Supervised<T>(Func<Task<T>> call)
    {
        if (Supervisor is null)
        {
            Array.ForEach(_silos(), silo => silo.ThrowIfExitedUnasked());
        }

        Supervisor?.Invoke();
        if (_work.FirstOrDefault(task => task.IsFaulted)?.Exception?.InnerException is { } failure)
        {
            throw new InvalidOperationException($"The load has stopped. {failure.Message}", failure);
        }

        return call();
    }
}
