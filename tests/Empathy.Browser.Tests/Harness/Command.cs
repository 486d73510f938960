using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Empathy.Browser.Tests;

/// <summary>`empathy` as a process of its own.</summary>
internal static class Command
{
    public static ProcessStartInfo Of(params string[] args) =>
        new(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", [Path.Combine(AppContext.BaseDirectory, "empathy.dll"), .. args])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

    public static async Task<(int ExitCode, string Error)> Run(this ProcessStartInfo start)
    {
        using var process = Process.Start(start)!;
        var texts = await Task.WhenAll(process.StandardError.ReadToEndAsync(), process.StandardOutput.ReadToEndAsync());
        await process.WaitForExitAsync();
        return (process.ExitCode, texts[0]);
    }

    public static async Task Succeed(params string[] args)
    {
        var (exitCode, error) = await Of(args).Run();
        Assert.True(exitCode == 0, error);
    }
}

/// <summary>`empathy serve` on a free port of loopback.</summary>
internal sealed partial class Served(Process process, string url) : IDisposable
{
    public string Url => url;

    public HttpClient Http { get; } = new() { BaseAddress = new Uri(url) };

    public static async Task<Served> Start(string data, params string[] args)
    {
        var process = Process.Start(Command.Of(["serve", "--urls", "http://127.0.0.1:0", "--data", data, .. args]))!;
        var listening = new TaskCompletionSource<string>();
        var said = "";
        process.ErrorDataReceived += (_, line) => _ = line.Data is null ? listening.TrySetException(new InvalidOperationException(said))
            : Listening().Match(said += line.Data) is { Success: true } match && listening.TrySetResult(match.Groups[1].Value);
        process.BeginErrorReadLine();
        process.BeginOutputReadLine();
        return new Served(process, await listening.Task);
    }

    public async Task Post(string route, string body = "")
    {
        using var content = new StringContent(body);
        using var response = await Http.PostAsync(route, content);
        Assert.True(response.IsSuccessStatusCode, await response.Content.ReadAsStringAsync());
    }

    public void Kill()
    {
        process.Kill();
        process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        process.Dispose();
        Http.Dispose();
    }

    [GeneratedRegex(@"Listening on (\S+) ")]
    private static partial Regex Listening();
}
