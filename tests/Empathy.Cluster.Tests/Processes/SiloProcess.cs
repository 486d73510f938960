using System.Net.Http.Json;

namespace Empathy.Cluster.Tests;

/// <summary>A real `empathy serve`, which keeps its ports across restarts.</summary>
internal sealed class SiloProcess(params string[] arguments) : IDisposable
{
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(3);

    private Child? _child;

    public Dictionary<string, string> Environment { get; } = [];

    /// <summary>True when the arguments are the whole command line, and so say where it listens.</summary>
    public bool IsWholeCommand { get; init; }

    public HttpClient Http { get; } = new() { BaseAddress = new Uri($"http://127.0.0.1:{Child.FreePort()}"), Timeout = Limit };

    public string Url => Http.BaseAddress!.ToString();

    public Child Child => _child!;

    public bool IsRunning => _child is { Process.HasExited: false };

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

    public void Launch()
    {
        _child?.Dispose();
        _child = Child.Of(Child.Cli, IsWholeCommand ? arguments : ["serve", "--urls", Url, .. arguments], Environment);
    }

    /// <summary>Returns once it is ready.</summary>
    public async Task<SiloProcess> Start()
    {
        Launch();
        await Child.Says("Listening on");
        using var patience = new CancellationTokenSource(Limit);
        while (!(await Http.GetAsync("readyz", patience.Token)).IsSuccessStatusCode)
        {
            await Task.Delay(20, patience.Token);
        }

        return this;
    }

    public void Kill() => _child?.Dispose();

    /// <summary>Sends SIGTERM, and returns the exit code.</summary>
    public Task<int> Stop()
    {
        Child.Signal("TERM");
        return Child.Exited();
    }

    public async Task<ClusterStatus> Status() => (await Http.GetFromJsonAsync<ClusterStatus>("v1/status", Api.Json))!;

    public void Dispose()
    {
        Kill();
        Http.Dispose();
    }
}
