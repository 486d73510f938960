namespace Empathy.Cli;

/// <summary>
/// For a small input, half of the time of `analyze` is the runtime compiling generic code. Analysing a toy input on another core,
/// while the real one is still being read, gets that done. The result is thrown away.
/// </summary>
internal static class WarmUp
{
    public static void Run()
    {
        var toy = new TracerouteSet();
        for (var i = 0; i < 36; i++)
        {
            var path = TracePath.Parse(i / 12 == 1 ? "a c d" : "a b d");
            toy.Add(new Traceroute(new Pair($"s{i % 12}", "d"), Traceroute.EarliestTime.AddMinutes(i), path, Rtt: 1));
        }

        foreach (var incident in Analysis.Run(toy).Incidents)
        {
            IncidentDocument.From(incident);
        }
    }
}
