namespace Empathy.Benchmarks;

/// <summary>Prints a Markdown table of scores, each the mean over the seeds.</summary>
internal static class ScoreTable
{
    /// <summary>One row for each mesh and kind. Reports and failures of other kinds are left out of a row.</summary>
    public static void Print(Trial trial, IEnumerable<SimulatedMesh> meshes, Func<SimulatedMesh, FailureKind[]> kindsOf)
    {
        Console.WriteLine("| Mesh | Kind | recall | precision | per_failure | cause | reports |\n|---|---|---|---|---|---|---|");
        foreach (var mesh in meshes.Where(mesh => trial.Includes(mesh.Name)))
        {
            var runs = trial.Seeds.SelectMany(seed => Score(trial, mesh, seed, kindsOf(mesh)));
            foreach (var scores in runs.GroupBy(run => run.Kind, run => run.Scores))
            {
                Console.WriteLine(
                    $"| {mesh.Name} | {scores.Key.ToString().ToLowerInvariant()} | {scores.Average(s => s.Recall):0.000} "
                    + $"| {scores.Average(s => s.Precision):0.000} | {scores.Average(s => s.PerFailure):0.00} "
                    + $"| {scores.Average(s => s.Cause):0.000} | {scores.Average(s => s.Reports):0.#} |");
            }
        }
    }

    private static IEnumerable<(FailureKind Kind, Scores Scores)> Score(Trial trial, SimulatedMesh mesh, int seed, FailureKind[] kinds)
    {
        var matchings = mesh.Match(seed, trial.Analyze);
        foreach (var kind in kinds)
        {
            var matching = matchings[kind];
            if (trial.IsVerbose)
            {
                Mistakes.Print($"{mesh.Name}, seed {seed}", matching, Scores.LeastImpact(mesh.Options.Pairs));
            }

            yield return (kind, Scores.Of(matching, mesh.Options.Pairs));
        }
    }
}
