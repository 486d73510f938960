using System.Text.Json;
using Empathy.Core;
using Empathy.Formats;

using var file = File.OpenRead(args[0]);
var traceroutes = new TracerouteSet();
foreach (var batch in TracerouteReader.Read(file, file.Name))
{
    foreach (var traceroute in batch.Traceroutes)
    {
        traceroutes.Add(traceroute);
    }

    foreach (var skipped in batch.Skipped)
    {
        Console.Error.WriteLine(skipped);
    }
}

foreach (var incident in Analysis.Run(traceroutes, new AnalysisOptions { Threshold = 5 }).Incidents)
{
    Console.Error.WriteLine($"{incident.Window.Start:u} {incident.Kind} of {incident.Impact} pairs at {incident.Addresses[0]}");
    Console.WriteLine(JsonSerializer.Serialize(IncidentDocument.From(incident), ReportDocument.JsonOptions));
}
