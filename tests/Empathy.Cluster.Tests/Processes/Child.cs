using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace Empathy.Cluster.Tests;

/// <summary>A process whose output is collected, and that is killed when disposed.</summary>
internal sealed class Child : IDisposable
{
    public const string Cli = "Empathy.Cli";

    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(3);

    private readonly ConcurrentQueue<string> _output = [];
    private readonly ConcurrentQueue<string> _error = [];

    public Child(string program, IEnumerable<string> arguments, IEnumerable<KeyValuePair<string, string>>? environment = null)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        foreach (var (name, value) in environment ?? [])
        {
            start.Environment[name] = value;
        }

        Process = Process.Start(start)!;
        Process.OutputDataReceived += (_, line) => Add(_output, line.Data);
        Process.ErrorDataReceived += (_, line) => Add(_error, line.Data);
        Process.BeginOutputReadLine();
        Process.BeginErrorReadLine();
    }

    public Process Process { get; }

    public string Output => string.Concat(_output.Select(line => line + "\n"));

    public string Error => string.Concat(_error.Select(line => line + "\n"));

    /// <summary>Starts one of our programs from its own output folder, in the configuration of this one.</summary>
    public static Child Of(string project, IEnumerable<string> arguments, IEnumerable<KeyValuePair<string, string>>? environment = null)
    {
        var own = new DirectoryInfo(AppContext.BaseDirectory);
        var program = Path.Combine(own.Parent!.Parent!.FullName, project, own.Name, project == Cli ? "empathy.dll" : $"{project}.dll");
        return new("dotnet", [program, .. arguments], environment);
    }

    public static Task<(int Code, string Output, string Error)> Empathy(params string[] arguments) => Empathy([], arguments);

    public static async Task<(int Code, string Output, string Error)> Empathy(
        Dictionary<string, string> environment, params string[] arguments)
    {
        using var child = Of(Cli, arguments, environment);
        return (await child.Exited(), child.Output, child.Error);
    }

    /// <summary>
    /// Below the range from which the system gives ports to outgoing connections, so that it stays free until it is used.
    /// </summary>
    public static int FreePort()
    {
        while (true)
        {
            try
            {
                using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
                socket.Bind(new IPEndPoint(IPAddress.Loopback, Random.Shared.Next(20_000, 30_000)));
                return ((IPEndPoint)socket.LocalEndPoint!).Port;
            }
            catch (SocketException e) when (e.SocketErrorCode == SocketError.AddressAlreadyInUse)
            {
            }
        }
    }

    public async Task<int> Exited()
    {
        await Process.WaitForExitAsync().WaitAsync(Limit);
        return Process.ExitCode;
    }

    /// <summary>Waits until either stream has shown the text.</summary>
    public async Task Says(string text)
    {
        for (var watch = Stopwatch.StartNew(); !(Output + Error).Contains(text, StringComparison.Ordinal); await Task.Delay(20))
        {
            if (watch.Elapsed > Limit || (Process.HasExited && await Exited() is var _ && !(Output + Error).Contains(text, StringComparison.Ordinal)))
            {
                throw new InvalidOperationException($"Expected '{text}', but got: {Output}{Error}");
            }
        }
    }

    public void Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{name} {Process.Id.ToString(CultureInfo.InvariantCulture)}"]);
        kill.WaitForExit();
    }

    /// <summary>SIGKILL.</summary>
    public void Dispose()
    {
        Process.Kill();
        Process.WaitForExit();
    }

    private static void Add(ConcurrentQueue<string> lines, string? line)
    {
        if (line is not null)
        {
            lines.Enqueue(line);
        }
    }
}
