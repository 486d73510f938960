using System.Globalization;

namespace Empathy.Benchmarks;

/// <summary>The command line of the benchmarks that judge results: which rows, which seeds, and how much to print.</summary>
internal sealed record Trial(int FirstSeed, int SeedCount)
{
    public const string Usage = """
        OPTIONS:
          --only A,B     only the rows whose name holds A or B. "small+harsh" asks for both words
          --seed N       the first seed [default: 101; tune on seeds from 1]
          --seeds N      how many seeds
          --threshold N  a fixed threshold instead of auto
          --paper        the paper's method, with learned balancers
          --verbose      list what went wrong
        """;

    public IReadOnlyList<string> Paths { get; private init; } = [];

    public bool IsVerbose { get; private init; }

    public IEnumerable<int> Seeds => Enumerable.Range(FirstSeed, SeedCount);

    private string[] Filters { get; init; } = [""];

    private AnalysisOptions Options { get; init; } = new();

    public static Trial Parse(string[] args, int defaultSeeds)
    {
        var trial = new Trial(SimulatedMesh.FirstPublishedSeed, defaultSeeds);
        var rest = new Queue<string>(args);
        int Number() => int.Parse(rest.Dequeue(), CultureInfo.InvariantCulture);
        while (rest.TryDequeue(out var argument))
        {
            trial = argument switch
            {
                "--only" => trial with { Filters = rest.Dequeue().Split(',') },
                "--seed" => trial with { FirstSeed = Number() },
                "--seeds" => trial with { SeedCount = Number() },
                "--threshold" => trial with { Options = trial.Options with { Threshold = Number() } },
                "--paper" => trial with { Options = trial.Options with { Method = Method.Paper } },
                "--verbose" => trial with { IsVerbose = true },
                _ when Path.Exists(argument) => trial with { Paths = [.. trial.Paths, argument] },
                _ => throw new ArgumentException($"{argument} is neither an option nor a path.\n{Usage}"),
            };
        }

        return trial;
    }

    public bool Includes(string row) =>
        Filters.Any(filter => filter.Split('+').All(word => row.Contains(word, StringComparison.Ordinal)));

    public Analysis Analyze(TracerouteSet traceroutes) => Analysis.Run(
        traceroutes, Options.Method == Method.Paper ? Options with { Balancers = BalancerHeuristic.Learn(traceroutes) } : Options);
}
