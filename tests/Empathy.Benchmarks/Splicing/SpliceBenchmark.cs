namespace Empathy.Benchmarks;

/// <summary>Known failures, written into real traceroutes so that they must be found amid real noise.</summary>
internal static class SpliceBenchmark
{
    public static void Run(string[] args)
    {
        var trial = Trial.Parse(args, defaultSeeds: 20);
        if (trial.Paths.Count == 0)
        {
            throw new ArgumentException("Name the traceroutes to splice into. Each file or folder is analysed by itself.");
        }

        Console.WriteLine("| Input | Splice | Splices | Found | Right kind | Address first, of those found |\n|---|---|---|---|---|---|");
        var all = new List<SpliceOutcome>();
        foreach (var recording in trial.Paths.Select(path => new Recording(path)))
        {
            var outcomes = Outcomes(trial, recording);
            foreach (var kind in outcomes.GroupBy(outcome => outcome.Splice.Kind).OrderBy(kind => kind.Key))
            {
                PrintRow(recording.Name, NameOf(kind.Key), [.. kind]);
            }

            all.AddRange(outcomes);
        }

        foreach (var family in all.OrderBy(outcome => outcome.Splice.Kind).GroupBy(outcome => FamilyOf(outcome.Splice.Kind)))
        {
            PrintRow("all", family.Key, [.. family]);
        }
    }

    private static string NameOf(SpliceKind kind) => System.Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName(kind.ToString());

    private static string FamilyOf(SpliceKind kind) => kind switch
    {
        SpliceKind.Slowdown or SpliceKind.Loss => "degradation",
        SpliceKind.SlowHop or SpliceKind.LossyHop => "harmless",
        _ => "routing",
    };

    private static List<SpliceOutcome> Outcomes(Trial trial, Recording recording)
    {
        var kinds = Array.FindAll(Enum.GetValues<SpliceKind>(), kind => trial.Includes($"{FamilyOf(kind)} {NameOf(kind)}"));
        var unspliced = trial.Analyze(recording.With([])).Incidents;
        var outcomes = new List<SpliceOutcome>();
        foreach (var seed in trial.Seeds)
        {
            var splices = new SplicePlanner(recording, seed).Plan(kinds);
            var incidents = splices.Count == 0 ? [] : trial.Analyze(recording.With(splices)).Incidents;
            foreach (var outcome in splices.Select(splice => SpliceOutcome.Judge(splice, incidents, unspliced)))
            {
                outcomes.Add(outcome);
                if (trial.IsVerbose && outcome.Mistake is not null)
                {
                    PrintMistake($"{recording.Name}, seed {seed}", outcome);
                }
            }
        }

        return outcomes;
    }

    private static void PrintMistake(string run, SpliceOutcome outcome)
    {
        Console.WriteLine($"  {run}: {outcome.Mistake} {outcome.Splice}");
        Array.ForEach(outcome.Matches, incident => Console.WriteLine($"      reported {Mistakes.Describe(incident)}"));
        Array.ForEach([.. outcome.Nearby.Take(3)], incident => Console.WriteLine($"      nearby {Mistakes.Describe(incident)}"));
    }

    private static void PrintRow(string input, string name, SpliceOutcome[] outcomes)
    {
        static string Share(int part, int whole) => whole == 0 ? "" : $"{part} ({100.0 * part / whole:0}%)";
        var found = outcomes.Count(outcome => outcome.IsFound);
        var details = outcomes[0].Splice.Expected is null
            ? "| |"
            : $"| {Share(outcomes.Count(o => o.HasRightKind), outcomes.Length)} | {Share(outcomes.Count(o => o.HasAddressFirst), found)}";
        Console.WriteLine($"| {input} | {name} | {outcomes.Length} | {Share(found, outcomes.Length)} {details} |");
    }
}
