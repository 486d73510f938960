namespace Empathy.Benchmarks;

/// <summary>Whether each trouble gives exactly one incident of the right kind, and how soon, at every size and interval.</summary>
internal static class HarmBenchmark
{
    /// <summary>The first report is looked for after each of this many rounds.</summary>
    private const int RoundsWatched = 8;

    /// <summary>The plain outages, whose first report is timed.</summary>
    private static readonly TroubleKind[] Timed = [TroubleKind.HostDown, TroubleKind.Blackhole, TroubleKind.UplinkDown];

    private static IEnumerable<SimulatedMesh> Meshes =>
    [
        .. new[] { (1, 1), (1, 5), (1, 40), (3, 10), (4, 40), (6, 50), (10, 100), (40, 20) }
            .SelectMany(size => SimulatedMesh.Of(size.Item1, size.Item2).MildAndHarsh()),
        .. Every("1s", TimeSpan.FromSeconds(1)),
        .. Every("6h", TimeSpan.FromHours(6)),
        .. Every("1d", TimeSpan.FromDays(1)),
        .. SimulatedMesh.Large.MildAndHarsh(),
    ];

    public static void Run(string[] args)
    {
        var trial = Trial.Parse(args, defaultSeeds: 3);
        var all = new List<Result>();
        PrintHead("Mesh");
        foreach (var mesh in Meshes)
        {
            var kinds = Enum.GetValues<TroubleKind>().Where(kind => trial.Includes($"{mesh.Name}, {kind.Name()}"));
            var seeds = mesh.Options.Pairs < SimulatedMesh.Large.Options.Pairs ? trial.Seeds : trial.Seeds.Take(1);
            Result[] results = [.. kinds.SelectMany(kind => seeds.Select(seed => Replay(trial, mesh, kind, seed)))];
            PrintRow(mesh.Name, results);
            all.AddRange(results);
        }

        Console.WriteLine();
        PrintHead("Trouble");
        foreach (var results in all.GroupBy(result => result.Kind).OrderBy(results => results.Key))
        {
            PrintRow(results.Key.Name(), [.. results]);
        }

        PrintRow("all", [.. all]);
    }

    private static IEnumerable<SimulatedMesh> Every(string label, TimeSpan interval) =>
        new[] { SimulatedMesh.Of(1, 1), SimulatedMesh.Of(3, 10) }
            .Select(mesh => mesh.With("mild", Noise.Mild).Vary($"every {label}", options => options with { Interval = interval }));

    private static Result Replay(Trial trial, SimulatedMesh mesh, TroubleKind kind, int seed)
    {
        var simulator = new Simulator(TroubleOutcome.OptionsFor(kind, mesh.Options) with { Seed = seed });
        var failure = TroubleOutcome.FailureOf(simulator);
        var received = new TracerouteSet();
        TroubleOutcome Look() => TroubleOutcome.Judge(failure, trial.Analyze(received).Incidents);

        int? rounds = Timed.Contains(kind) ? 1 : null;
        var isWaiting = rounds is not null;
        foreach (var traceroute in simulator.Traceroutes())
        {
            while (isWaiting && traceroute.Time >= failure!.Time + (rounds * mesh.Options.Interval))
            {
                isWaiting = Look().Found is null && ++rounds <= RoundsWatched;
            }

            received.Add(traceroute);
        }

        var result = new Result(kind, Look(), rounds);
        if (trial.IsVerbose)
        {
            PrintMistakes($"{mesh.Name}, {kind.Name()}, seed {seed}", result);
        }

        return result;
    }

    private static void PrintMistakes(string run, Result result)
    {
        var outcome = result.Outcome;
        var verdict = outcome switch
        {
            { Failure: null } => null,
            { Reports: [] } => "MISSED",
            { Found: null } => "WRONG KIND",
            { Reports.Length: > 1 } => "SPLIT",
            { HasRightStart: false } => "WRONG START",
            { IsNamed: false } => "WRONG CAUSE",
            _ => result.Rounds > 3 ? $"LATE (round {Rounds(result.Rounds.Value)})" : null,
        };
        if (verdict is not null)
        {
            Console.WriteLine($"  {run}: {verdict} {Mistakes.Describe(outcome.Failure!)}, until {outcome.Failure!.End:MM-dd HH:mm:ss}");
            Array.ForEach(outcome.Reports, report => Console.WriteLine($"      reported {Mistakes.Describe(report)}"));
        }

        Array.ForEach(outcome.Others, other => Console.WriteLine($"  {run}: OTHER {Mistakes.Describe(other)}"));
    }

    private static void PrintHead(string subject) => Console.WriteLine(
        $"| {subject} | Troubles | Found | Reports each | Right start | Cause | Other incidents | Median rounds | Most rounds |\n"
        + "|---|---|---|---|---|---|---|---|---|");

    private static void PrintRow(string name, Result[] results)
    {
        if (results.Length == 0)
        {
            return;
        }

        static string Ratio(int part, int whole) => whole == 0 ? "" : $"{(double)part / whole:0.000}";
        var troubles = results.Count(result => result.Outcome.Failure is not null);
        var found = results.Select(result => result.Outcome).Where(outcome => outcome.Found is not null).ToArray();
        var rounds = results.Select(result => result.Rounds).OfType<int>().Order().ToArray();
        Console.WriteLine(
            $"| {name} | {troubles} | {Ratio(found.Length, troubles)} | {Ratio(found.Sum(o => o.Reports.Length), found.Length)} "
            + $"| {Ratio(found.Count(o => o.HasRightStart), found.Length)} | {Ratio(found.Count(o => o.IsNamed), found.Length)} "
            + $"| {results.Sum(result => result.Outcome.Others.Length)} "
            + (rounds is [] ? "| | |" : $"| {Rounds(rounds[rounds.Length / 2])} | {Rounds(rounds[^1])} |"));
    }

    private static string Rounds(int rounds) => rounds > RoundsWatched ? $"over {RoundsWatched}" : $"{rounds}";

    /// <summary>One run. Its rounds are those from the trouble's start to its first report, if that was timed.</summary>
    private sealed record Result(TroubleKind Kind, TroubleOutcome Outcome, int? Rounds);
}
