using System.CommandLine;
using System.Text.Json;
using Empathy.Simulation;

namespace Empathy.Cli;

internal sealed class ScoreCommand : Command
{
    private readonly Argument<string> _reports =
        new("REPORTS") { Description = "The output of `analyze --format json` or `jsonl`, or - for standard input." };
    private readonly Argument<string> _truth = new("TRUTH") { Description = "The file of known failures that `simulate --truth` wrote." };
    private readonly Option<int?> _pairs = OptionTypes.Count(
        "--pairs",
        "The number of source-destination pairs that were measured. Recall counts harm of any size, and routing failures that affect at "
        + "least 20 pairs, or at least 3 if N is under 100. [default: the number in TRUTH, or else the pairs named in either file]",
        least: 1);

    public ScoreCommand(Terminal terminal)
        : base("score", "Print as JSON how well events or incidents match known failures.")
    {
        Arguments.Add(_reports);
        Arguments.Add(_truth);
        Options.Add(_pairs);
        SetAction(parsed => Run(parsed.GetRequiredValue(_reports), parsed.GetRequiredValue(_truth), parsed.GetValue(_pairs), terminal));
    }

    private static int Run(string reportsPath, string truthPath, int? givenPairs, Terminal terminal)
    {
        if (reportsPath == InputFile.StandardInput && truthPath == InputFile.StandardInput)
        {
            throw new UsageException("Only one of the two can be standard input.");
        }

        // Read the reports first. In a pipeline that starts with `simulate`, the truth file may not exist before that.
        var reports = Read(reportsPath, ScoringFiles.ReadReports, terminal);
        var truth = Read(truthPath, ScoringFiles.ReadTruth, terminal);
        var meshPairs = givenPairs ?? Scores.MeshPairs(reports, truth);
        var scores = Scores.Of(reports, truth, meshPairs);
        JsonSerializer.Serialize(terminal.Output, new
        {
            recall = scores.Recall,
            precision = scores.Precision,
            per_failure = scores.PerFailure,
            cause = scores.Cause,
            failures = scores.Failures,
            found = scores.Found,
            reports = scores.Reports,
            least_impact = Scores.LeastImpact(meshPairs),
        });
        terminal.Output.Write("\n"u8);
        return ExitCode.Done;
    }

    private static List<T> Read<T>(string path, Func<Stream, List<T>> read, Terminal terminal)
    {
        var name = new InputFile(path, null).Name;
        using var file = path == InputFile.StandardInput ? terminal.OpenInput() : InputFile.Open(path);
        using var input = Input.Open(file, name, new ReadOptions());
        try
        {
            var items = read(input.Content);
            input.ThrowIfBroken();
            return items;
        }
        catch (FormatException error)
        {
            input.ThrowIfBroken();
            throw new FailureException($"{name}: {error.Message}");
        }
    }
}
