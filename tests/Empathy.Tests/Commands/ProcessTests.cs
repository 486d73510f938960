using System.Diagnostics;
using Empathy.Tests.Json;

namespace Empathy.Tests.Commands;

/// <summary>What only a real process shows: a pipe that closes, a heap that is full, and other machine code.</summary>
public sealed class ProcessTests : IDisposable
{
    private const string Record = """{"source":"a","destination":"d","time":1700000000,"hops":["b","d"]}""";
    private const string SmallHeap = "export DOTNET_GCHeapHardLimit=0x4000000";

    /// <summary>Prints traceroutes without end, each of a new pair and over a new hop.</summary>
    private const string NewPairs = """
        awk 'BEGIN { for (i = 0; ; i++) printf "{\"source\":\"s%d\",\"destination\":\"d\",\"time\":1,\"hops\":[\"h%d\"]}\n", i, i }'
        """;

    private readonly ScratchFolder _folder = new();

    [Theory]
    [InlineData($"yes '{Record}' 2>/dev/null | empathy convert -")]
    [InlineData("empathy simulate --duration 3000d --failures 0")]
    [InlineData("empathy simulate --duration 3000d --failures 0 --format atlas")]
    public async Task A_command_stops_quietly_when_its_reader_has_gone(string command)
    {
        var (code, output, error) = await Shell($"{command} | head -1; exit ${{PIPESTATUS[-2]}}");

        Assert.Equal((0, ""), (code, error));
        Assert.StartsWith("{", output);
    }

    [Fact]
    public async Task Analyze_still_writes_its_page_and_reports_a_missing_file_when_its_reader_has_gone()
    {
        var (code, _, error) = await Shell("empathy simulate --duration 2h 2>/dev/null | "
            + "empathy analyze - missing --show transitions --format jsonl --report page.html | head -1; exit ${PIPESTATUS[1]}");

        Assert.Equal((1, true), (code, File.Exists(_folder["page.html"])));
        Assert.StartsWith("error: missing: no such file", error);
    }

    [Fact]
    public async Task Duplicates_take_no_memory()
    {
        var (code, _, error) = await Shell($"{SmallHeap}; yes '{Record}' 2>/dev/null | head -4000000 | empathy analyze -");

        Assert.Equal(0, code);
        Assert.StartsWith("1 traceroute (and 3,999,999 duplicates)", error);
    }

    [Theory]
    [InlineData("analyze -", "Analyse a shorter period")]
    [InlineData("balancers -", "Learn from a shorter period")]
    [InlineData("convert -", "Convert one file")]
    [InlineData("ingest - --server http://127.0.0.1:9", "Send fewer files")]
    public async Task When_memory_runs_out_it_says_what_to_do(string command, string advice)
    {
        var (code, _, error) = await Shell($"{SmallHeap}; {NewPairs} 2>/dev/null | empathy {command} >/dev/null");

        Assert.Equal(1, code);
        Assert.Matches($"^error: Memory ran out at the limit of 64 MiB.* {advice}", error);
        Assert.DoesNotContain("Exception", error);
    }

    /// <summary>The published command is compiled ahead of time, and so also uses only the instructions that every processor has.</summary>
    [Fact]
    public async Task Code_for_an_older_processor_reads_the_same()
    {
        var records = new RandomRecords(new Random(1), oddness: 25);
        var withoutRtt = Record.Replace("}", ""","rtt":null}""", StringComparison.Ordinal);
        var input = _folder.Write("odd.jsonl", string.Join('\n', [withoutRtt, .. Enumerable.Range(0, 5000).Select(_ => records.Next())]));

        var (code, output, _) = await Shell("export DOTNET_EnableAVX2=0 DOTNET_TieredCompilation=0; empathy convert odd.jsonl");

        Assert.Equal(0, code);
        Assert.StartsWith(Record, output);
        Assert.Equal(CommandLine.Run("convert", input).Output, output);
    }

    public void Dispose() => _folder.Dispose();

    private async Task<(int Code, string Output, string Error)> Shell(string script)
    {
        var empathy = Path.Combine(AppContext.BaseDirectory, "empathy.dll");
        var start = new ProcessStartInfo("bash", ["-c", $"empathy() {{ dotnet \"$0\" \"$@\"; }}; {script}", empathy])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = _folder.Root,
        };
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        using var shell = Process.Start(start)!;
        try
        {
            var output = shell.StandardOutput.ReadToEndAsync(deadline.Token);
            var error = shell.StandardError.ReadToEndAsync(deadline.Token);
            await shell.WaitForExitAsync(deadline.Token);
            return (shell.ExitCode, await output, await error);
        }
        finally
        {
            shell.Kill(entireProcessTree: true);
        }
    }
}
