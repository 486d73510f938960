using System.Text;
using System.Text.Json;
using Empathy.Cli;

namespace Empathy.Tests;

/// <summary>The outcome of running `empathy` in this process.</summary>
internal sealed record CommandLine(int ExitCode, string Output, string Error)
{
    public string[] Lines => Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The output of --format jsonl.</summary>
    public JsonElement[] Records => [.. Lines.Select(line => JsonElement.Parse(line))];

    public static CommandLine Run(params string[] args) => Pipe([], args);

    public static CommandLine Pipe(string input, params string[] args) => Pipe(Encoding.UTF8.GetBytes(input), args);

    public static CommandLine Pipe(byte[] input, params string[] args)
    {
        using var output = new MemoryStream();
        using var error = new StringWriter { NewLine = "\n" };
        var terminal = new Terminal(() => new MemoryStream(input), output, TextWriter.Synchronized(error));
        var exitCode = Task.Run(() => EmpathyCommand.RunAsync(args, terminal)).GetAwaiter().GetResult();
        return new CommandLine(exitCode, Encoding.UTF8.GetString(output.ToArray()), error.ToString());
    }
}
