using System.Text.Json;

namespace Empathy.Cluster.Tests;

/// <summary>A real `empathy serve`, which keeps its ports across restarts. It is never restarted unasked.</summary>
internal sealed class SiloProcess(params string[] arguments) : IDisposable
{
    private const string Listening = "Listening on";

    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(3);

    private readonly List<Child> _runs = [];
    private Child? _child;

    public Dictionary<string, string> Environment { get; } = [];

    /// <summary>True when the arguments are the whole command line, and so say where it listens.</summary>
    public bool IsWholeCommand { get; init; }

    /// <summary>The `empathy` that the next launch runs. Null for the one that was built with the tests.</summary>
    public string? Executable { get; set; }

    public HttpClient Http { get; } = new() { BaseAddress = new Uri($"http://127.0.0.1:{Child.FreePort()}"), Timeout = Limit };

    public string Url => Http.BaseAddress!.ToString();

    public Child Child => _child!;

    public bool IsRunning => _child is { Process.HasExited: false };

    /// <summary>What it wrote to standard error, in all of its runs.</summary>
    public string Log => string.Concat(_runs.Select((run, i) => $"--- {Url}, run {i + 1}\n{run.Error}"));

    /// <summary>A silo of the cluster that lives in this Azurite, set up through the environment as a deployment would.</summary>
    public static SiloProcess In(Azurite azurite, params string[] arguments) => new(arguments)
    {
        Environment =
        {
            ["EMPATHY__STORAGE__CONNECTIONSTRING"] = azurite.ConnectionString,
            ["EMPATHY__CLUSTER__SILOPORT"] = $"{Child.FreePort()}",
            ["EMPATHY__CLUSTER__GATEWAYPORT"] = $"{Child.FreePort()}",
        },
    };

    /// <summary>Kills it if it runs, and starts it without waiting.</summary>
    public void Launch()
    {
        Kill();
        string[] command = IsWholeCommand ? arguments : ["serve", "--urls", Url, .. arguments];
        _child = Executable is null ? Child.Of(Child.Cli, command, Environment) : new Child(Executable, command, Environment);
        _runs.Add(_child);
    }

    /// <summary>Returns once it is ready.</summary>
    /// <param name="limit">How long that may take, for a store that is far larger than those of the tests.</param>
    public async Task<SiloProcess> Start(TimeSpan? limit = null)
    {
        Launch();
        await Child.Says(Listening);
        try
        {
            await Poll.Retrying(() => Get("readyz"), limit ?? Limit);
            return this;
        }
        catch (TimeoutException e)
        {
            throw new TimeoutException($"The silo at {Url} did not become ready. Its log:\n{Child.Error}", e);
        }
    }

    /// <summary>SIGKILL. Fails if a silo that was serving has already ended by itself, which a restart would hide.</summary>
    public void Kill()
    {
        if (_child?.HasSaid(Listening) == true)
        {
            ThrowIfExitedUnasked();
        }

        _child?.Dispose();
    }

    public void ThrowIfExitedUnasked()
    {
        if (_child is not { HasExitedUnasked: true, Process: var process })
        {
            return;
        }

        // This waits for its last lines, which say why.
        process.WaitForExit();
        throw new InvalidOperationException($"The silo at {Url} exited unasked with code {process.ExitCode}. Its log:\n{_child.Error}");
    }

    /// <summary>Sends SIGTERM, and returns the exit code.</summary>
    public Task<int> Stop()
    {
        Child.Signal("TERM");
        return Child.Exited();
    }

    public async Task<ClusterStatus> Status() => JsonSerializer.Deserialize<ClusterStatus>(await Get("v1/status"), Api.Json)!;

    /// <summary>The body of a successful answer.</summary>
    public Task<string> Get(string path)
    {
        ThrowIfExitedUnasked();
        return Http.GetStringAsync(path);
    }

    public void Dispose()
    {
        _child?.Dispose();
        Http.Dispose();
    }
}
