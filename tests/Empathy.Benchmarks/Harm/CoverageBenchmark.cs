namespace Empathy.Benchmarks;

/// <summary>On real traceroutes: whether lasting outages are reported, whether reported ones are true, and how much is reported.</summary>
internal static class CoverageBenchmark
{
    private static readonly IncidentKind[] Kinds = Enum.GetValues<IncidentKind>();

    public static void Run(string[] args)
    {
        var trial = Trial.Parse(args, defaultSeeds: 1);
        if (trial.Paths.Count == 0)
        {
            throw new ArgumentException("Name the traceroutes to judge. Each file or folder is analysed by itself.");
        }

        var kinds = Kinds.Select(kind => $"{kind.ToString().ToLowerInvariant()} a day");
        Console.WriteLine($"| Input | Days | coverage | truth | {string.Join(" | ", kinds)} | Major or new moves a day |");
        Console.WriteLine($"|---|---|---|---|{string.Concat(Kinds.Select(_ => "---|"))}---|");
        foreach (var path in trial.Paths.Where(trial.Includes))
        {
            PrintRow(trial, new Recording(path));
        }
    }

    private static void PrintRow(Trial trial, Recording recording)
    {
        var traceroutes = recording.Pairs.SelectMany(pair => pair.Traceroutes);
        var days = (traceroutes.Max(traceroute => traceroute.Time) - traceroutes.Min(traceroute => traceroute.Time)).TotalDays;
        var arrivals = new Arrivals(traceroutes);
        var incidents = trial.Analyze(recording.With([])).Incidents;
        var lasting = arrivals.LastingOutages.ToArray();
        var missed = Array.FindAll(lasting, outage => !incidents.Any(outage.IsCoveredBy));
        var outages = incidents.Where(incident => incident.Kind == IncidentKind.Outage).ToArray();
        var untrue = Array.FindAll(outages, outage => !arrivals.IsTrue(outage));
        if (trial.IsVerbose)
        {
            Array.ForEach(missed, outage => PrintMissed(outage, arrivals, incidents));
            Array.ForEach(untrue, outage => PrintUntrue(outage, arrivals));
        }

        static string Share(int part, int whole) => whole == 0 ? "" : $"{(double)part / whole:0.000} ({part} of {whole})";
        string Daily(int count) => $"{count / days:0.00} ({count})";
        Console.WriteLine(
            $"| {recording.Name} | {days:0.#} | {Share(lasting.Length - missed.Length, lasting.Length)} "
            + $"| {Share(outages.Length - untrue.Length, outages.Length)} "
            + $"| {string.Join(" | ", Kinds.Select(kind => Daily(incidents.Count(incident => incident.Kind == kind))))} "
            + $"| {Daily(incidents.Count(IsMajorOrNewMove))} |");
    }

    private static bool IsMajorOrNewMove(Incident incident) =>
        incident.Kind is IncidentKind.Reroute or IncidentKind.Flapping && (incident.Severity == Severity.Major || incident.Repeats == 0);

    private static void PrintMissed(LastingOutage outage, Arrivals arrivals, IReadOnlyList<Incident> incidents)
    {
        Console.WriteLine($"  MISSED {outage.Pair}, {outage.First:MM-dd HH:mm:ss} to {outage.Last:MM-dd HH:mm:ss}");
        Console.WriteLine($"      {arrivals.Draw(outage.Pair, outage.First, outage.Last)}");
        Console.WriteLine($"      before {arrivals.Of(outage.Pair).Last(traceroute => traceroute.Time < outage.First).Path}");
        Console.WriteLine($"      during {arrivals.Of(outage.Pair, outage.First, outage.Last)[0].Path}");
        var nearest = incidents.Where(incident => incident.Scope.Any(pair => pair.Tracked.Equals(outage.Pair)))
            .MinBy(incident => (incident.Window.End - outage.First).Duration());
        if (nearest is not null)
        {
            Console.WriteLine($"      nearest with this pair: {Mistakes.Describe(nearest)}");
        }
    }

    private static void PrintUntrue(Incident outage, Arrivals arrivals)
    {
        Console.WriteLine($"  UNTRUE {Mistakes.Describe(outage)}");
        foreach (var transition in outage.Transitions.Take(5))
        {
            var marks = arrivals.Draw(transition.Pair, outage.Window.Start, outage.Over ?? transition.Window.End);
            Console.WriteLine($"      {marks} {transition.Pair}");
        }
    }
}
